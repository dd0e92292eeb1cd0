"""The pictures of a sweep or an optimisation."""
