"""Timing a sweep of one case on a device, beside the same sweep on one core in double precision."""

import time
from dataclasses import dataclass

import jax
import numpy as np
import xarray as xr

import sweeps
from jaxbearing import Case, CaseError, Status
from jaxbearing_app.declarations import declared_output

_FEWEST_POINTS, _MOST_POINTS = 16, 2**20


@dataclass(frozen=True)
class Timing:
    """One sweep, without its compilation. The reference on the CPU has no `difference`.

    Attributes:
        difference: The worst of any output, as a share of that output's greatest magnitude.
        other_status: How many of the compared points have another status.
    """

    device: str
    precision: str
    points: int
    seconds_per_point: float
    speed_up: float = 1.0
    difference: float | None = None
    other_status: int | None = None


def compare(case: Case, device: str, precision: str, seconds: float) -> list[Timing]:
    """The timing on the CPU, and then on the device if that differs. Each sweep lasts about `seconds`."""
    case = case.replace(outputs=[name for name in case.outputs if not declared_output(name).dims])
    key = "clearance" if "clearance" in case.values else "ambient_pressure"
    found, taken = _timed(case, key, float(case[key]) * np.linspace(0.9, 1.1, _MOST_POINTS), device, precision, seconds)
    if (device, precision) == ("cpu", "double"):
        return [Timing(device, precision, found.sizes[key], taken)]
    wanted, usual = _timed(case, key, found[key].values, "cpu", "double", seconds)
    agreement = differences(found.sel({key: wanted[key]}), wanted)
    return [
        Timing("cpu", "double", wanted.sizes[key], usual),
        Timing(device, precision, found.sizes[key], taken, usual / taken, *agreement),
    ]


def differences(found: xr.Dataset, wanted: xr.Dataset) -> tuple[float, int]:
    """The worst relative difference where both solved, and the number of points whose status differs."""
    same = found["status"].values == wanted["status"].values
    solved, worst = same & (wanted["status"].values == Status.ok), 0.0
    for name in set(wanted.data_vars) - {"status", "warnings"}:
        pair = np.array([found[name].values[solved], wanted[name].values[solved]], float)
        pair = pair[:, pair[0] != pair[1]]  # which leaves out equal infinities
        if not np.isfinite(pair).all():
            worst = max(worst, 1.0)
        elif pair.size:
            values = wanted[name].values[solved]
            size = max(abs(pair).max(), abs(values[np.isfinite(values)]).max())
            worst = max(worst, float(abs(pair[0] - pair[1]).max() / size))
    return worst, int((~same).sum())


def _timed(
    case: Case, key: str, values: np.ndarray, device: str, precision: str, seconds: float
) -> tuple[xr.Dataset, float]:
    """A sweep over an even choice of the `values`, and its seconds per point."""
    jax.clear_caches()  # or JAX would reuse constants that it made in the other precision
    guess = sweeps.estimate(case, {key: values}, precision=precision, workers=0, device=device)
    count = int(np.clip(seconds * guess.points / guess.seconds, _FEWEST_POINTS, values.size))
    space = {key: values[np.linspace(0, values.size - 1, count).round().astype(int)]}
    for _ in range(2):  # the first may have to compile for another size of batch
        start = time.perf_counter()
        ds = sweeps.run(case, space, precision=precision, workers=0, device=device, check=False)
        taken = time.perf_counter() - start
    if (device, precision) == ("cpu", "double") and not (ds["status"] == int(Status.ok)).any():
        raise CaseError("No point near this case has a solution, so its speed means nothing. Give one that solves.")
    return ds, taken / count
