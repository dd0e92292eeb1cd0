"""What all pictures share, and the picture of one case."""
