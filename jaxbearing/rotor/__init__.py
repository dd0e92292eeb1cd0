"""A rigid body on its bearings: where it settles, how it moves about that place, and when it turns unstable."""
