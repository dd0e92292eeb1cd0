"""What is made into a surface, one to a file: feeds, grooves and errors of form."""
