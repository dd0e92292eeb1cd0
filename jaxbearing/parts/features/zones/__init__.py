"""Zones: regions of the face that are deeper, held at a pressure, or fed."""
