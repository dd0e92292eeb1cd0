"""The mesh of separate arcs, such as pads or a cut foil. It stays put while the shaft's position is sought."""

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.bases import Cell, chain
from jaxbearing.fem.segments import Segment, pick_segment
from jaxbearing.meshing.layout import Layout, along_axis
from jaxbearing.meshing.plan import Plan
from jaxbearing.meshing.resolution import arc_resolution
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.regions import Arcs

_SOFT_EDGE = 25.0  # how many times as thin as the film's own layer that of an edge is, if the gap closes toward it


def arc_layout(plan: Plan, arcs: Arcs) -> Layout:
    """Each arc is graded toward its ends, and most toward the one over which the gas is dragged out."""
    plan = plan._replace(position=plan.position._replace(eccentricity=0.0 if plan.shape.is_flat() else 0.6))
    shape, resolution = plan.shape, arc_resolution(plan, arcs)
    layers = (plan.layer(s) / (_SOFT_EDGE if arcs.soft_edges else 1) for s in (shape.low, shape.high))
    profile, stretches = Segment(shape.low, shape.high, *layers), _stretches(plan, arcs)
    parts, meshed = resolution.elements, 1 if plan.centred else arcs.count
    per_arc = parts * len(stretches)
    element = np.arange(meshed * per_arc)[:, None, None]

    def place(segment: np.ndarray, t: Array, x: Array) -> tuple[Array, Array]:
        past = pick_segment(stretches, element % per_arc // parts).at(((element % parts).astype(float) + x) / parts)
        return profile.at(t), past + arcs.start + element // per_arc * arcs.pitch

    along = along_axis(plan, [Cell(0, resolution.across)])
    around = chain(len(element), resolution.around, tuple(range(0, len(element), per_arc)))
    return Layout(along, around, place, lambda segment, x: {}, plan.centred, arcs.count // meshed)


def _stretches(plan: Plan, arcs: Arcs) -> list[Segment]:
    drag = plan.setting.drag_number / arcs.outlet_gap**2
    # Without drag, an end is felt as far as the arc is wide, or as a porous wall lets it be.
    still = jnp.sqrt((plan.shape.high - plan.shape.low) ** -2 + plan.needs.thinness / plan.closest**3)
    first, last = (1 / (still + (jnp.sqrt(1 + drag**2) + sign * drag) / 4) for sign in (-1, 1))
    if arcs.bend is None:
        return [Segment(0.0, arcs.arc, first, last)]
    bend: Real = arcs.bend * arcs.arc
    return [Segment(0.0, bend, first, last), Segment(bend, arcs.arc, first, last)]
