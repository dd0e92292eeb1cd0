"""Check that a rigid rotor in ROSS, on exported bearings, loses stability at jaxbearing's threshold speed.

Optional: it needs ross-rotordynamics 3, and so Python 3.12 or later.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np
import ross
from scipy.optimize import brentq

import jaxbearing as jb
from jaxbearing.cache import enable_compilation_cache
from jaxbearing.files import coefficient_table, from_si

TOLERANCE = 0.005
JOURNAL = jb.Journal(diameter=0.04, length=0.04, clearance=20e-6)
CASES = {
    "plain journal, ε = 0.6": jb.Case(JOURNAL, operation=jb.Operation(speed=3e3, eccentricity=0.6, rotor_mass=1.0)),
    "porous journal, ε = 0.2": jb.Case(
        JOURNAL,
        feed=jb.PorousWall(supply_pressure=5e5, porous_thickness=5e-3, permeability=3e-15),
        operation=jb.Operation(speed=3e3, eccentricity=0.2, rotor_mass=2.0),
    ),
}


def rigid_rotor(case: jb.Case, speeds: np.ndarray, folder: Path) -> ross.Rotor:
    """A disc midway between two exported bearings, on a shaft too stiff and too light to matter."""
    table = coefficient_table(case, speeds, np.linspace(0.02 * speeds[0], 1.5 * speeds[-1], 61))
    bearings = []
    for node in (0, 2):
        path = folder / f"{node}.toml"
        path.write_text(table.to_ross(node, f"node {node}"), encoding="utf-8")
        bearings.append(ross.BearingElement.load(path))
    material = ross.Material(name="rigid", rho=1.0, E=1e15, G_s=4e14)
    shaft = [ross.ShaftElement(L=0.1, idl=0, odl=0.04, material=material) for _ in range(2)]
    mass = 2 * case["rotor_mass"] - sum(element.m for element in shaft)
    # With so little inertia in tilt, the translation that jaxbearing models is the first motion to go unstable.
    disc = ross.DiskElement(n=1, m=mass, Id=mass * 0.03**2, Ip=mass * 0.02**2)
    return ross.Rotor(shaft, [disc], bearings)


def least_stable(rotor: ross.Rotor, speed: float) -> complex:
    """The eigenvalue of the least stable lateral whirl, each mode taking the coefficients at its own frequency."""
    modes = rotor.run_modal(speed, num_modes=12, sparse=False, matched_whirl=True, whirl_rtol=1e-5, whirl_max_iter=60)
    # Nothing holds the rotor along or about its axis, which gives roots at zero.
    whirls = [root for root in modes.evalues[: len(modes.wd)] if 0.05 * speed < root.imag < 1.5 * speed]
    return max(whirls, key=lambda root: root.real)


def compare(title: str, case: jb.Case, folder: Path) -> bool:
    ours = float(jb.solve(case, ["radial_threshold_speed"]).radial_threshold_speed)
    speeds = ours * np.linspace(0.83, 1.21, 9)
    rotor = rigid_rotor(case, speeds, folder)
    theirs = brentq(lambda speed: least_stable(rotor, speed).real, speeds[1], speeds[-2], rtol=1e-5)
    there = jb.solve(case.replace(speed=theirs), ["critical_mass", "critical_whirl_ratio"])
    print(
        f"{title}: threshold {from_si(ours, 'rpm'):.0f} rpm, in ROSS {from_si(theirs, 'rpm'):.0f} rpm "
        f"({theirs / ours - 1:+.3%}); whirl ratio {there.critical_whirl_ratio:.4f}, in ROSS "
        f"{least_stable(rotor, theirs).imag / theirs:.4f}; critical mass there {there.critical_mass:.4f} kg "
        f"of {case['rotor_mass']:g} kg",
        flush=True,
    )
    return abs(theirs / ours - 1) < TOLERANCE


if __name__ == "__main__":
    enable_compilation_cache()
    # The shaft's own bending modes lie far above the table, and play no part.
    warnings.filterwarnings("ignore", "Extrapolating the coefficients")
    print(f"ROSS {ross.__version__}")
    with tempfile.TemporaryDirectory() as scratch:
        agreed = [compare(title, case, Path(scratch)) for title, case in CASES.items()]
    sys.exit(not all(agreed))
