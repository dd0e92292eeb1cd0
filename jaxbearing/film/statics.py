"""What a steady film does to the shaft, and the gas and power that it takes, in SI."""

from functools import partial
from typing import TYPE_CHECKING

import jax
import jax.numpy as jnp
from jax import Array

from jaxbearing.declarations.parameters import FLAT, SLIDING
from jaxbearing.derived import standard_density
from jaxbearing.film.feeds import flow_unit
from jaxbearing.film.gap import closing, gap
from jaxbearing.film.law import Shear
from jaxbearing.film.mesh import is_sector
from jaxbearing.film.reynolds import Film, State
from jaxbearing.film.terms import apply, total
from jaxbearing.numerics.circle import cos_sin
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case

FLOWS = ("mass_flow", "standard_flow", "inner_flow", "outer_flow")
FRICTION = ("friction_torque", "shear_force", "shear_x", "shear_y", "power_loss")


def is_odd(case: "Case", motion: str) -> bool:
    """Whether this motion closes the gap on one side of the mid-plane as it opens it on the other."""
    return motion == "a" if case["shape"] in SLIDING else motion in "zab"


def moves(case: "Case", motion: str) -> bool:
    """Whether this motion changes the gap at all."""
    still = {"journal": "z", "sphere": "ab", "hemispheres": "ab", "cone": "", "strip": "xyb"}
    return motion not in still.get(case["shape"], "xy")


def force(film: Film, state: State, motion: str) -> Array:
    """The film's force or moment on the shaft, along one of its rigid motions."""
    case, mesh, size = film.case, film.mesh, film.surface.size
    cancels = (mesh.layout.along.folded and is_odd(case, motion)) or (is_sector(case) and motion != "z")
    if cancels or not moves(case, motion):
        return jnp.zeros(())
    push = mesh.integral(state.gauge * closing(case, film.surface, motion, mesh.s, mesh.phi))
    return -push * case["ambient_pressure"] * size ** (3 if motion in "ab" else 2)


def flows(film: Film, state: State) -> dict[str, Real]:
    """The supply, and the flow through each edge as the equations' own reaction there, so that they balance."""
    mesh, unit = film.mesh, flow_unit(film.case)
    loss, along, _ = apply(film.weights(), film.balance(film.law(state.p, film.gap), state))
    loss = jnp.broadcast_to(0.0 if loss is None else loss, film.space.points)
    supply = outer = -jnp.sum(loss) * unit
    if film.case["shape"] not in ("disc", "rectangle"):
        ramp = mesh.layout.along.ramp()
        outer = -jnp.sum(total(loss * (mesh.points.value @ ramp), along * (mesh.points.slope @ ramp))) * unit
        if mesh.layout.along.folded and not mesh.layout.along.paired:
            outer = supply / 2
    standard = supply / standard_density(film.case)
    return {"mass_flow": supply, "standard_flow": standard, "inner_flow": supply - outer, "outer_flow": outer}


def friction(film: Film, w: Array) -> dict[str, Real]:
    """Drag, positive against the shaft's motion past the sleeve, and the power that drives both."""
    case, mesh, size = film.case, film.mesh, film.surface.size
    shear = _shear(film, w)
    unit = case["ambient_pressure"] * case["clearance"] * size
    shaft, sleeve = (mesh.integral(stress * mesh.radius) * unit * size for stress in shear[:2])
    x, y = (unit * drag for drag in _net_drag(film, shear))
    angle = jnp.pi / 2 if case["shape"] == "strip" else case["sliding_angle"]
    against = x * jnp.cos(angle) + y * jnp.sin(angle)
    outputs = {"shear_x": -x, "shear_y": -y, "power_loss": against * case["sliding_speed"]}
    if case["shape"] in SLIDING:
        return outputs | {"shear_force": against * jnp.where(case["speed"] < 0, -1, 1)}
    square = x**2 + y**2
    return outputs | {
        "shear_force": jnp.where(square > 0, jnp.sqrt(jnp.where(square > 0, square, 1)), 0),
        "friction_torque": shaft * jnp.where(case["speed"] < case["sleeve_speed"], -1, 1),
        "power_loss": outputs["power_loss"] + shaft * case["speed"] - sleeve * case["sleeve_speed"],
    }


def _shear(film: Film, w: Array) -> Shear:
    case, mesh, state, slopes = film.case, film.mesh, film.state(w), film.pressure_slopes(w)
    shear = film.law.shear(state.p, film.gap, slopes)
    if case["shape"] not in FLAT or film.edges is not None:
        return shear
    # The steep slopes at a pad's edges nearly cancel, and quadrature would leave more than the true drag.
    # So ∇(h (p − 1))/2, which sums to no force and no torque, is taken away.
    s, phi = (jnp.broadcast_to(x, state.p.shape) for x in (mesh.s, mesh.phi))
    steps = ((jnp.ones_like(s), 0 * s), (0 * s, jnp.ones_like(s) / mesh.radius))
    wedges = [jax.jvp(partial(gap, case, film.surface), (s, phi), step)[1] for step in steps]
    nulls = [(film.gap * slope + state.gauge * wedge) / 2 for slope, wedge in zip(slopes, wedges, strict=True)]
    across, forward = nulls[::-1] if case["shape"] == "strip" else nulls
    return Shear(shear.shaft - forward, shear.sleeve + forward, shear.across - across)


def _net_drag(film: Film, shear: Shear) -> tuple[Real, Real]:
    """Against x and y."""
    mesh, shape = film.mesh, film.case["shape"]
    if shape == "strip":
        return 0.0, 0.0 if mesh.layout.along.folded else mesh.integral(shear.shaft)
    if shape == "rectangle":
        return mesh.integral(shear.shaft), 0.0 if mesh.layout.along.folded else mesh.integral(shear.across)
    if is_sector(film.case):
        return 0.0, 0.0
    _, flare = jax.jvp(lambda s: film.surface.radius(s) + 0 * s, (mesh.s,), (jnp.ones_like(mesh.s),))
    outward, (cos, sin) = shear.across * flare, cos_sin(mesh.phi)
    return mesh.integral(outward * cos - shear.shaft * sin), mesh.integral(outward * sin + shear.shaft * cos)


def load_outputs(film: Film, push: Array, slope: Array) -> dict[str, Real]:
    """The load and its stiffness, from the force (x, y, z) and its slope per clearance of displacement."""
    case = film.case
    if case["shape"] in FLAT:
        load, rise, outputs = -push[2], -slope[2], {}
    else:
        forward = jnp.where(case["speed"] + case["sleeve_speed"] < 0, -1, 1)
        cos, sin = jnp.cos(case["displacement_angle"]), jnp.sin(case["displacement_angle"])
        # Components along the restoring direction, and along the rotation.
        f, df = (jnp.stack([-v[0] * cos - v[1] * sin, forward * (v[1] * cos - v[0] * sin)]) for v in (push, slope))
        # A centred shaft feels no force. Its direction is then the limit: that of the slope, or with no film
        # pressure at all, that of a bearing that has just begun to turn.
        faint = 10 * jnp.sqrt(jnp.finfo(f.dtype).eps) ** 1.1
        way = jnp.where(f @ f > faint**2 * (df @ df), f, jnp.where(df @ df > 0, df, jnp.array([0.0, 1.0])))
        way /= jnp.linalg.norm(way)
        load, rise = f @ jax.lax.stop_gradient(way), df @ way
        exact = f @ f > faint**2 * (df @ df)
        load = jnp.where(exact, f @ way, load - jax.lax.stop_gradient(load))
        outputs = {"attitude_angle": jnp.arctan2(way[1], way[0])}
    drop = case["ambient_pressure"]
    if "kind" in case:
        drop = jnp.where(case["supply_pressure"] == drop, drop, case["supply_pressure"] - drop)
    scale = drop * film.surface.projected_area() * film.surface.size**2
    coefficients = {"load_coefficient": load / scale, "stiffness_coefficient": rise / scale}
    return outputs | coefficients | {"load": load, "stiffness": rise / case["clearance"]}
