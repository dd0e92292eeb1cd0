"""Fitting parameters to measurements, by least squares on exact derivatives."""
