"""How the sleeve yields to the film, one to a file."""
