"""Sweep a case, or any pure JAX function, over a design space into a zarr store. Importing this adds `ds.sweep`."""

from sweeps import accessor, study  # noqa: F401
from sweeps.axes import Range
from sweeps.cluster import local_cluster
from sweeps.devices import share_gpu_memory
from sweeps.distributions import LogUniform, Normal, Uniform
from sweeps.errors import Cancelled, DamagedStore, SweepError, SweepWarning
from sweeps.progress import Progress
from sweeps.reading import open_store, status
from sweeps.running import Estimate, estimate, run
from sweeps.space import Space, grid, latin_hypercube, sobol, table, together, tolerances
from sweeps.tables import read_table

__all__ = [
    "Cancelled",
    "DamagedStore",
    "Estimate",
    "LogUniform",
    "Normal",
    "Progress",
    "Range",
    "Space",
    "SweepError",
    "SweepWarning",
    "Uniform",
    "estimate",
    "grid",
    "latin_hypercube",
    "local_cluster",
    "open_store",
    "read_table",
    "run",
    "sobol",
    "status",
    "study",
    "table",
    "together",
    "tolerances",
]

# JAX reads this when it first computes, which may be long before a sweep starts workers on the same card.
share_gpu_memory()
