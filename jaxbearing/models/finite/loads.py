"""The load of a finite bearing, and its stiffness: the exact slope of the force."""

import jax
import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.film import dynamics, statics
from jaxbearing.film.steady import Film
from jaxbearing.numerics.arrays import Real
from jaxbearing.rotor.rotor import PointMass

SLOPED = {"stiffness", "stiffness_coefficient"}
LOADS = {"load", "load_coefficient", "attitude_angle", *SLOPED}


def steady_with_loads(
    rotor: PointMass, film: Film, wanted: set[str], guess: Array | None
) -> tuple[Array, dict[str, Real]]:
    """The steady unknowns of the rotor's `film`, and the loads. A radial load needs its slope too, when centred."""
    bearing, position, clearance, flat = rotor.bearing, rotor.position, film.setting.clearance, film.shape.is_flat()

    def pushed(twin: Film) -> tuple[Array, Array]:
        x = twin.factorised(film).steady(guess)
        state = twin.state(x)
        return jnp.stack([statics.force(twin, state, motion) for motion in "xyz"]), x

    def moved(by: Array) -> tuple[Array, Array]:
        if flat:
            return pushed(bearing.with_clearance(clearance * (1 - by)).film(position))
        shifted = position.at_polar(position.eccentricity + by, position.direction, clearance)
        return pushed(bearing.film(shifted._replace(solved=position.solved)))

    if not wanted & (SLOPED if flat else LOADS):
        (push, x), slope = pushed(film), jnp.zeros(3)
    elif flat or not film.sector:
        push, slope, x = jax.jvp(moved, (jnp.zeros(()),), (jnp.ones(()),), has_aux=True)
    else:
        push, x = pushed(film)
        turned = jnp.stack([jnp.cos(position.direction), jnp.sin(position.direction)])
        slope = -dynamics.family_impedance(film, x, "xy", None).impedance.real @ turned * film.setting.force_unit
    return x, load_outputs(film, push, slope, position.direction)


def load_outputs(film: Film, push: Array, slope: Array, direction: Real) -> dict[str, Real]:
    """From the force and its slope per clearance of displacement, which on a radial bearing is along `direction`."""
    flat, clearance = film.shape.is_flat(), film.setting.clearance
    load, rise, outputs = (-push[2], -slope[2], {}) if flat else _radial(film, push, slope, direction)
    drop = film.setting.ambient
    if film.supply is not None:
        drop = jnp.where(film.supply == drop, drop, film.supply - drop)
    scale = drop * film.shape.projected_area() * film.shape.size**2
    outputs |= {"force_x": push[0], "force_y": push[1], "axial_load": -push[2], "load": load}
    coefficients = {"load_coefficient": load / scale, "stiffness_coefficient": rise / scale}
    return outputs | coefficients | {"stiffness": rise / clearance}


def _radial(film: Film, push: Array, slope: Array, direction: Real) -> tuple[Array, Array, dict[str, Real]]:
    """The load and its slope per clearance of displacement, from the force's, and the attitude angle."""
    drive = film.setting.drive
    forward, cos, sin = (
        jnp.where(drive.speed + drive.sleeve_speed < 0, -1.0, 1.0),
        jnp.cos(direction),
        jnp.sin(direction),
    )
    # Components along the restoring direction, and along the rotation.
    f, df = (jnp.stack([-v[0] * cos - v[1] * sin, forward * (v[1] * cos - v[0] * sin)]) for v in (push, slope))
    # A centred shaft feels no force. Its direction is then the limit: that of the slope, or with no film
    # pressure at all, that of a bearing that has just begun to turn.
    exact = f @ f > (10 * float(jnp.finfo(f.dtype).eps) ** 0.55) ** 2 * (df @ df)
    way = jnp.where(exact, f, jnp.where(df @ df > 0, df, jnp.array([0.0, 1.0])))
    way /= jnp.linalg.norm(way)
    load = f @ lax.stop_gradient(way)
    load = jnp.where(exact, f @ way, load - lax.stop_gradient(load))
    return load, df @ way, {"attitude_angle": jnp.arctan2(way[1], way[0])}
