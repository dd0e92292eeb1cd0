"""The gas film of a finite bearing: one Reynolds operator, on a mesh that follows the geometry.

Inside this package lengths along the surface are in units of R, gaps in clearances, pressures in ambient pressures,
and time in squeeze times. A point of the surface is (s, φ): arc length along the profile, and angle around.
"""
