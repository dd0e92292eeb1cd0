"""The surfaces that a film can lie on, one to a file."""
