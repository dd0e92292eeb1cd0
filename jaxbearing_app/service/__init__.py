"""The HTTP service: warm solves, and a durable queue of sweeps and optimisations."""
