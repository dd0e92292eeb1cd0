"""`run` and `estimate`: what users call."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING

import jax
import xarray as xr

from jaxbearing import Case, CaseError
from sweeps.execution import extension
from sweeps.execution.sweep import Sweep
from sweeps.job import PRECISIONS, Job
from sweeps.progress import Progress
from sweeps.spaces.space import Space, as_space, in_si, whole_number
from sweeps.storage.layout import stored_bytes
from sweeps.storage.location import Location
from sweeps.subjects.kinds import subject_of
from sweeps.subjects.subject import Model
from sweeps.subjects.swept import Swept

if TYPE_CHECKING:
    from distributed import Client

_WRITTEN_PER_SECOND = 200e6  # bytes that one worker compresses and stores


def run(
    model: Model,
    space: Space | Mapping[str, object],
    store: "str | os.PathLike[str] | None" = None,
    *,
    gradients: Iterable[str] = (),
    precision: str = "double",
    static: Iterable[str] = (),
    units: Mapping[str, str] | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
    device: str | None = None,
    overwrite: bool = False,
    extend: bool = False,
    check: bool = True,
    chunk_size: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> xr.Dataset:
    """Solve a case, or a pure JAX function of named parameters, at every point of a space.

    Args:
        model: A case, or `f(**parameters)` that returns a dict of outputs, with `status` among them if it can fail.
        space: A dict from names to values for a grid, or a product of `together`, `sobol`, `tolerances` and the like.
        store: A path or fsspec URL. The same study resumes there. Without one, the results stay in memory.
        gradients: The parameters, swept or not, in which every output is differentiated.
        precision: "double", or "single" for GPUs that are slow in double.
        static: A function's swept numbers that set array shapes, so that each value is compiled.
        units: The units of a function's parameters and outputs, by name.
        workers: The embedded cluster's size, or 0 for this process. By default a small sweep runs here, and any
            other on every core or GPU.
        client: A dask cluster to run on instead.
        device: "cpu" or "gpu". By default, a GPU if there is one.
        overwrite: Start afresh, even if the store holds another study. Nothing but a sweep's store is ever replaced.
        extend: Add the values of `space` to the axes of the store, and solve only the points that are new.
        check: Solve a sample of a case's points again at a finer resolution, and store the differences.
        chunk_size: The most points in one task and chunk. By default, a few seconds' worth.
        progress: Called with a `Progress` at each stage, and after each task.
        cancel: Once this is set, the sweep stops and raises `Cancelled`.

    Returns:
        The dataset, which is lazy if it is stored.

    Example:
        >>> sweeps.run(case, {"clearance": ["90 µm", "100 µm"]}, check=False).sweep.counts()["ok"]
        2
    """
    job = make_job(model, space, gradients, precision, static, units)
    points = None if chunk_size is None else whole_number("chunk_size", chunk_size, 1)
    if extend and overwrite:
        raise CaseError("--extend keeps what is stored, and --overwrite does not. Give only one of them.", "extend")
    if extend and store is None:
        raise CaseError("extend=True adds to a store, and none is given. Give its path.", "store")
    with ExitStack() as stack:
        if extend and store is not None:
            plan = extension.plan(job, place := Location.of(store))
            growing = extension.Extension(plan.job, stack, workers, client, device, progress, cancel)
            return growing.extend(plan, place, check, points)
        sweep = Sweep(job, stack, workers, client, device, progress, cancel)
        return sweep.run(None if store is None else Location.of(store), overwrite, check, points)


@dataclass(frozen=True)
class Estimate:
    """What a sweep would take. `bytes` is before compression, and `seconds` leaves out `compile_seconds`."""

    points: int
    bytes: int
    workers: int
    compile_seconds: float
    seconds: float


def estimate(
    model: Model,
    space: Space | Mapping[str, object],
    *,
    gradients: Iterable[str] = (),
    precision: str = "double",
    static: Iterable[str] = (),
    units: Mapping[str, str] | None = None,
    workers: int | None = None,
    client: "Client | None" = None,
    device: str | None = None,
) -> Estimate:
    """Compile, time a few seeded batches, and scale that up to the sweep that `run` would do. Nothing is written.

    Args:
        model: A case, or a pure JAX function of named parameters.
        space: The design space. It, `gradients`, `precision`, `static`, `units`, `workers`, `client` and `device` are
            as for `run`, with the same defaults.

    Example:
        >>> sweeps.estimate(case, {"clearance": ["90 µm", "100 µm"]}).points
        2
    """
    job = make_job(model, space, gradients, precision, static, units)
    with ExitStack() as stack:
        threads, compiling, per_point = Sweep(job, stack, workers, client, device).measure()
    seconds = (job.space.points * per_point + stored_bytes(job) / _WRITTEN_PER_SECOND) / threads
    return Estimate(job.space.points, stored_bytes(job), threads, compiling * len(job.model.variants), seconds)


def make_job(
    model: Model,
    space: Space | Mapping[str, object],
    gradients: Iterable[str] = (),
    precision: str = "double",
    static: Iterable[str] = (),
    units: Mapping[str, str] | None = None,
) -> Job:
    """Check a study, without compiling it."""
    if not isinstance(precision, str) or precision not in PRECISIONS:
        raise CaseError(f"precision = {precision!r} is not offered. Give 'double' or 'single'.", "precision")
    space, gradients, static = as_space(space), _names(gradients), _names(static)
    subject = subject_of(model, static, units)
    if subject is None:
        raise CaseError(f"{model!r:.80} cannot be swept. Give a Case, as from jaxbearing.load, or a function.")
    with jax.enable_x64(True):
        checked = Swept(subject, in_si(space, model if isinstance(model, Case) else None), gradients)
    return Job(checked, checked.space, precision)


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))
