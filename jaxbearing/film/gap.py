"""The gap between the surfaces, steps aside."""

from collections.abc import Callable, Sequence

import jax.numpy as jnp
from jax import Array, lax

from jaxbearing.fem.terms import dense, total
from jaxbearing.meshing.plan import Plan
from jaxbearing.numerics.arrays import Real
from jaxbearing.parts.features.feature import Feature
from jaxbearing.parts.motion import Displacement
from jaxbearing.parts.setting import Setting
from jaxbearing.parts.walls.wall import Rigid, Wall


def wall_of(features: Sequence[Feature]) -> Wall:
    """The wall among these features."""
    return next((feature for feature in features if isinstance(feature, Wall)), Rigid())


def gap(setting: Setting, features: Sequence[Feature], position: Displacement, s: Real, phi: Real) -> Array:
    """The gap in clearances."""
    shape, h = setting.shape, jnp.ones(())
    for motion in position.moved:
        if motion in shape.motions:
            arm = shape.size if motion in "ab" else 1.0
            h -= dense(position.along(motion)) * (arm / setting.clearance) * shape.closing(motion, s, phi)
    h = dense(total(h, wall_of(features).profile(setting, s, phi)))
    relief = total(*(feature.relief(shape, s, phi) for feature in features))
    return h if relief is None else h + dense(relief) / setting.clearance


def is_uneven(plan: Plan) -> bool:
    """Whether anything but a radial shift shapes the gap."""
    return plan.needs.uneven or bool(set(plan.position.moved) - set("xy"))


def minimum_gap(plan: Plan, gap_at: Callable[[Real, Real], Array]) -> Array:
    """The narrowest gap in clearances, by a search that closes in on the best point of a grid."""
    shape, needs = plan.shape, plan.needs
    if not is_uneven(plan):
        return jnp.asarray(1 - plan.position.eccentricity * shape.radial(shape.widest()))
    sides = jnp.array([1.0, -1.0] if shape.paired else [1.0])[:, None, None]

    def position(u: Array, v: Array) -> tuple[Real, Real]:
        # Ties go to the first point, the direction of displacement, which gives the one-sided slope when centred.
        phi = v - 0.5 if shape.open_sides else plan.position.direction + 2 * jnp.pi * v
        return shape.low + u * (shape.high - shape.low), phi

    def best(u: Array, v: Array) -> tuple[Array, Array, Array]:
        u, v = jnp.clip(u, 0, 1), jnp.clip(v, 0, 1) if shape.open_sides else v
        s, phi = position(u[None, :, None], v[None, None])
        h = jnp.broadcast_to(lax.stop_gradient(gap_at(sides * s, phi)), (len(sides), len(u), len(v)))
        side, i, j = jnp.unravel_index(jnp.argmin(h), h.shape)
        return sides[side, 0, 0], u[i], v[j]

    along, around = 64 if needs.irregular else 8, 192 if needs.irregular or needs.waves else 16
    steps = jnp.array([0.0, -1, 1, -2, 2, -3, 3]) / 4

    def zoom(level: Array, found: tuple[Array, Array, Array]) -> tuple[Array, Array, Array]:
        near = steps / 4 ** jnp.asarray(level, steps.dtype)
        return best(found[1] + near / along, found[2] + near / around)

    side, u, v = lax.fori_loop(0, 5, zoom, best(jnp.linspace(0, 1, along + 1), jnp.linspace(0, 1, around + 1)))
    s, phi = position(u, v)
    return gap_at(side * s, phi)
