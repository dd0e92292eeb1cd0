"""Optimisers that improve one design. They see goals, limits and slopes, and never the model."""
