"""Tilted porous pads beside the 2-D solver of openairbearing 0.2.1, on one core, in processor time.

Usage: openairbearing_pads.py [SECONDS_PER_ROW] [PAD ...]
It needs Python 3.12 or later, and `pip install openairbearing==0.2.1`.

Pads, meshes and the 20 narrowest gaps from 1 to 10 µm are openairbearing's defaults, and the gap widens by 4 µm
along x. Both programs give the load, stiffness, flow, moments, shear force and pressure field. Its meshing and our
compilation are not timed. Errors are the largest over the gaps, against our `fine` mesh. The last row of each pad at
rest shows that both solve one problem: it is openairbearing on finer meshes, extrapolated, at three of the gaps.

Its stiffness is a difference between neighbouring gaps, so that error is mostly their spacing. "sliding" is the
rectangle at 10 m/s beside its nonlinear solver, whose flow leaves out what the runner drags across the edges.
"""

import one_core  # noqa: F401  # isort: skip

import logging
import sys
import time
from functools import partial

import jax
import numpy as np
import yardstick

import jaxbearing as jb
from jaxbearing.cache import enable_compilation_cache

try:
    import openairbearing as oab
except ImportError:
    sys.exit("This benchmark needs Python 3.12 or later, and: pip install openairbearing==0.2.1")

GOAL, WEDGE, GAPS = 50, 4e-6, np.linspace(1e-6, 10e-6, 20)
OUTPUTS = ["load", "stiffness", "standard_flow", "moment_x", "moment_y", "shear_force", "pressure"]
COMPARED = ["load", "standard_flow", "moment_y", "stiffness"]
# The class, the sliding speed in m/s, and the mesh with each element cut into n × n.
PADS = {
    "disc": (oab.CircularBearing, 0.0, lambda n: {"nx": 50 * n}),
    "annulus": (oab.AnnularBearing, 0.0, lambda n: {"nx": 32 * n, "ny": 24 * n}),
    "rectangle": (oab.RectangularBearing, 0.0, lambda n: {"nx": 19 * n + 1, "ny": 39 * n + 1}),
    "sliding": (oab.RectangularBearing, 10.0, lambda n: {"nx": 19 * n + 1, "ny": 39 * n + 1}),
}


def extent(pad) -> float:
    """The size along x."""
    return pad.xa if pad.case == "rectangular" else 2 * pad.xa


def their_pad(name: str, gaps: np.ndarray, cuts: int = 1):
    kind, speed, mesh = PADS[name]
    pad = kind(ha=gaps, nh=len(gaps), u=np.array([speed, 0.0]), **mesh(cuts))
    pad.h_func_2d = lambda x, y, i: gaps[i] + WEDGE * (0.5 - x / extent(pad))
    return pad


def their_outputs(pad) -> dict[str, np.ndarray]:
    """In our units and signs. Its flow is at the ambient pressure, which here is the standard one."""
    result = (oab.solve_bearing_fem_2d_nonlinear if pad.u.any() else oab.solve_bearing_fem_2d)(pad)
    return dict(zip(COMPARED, [result.w, result.qs / 6e4, result.moment[:, 0], result.k * 1e6], strict=True))


def our_solver(pad, resolution: str, outputs: list[str]):
    """A function of the narrowest gaps, for the same pad."""
    shape = {
        "circular": lambda: jb.Disc(2 * pad.xa, GAPS[0]),
        "annular": lambda: jb.Annulus(2 * pad.xa, 2 * pad.xc, GAPS[0]),
        "rectangular": lambda: jb.Rectangle(pad.ya, pad.xa, GAPS[0]),
    }[pad.case]()
    case = jb.Case(
        shape,
        gas=jb.Gas(viscosity=pad.mu, ambient_pressure=pad.pa),
        feed=jb.PorousWall(pad.ps, pad.hp, permeability=float(pad.kappa)),
        outputs=outputs,
    ).replace(resolution=resolution, **({"sliding_speed": pad.u[0]} if pad.u.any() else {}))
    # The tilt differs from point to point as far as the compiler knows, so it can work nothing out in advance.
    solve = jax.jit(jax.vmap(lambda gap, tilt: jb.solve(case.replace(clearance=gap + WEDGE / 2, tilt=tilt))))
    return lambda gaps: jax.device_get(solve(gaps, np.full_like(gaps, WEDGE / extent(pad))))


def timed(function, points: int, seconds: float):
    """The result, and milliseconds a point."""
    start, calls = time.process_time(), 0
    while not calls or time.process_time() - start < seconds:
        result, calls = function(), calls + 1
    return result, (time.process_time() - start) / (calls * points) * 1e3


def errors(outputs, reference, names=COMPARED, at=slice(None)) -> np.ndarray:
    return np.array([np.max(np.abs(outputs[name] / reference[name][at] - 1)) for name in names])


def show(label: str, error: np.ndarray, ms: float | None = None, remark: str = "") -> None:
    percents = "".join(f"{100 * value:12.4f}" for value in error)
    print(f"  {label:<28}{'' if ms is None else f'{ms:.3f}':>10}{percents}  {remark}", flush=True)


def compare(name: str, seconds: float) -> None:
    print(f"{name:<30}{'ms a point':>10}{'load %':>12}{'flow %':>12}{'moment %':>12}{'stiffness %':>12}")
    pad = their_pad(name, GAPS)
    reference = our_solver(pad, "fine", COMPARED)(GAPS)
    their_outputs(their_pad(name, GAPS[:2]))
    theirs, their_ms = timed(partial(their_outputs, pad), len(GAPS), seconds)
    their_error = errors(theirs, reference)
    show("openairbearing", their_error, their_ms)
    for resolution in ("coarse", "standard"):
        solve = partial(our_solver(pad, resolution, OUTPUTS), GAPS)
        solve()
        ours, ms = timed(solve, len(GAPS), seconds)
        error = errors(ours, reference)
        met = their_ms / ms >= GOAL and np.all(error <= their_error)
        show(f"jaxbearing, {resolution}", error, ms, f"{their_ms / ms:.0f} times faster: {'met' if met else 'MISSED'}")
    if not pad.u.any():
        at = [6, 12, 19]
        two, four = (their_outputs(their_pad(name, GAPS[at], cuts)) for cuts in (2, 4))
        # Straight element edges on a round rim make its error of second order; on the rectangle it is of fourth.
        gain = 15 if pad.case == "rectangular" else 3
        limit = {key: four[key] + (four[key] - two[key]) / gain for key in four}
        show("openairbearing, extrapolated", errors(limit, reference, COMPARED[:3], at))


if __name__ == "__main__":
    enable_compilation_cache()
    logging.getLogger("skfem").setLevel(logging.ERROR)
    print(f"yardstick: {yardstick.plain_point_ms():.1f} ms a point; openairbearing {oab.__version__}")
    print(f"goal: {GOAL} times faster, at no more error in any output")
    for name in sys.argv[2:] or PADS:
        compare(name, float(sys.argv[1]) if len(sys.argv) > 1 else 3.0)
