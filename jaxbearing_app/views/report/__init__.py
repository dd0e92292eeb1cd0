"""The HTML report of a case, a sweep or an optimisation."""
