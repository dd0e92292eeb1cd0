"""The lubricants, one to a file."""
