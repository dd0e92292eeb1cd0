"""The queue of sweeps and optimisations: what is admitted, how it is recorded, and the process that runs it."""
