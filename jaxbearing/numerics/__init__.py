"""Numerical tools that know nothing of bearings."""
