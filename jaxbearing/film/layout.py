"""What every mesh is made of: graded segments, and a smooth map from their coordinates onto the surface."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.declarations.parameters import SLIDING
from jaxbearing.derived import reference_length, squeeze_time
from jaxbearing.film.axes import Along, Around, Cell
from jaxbearing.film.surface import Surface
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case


class Layout(NamedTuple):
    """A mesh before it is sampled. `place(segment, t, x)` gives (s, φ), broadcast to (elements, around, along).

    A feature (groove, insert or pocket) fills the `marked` segments where `marked_around(x)` holds.
    """

    along: Along
    around: Around
    place: Callable[[np.ndarray, Array, Array], tuple[Array, Array]]
    copies: Real = 1  # of this mesh make the whole bearing
    marked: tuple[int, ...] = ()
    marked_around: Callable[[Any], Any] = lambda x: True
    skewed: bool = False  # φ changes with t
    curved: bool = False  # s changes with x
    phase: Callable[[Array], Array] | None = None  # of x: stands for φ in a sector's disturbance e^(iφ)


class Segment(NamedTuple):
    """A stretch whose points crowd toward its ends, on the scales `first` and `last`."""

    start: Real
    end: Real
    first: Real = 1e3
    last: Real = 1e3

    def share(self, t: Real) -> Real:
        """The share of the length that lies before t."""
        length = self.end - self.start
        # Capping the scales spares a nearly even segment from cancellation.
        first, last = (1 / (length / scale + 0.2) for scale in (self.first, self.last))
        odds = jnp.exp((1 - t) * jnp.log(first / (1 + last)) + t * jnp.log((1 + first) / last))
        return (odds * (1 + last) - first) / (1 + odds)

    def at(self, t: Real) -> Real:
        """The position at t."""
        return self.start + (self.end - self.start) * self.share(t)


def pick(values: list[Any], index: np.ndarray) -> Array:
    """values[index], for a list of scalars that may be traced."""
    # A sum of masks fuses with its neighbours, where a gather would not.
    return sum(jnp.asarray(value, float) * (index == k) for k, value in enumerate(values))  # type: ignore[return-value]


def pick_segment(segments: list[Segment], index: np.ndarray) -> Segment:
    """One segment whose fields are arrays: those of segments[index]."""
    return Segment(*(pick(list(field), index) for field in zip(*segments, strict=True)))


def is_mirrored(case: "Case") -> bool:
    """Whether the film is known, before tracing, to be symmetric about its mid-plane."""
    shape = case["shape"]
    breakers = {
        "journal": ("tilt", "taper", "inner_pressure", "outer_pressure"),
        "sphere": ("axial_eccentricity", "taper", "inner_pressure", "outer_pressure"),
        "hemispheres": ("axial_eccentricity",),
        "rectangle": ("tilt", "taper", "sliding_angle"),
        "strip": ("tilt", "taper", "inner_pressure", "outer_pressure", "sliding_speed", "bearing_number", "speed"),
    }
    return shape in breakers and not any(case.active(name) for name in (*breakers[shape], "gap_function"))


def along_axis(case: "Case", cells: list[Cell], lines: tuple[int, ...] = ()) -> Along:
    """The basis along the profile of this case."""
    shape = case["shape"]
    return Along(tuple(cells), shape == "hemispheres", is_mirrored(case), shape == "disc", lines)


def drag_number(case: "Case") -> Real:
    """Λ for the gas that both surfaces drag along."""
    return (case["speed"] + case["sleeve_speed"]) * squeeze_time(case) / 2


def sliding_number(case: "Case") -> Real:
    """Λ for the runner's straight motion under a flat shape."""
    return case["sliding_speed"] / reference_length(case) * squeeze_time(case) / 2


def slides_across(case: "Case") -> bool:
    """Whether the runner slides across the mesh's lines, and not only along them."""
    return case.active("sliding_angle") if case["shape"] in SLIDING else "sliding_speed" in case


def closest(case: "Case") -> Real:
    """A smooth stand-in for the gap where the film is loaded most."""
    return 1 - 0.7 * case["eccentricity"]


def porous_layer(case: "Case", surface: Surface) -> Real:
    """One over the square of the depth to which an edge is felt over porous material."""
    if "free_flow" in case:
        area = (
            surface.projected_area()
            if case["kind"] == "porous_wall"
            else case["insert_diameter"] ** 2 * case["per_row"] * case["rows"] / surface.size**2
        )
        drive = case["free_flow_pressure"] ** 2 - case["ambient_pressure"] ** 2
        conductance = 24 * case["viscosity"] * case["free_flow"] * 1e5 / (drive * area)
    else:
        conductance = 12 * case["permeability"] * surface.size**2 / case["porous_thickness"]
    # One division at a time: the cube of a clearance would overflow the derivatives in single precision.
    return conductance / case["clearance"] / case["clearance"] / case["clearance"] / closest(case) ** 3


def layer(case: "Case", surface: Surface, s: Real, drag: Real | None = None) -> Real:
    """The scale on which to grade the mesh at an edge or a line: the thinnest of the boundary layers there."""
    rate = (drag_number(case) if drag is None else drag) ** 2
    if "whirl_frequency" in case or "whirl_ratio" in case:
        rate += (case["whirl_frequency"] * squeeze_time(case) / 2) ** 2
    thinness = jnp.sqrt(1 + rate) / (2 * closest(case)) ** 2 + 1 / surface.reach(s) ** 2
    if case["kind"] == "porous_wall":
        thinness += porous_layer(case, surface)
    if slides_across(case) and drag is None:  # gas that is dragged out over an edge makes a layer 1/Λ thick
        thinness += (sliding_number(case) / 8) ** 2
    return 0.7 / jnp.sqrt(thinness)
