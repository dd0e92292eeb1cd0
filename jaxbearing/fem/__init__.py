"""Finite elements on a product basis, with no knowledge of bearings."""
