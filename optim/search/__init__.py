"""The global search: many starts, every combination of counts, and whole numbers."""
