"""Sweep a case, or any pure JAX function, over a design space into a zarr store. Importing this adds `ds.sweep`."""

from sweeps import released_modules, study
from sweeps.analysis import accessor  # noqa: F401
from sweeps.devices import share_gpu_memory
from sweeps.errors import Cancelled, DamagedStore, SweepError, SweepWarning
from sweeps.execution.cluster import local_cluster
from sweeps.execution.running import Estimate, estimate, run
from sweeps.progress import Progress
from sweeps.spaces.axes import Range
from sweeps.spaces.distributions import LogUniform, Normal, Uniform
from sweeps.spaces.space import Space, grid, latin_hypercube, sobol, table, together, tolerances
from sweeps.spaces.tables import read_table
from sweeps.storage.reading import open_store, status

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

released_modules.keep(
    __name__,
    {
        "accessor": "analysis.accessor",
        "axes": "spaces.axes",
        "blocks": "storage.blocks",
        "case_model": "subjects.case.values",
        "cluster": "execution.cluster devices",
        "distributions": "spaces.distributions",
        "function_model": "subjects.function",
        "layout": "storage.layout",
        "model": "subjects.program subjects.swept",
        "place": "storage.location",
        "pools": "execution.pools",
        "reductions": "analysis.reductions",
        "refinement": "execution.refinement analysis.accessor",
        "running": "execution.running",
        "sequences": "spaces.sequences",
        "sizing": "execution.sizing",
        "space": "spaces.space",
        "store": "storage.reading storage.writing",
        "study_space": "spaces.from_document",
        "sweep": "execution.sweep",
        "tables": "spaces.tables",
        "tasks": "execution.tasks",
        "worker": "execution.worker",
    },
    {"Place": "Location"},
)
