"""What a steady film does to the shaft, and the gas and power that it takes, in SI."""

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.fem.terms import dense, times, total
from jaxbearing.film import held
from jaxbearing.film.equation import Equation, State
from jaxbearing.film.law import Shear
from jaxbearing.meshing.mesh import on_points
from jaxbearing.numerics.arrays import Real, hypot
from jaxbearing.parts.regions import Arcs

FLOWS = ("mass_flow", "standard_flow", "inner_flow", "outer_flow", "arc_flow")
FRICTION = ("friction_torque", "shear_force", "shear_x", "shear_y", "power_loss")


def force(film: Equation, state: State, motion: str) -> Array:
    """The film's force or moment on the shaft, along one of its rigid motions."""
    mesh, shape = film.mesh, film.shape
    if film.cancels(motion) or motion not in shape.motions:
        return jnp.zeros(())
    push = mesh.integral(film.carrying(state.gauge) * shape.closing(motion, mesh.s, mesh.phi))
    return -push * film.setting.force_unit * (shape.size if motion in "ab" else 1.0)


def flows(film: Equation, state: State) -> dict[str, Real]:
    """The supply, and the flow through each edge as the equations' own reaction there, so that they balance."""
    mesh, unit = film.mesh, film.setting.flow_unit
    loss, along, around = held.losses(film, state)
    loss = jnp.broadcast_to(dense(loss), film.space.points)
    supply = -jnp.sum(loss) * unit
    entering = None if held.held_mask(film) is None else held.reactions(film, state) * unit
    outer = leaving = supply if entering is None else supply + jnp.sum(entering)
    arcs: Real = 0.0
    if film.plan.find(Arcs):
        # The ends of the arcs take what their own nodes lose, and the sides are tested on the other nodes.
        ends, turn = _arc_ends(film)
        arcs = -jnp.sum(dense(total(loss * ends, times(around, turn)))) * unit
        loss, along = loss * (1 - ends) - dense(times(around, turn)), times(along, 1 - ends)
    if film.plan.mirrored and not film.shape.paired and not film.shape.has_one_edge():
        outer = (leaving - arcs) / 2
    elif not film.shape.has_one_edge():
        value, slope = (on_points(basis @ mesh.layout.along.ramp()) for basis in (mesh.points.value, mesh.points.slope))
        outer = -jnp.sum(dense(total(loss * value, times(along, slope)))) * unit
        if entering is not None:
            outer += jnp.sum(entering @ mesh.layout.along.ramp()[film.space.basis.argmax(axis=0)])
    standard = supply / film.setting.standard_density
    edges = {"inner_flow": leaving - arcs - outer, "outer_flow": outer, "arc_flow": arcs}
    return {"mass_flow": supply, "standard_flow": standard, **edges}


def _arc_ends(film: Equation) -> list[np.ndarray]:
    """The sum of the functions around that belong to the ends of the arcs, and its slope."""
    around = film.space.around
    first = np.isin(np.arange(around.elements), around.held).astype(float)
    joints = np.stack([first, np.roll(first, -1)], 1)
    return [(joints @ np.asarray(basis)[:, :2].T)[:, :, None] for basis in around.functions(around.points)]


def friction(film: Equation, x: Array) -> dict[str, Real]:
    """Drag, positive against the shaft's motion past the sleeve, and the power that drives both."""
    setting, mesh, shape, drive = film.setting, film.mesh, film.shape, film.setting.drive
    shear, unit = _shear(film, x), setting.ambient * setting.clearance * shape.size
    if drive.frame is not None:
        # The walls of its pattern push on the shaft too. The smooth sleeve takes the same torque, by shear alone.
        shear = Shear(shear.sleeve, shear.sleeve)
    drag_x, drag_y = (
        0.0 if film.cancels(motion) else unit * mesh.integral(stress)
        for motion, stress in zip("xy", shape.to_axes(shear.shaft, mesh.s, mesh.phi), strict=True)
    )
    angle = shape.sliding_direction(drive)
    against = drag_x * jnp.cos(angle) + drag_y * jnp.sin(angle)
    outputs = {"shear_x": -drag_x, "shear_y": -drag_y, "power_loss": against * dense(drive.sliding_speed)}
    if not shape.turns:
        return outputs | {"shear_force": jnp.where(drive.speed < 0, -against, against)}
    shaft, sleeve = (mesh.integral(times(around, mesh.radius)) * unit * shape.size for _, around in shear)
    return outputs | {
        "shear_force": hypot(drag_x, drag_y),
        "friction_torque": jnp.where(drive.speed < drive.sleeve_speed, -shaft, shaft),
        "power_loss": outputs["power_loss"] + shaft * drive.speed - sleeve * drive.sleeve_speed,
    }


def _shear(film: Equation, x: Array) -> Shear:
    mesh, state, slopes = film.mesh, film.state(x), film.pressure_slopes(x)
    shear = film.law.shear(state.point, slopes)
    if (deep := total(*(effect.held.deep for effect in film.effects if effect.held))) is not None:
        shear = Shear(*([times(1 - deep, stress) for stress in wall] for wall in shear))
    if not film.shape.is_flat() or film.edges is not None or film.wall.yields:
        return shear
    # The steep slopes at a pad's edges nearly cancel, and quadrature would leave more than the true drag.
    # So ∇(h (p − 1))/2, which sums to no force and no torque, is taken away.
    s, phi = (jnp.broadcast_to(coordinate, state.p.shape) for coordinate in (mesh.s, mesh.phi))
    steps = ((jnp.ones_like(s), 0 * s), (0 * s, jnp.ones_like(s) / mesh.radius))
    wedges = [jax.jvp(film.gap_at, (s, phi), step)[1] for step in steps]
    nulls = [(film.gap * slope + state.gauge * wedge) / 2 for slope, wedge in zip(slopes, wedges, strict=True)]
    return Shear(list(map(total, shear.shaft, [-null for null in nulls])), list(map(total, shear.sleeve, nulls)))
