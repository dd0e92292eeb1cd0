"""The linear response to unbalance: the small orbit on films that answer at the shaft's own frequency."""

from functools import reduce
from operator import or_

import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jaxtyping import Complex

from jaxbearing.film import dynamics
from jaxbearing.film.bearing import Bearing
from jaxbearing.film.validity.roughness import motion_is_rough
from jaxbearing.numerics.arrays import Flag, Scalar, hypot
from jaxbearing.numerics.dense import small_inverse
from jaxbearing.parts.motion import MOTIONS, Displacement
from jaxbearing.rotor.rigid_body import RigidBody


def unit_response(rotor: RigidBody, films: list[Array]) -> tuple[Complex[Array, "5"], Flag]:
    """The motion Re(q e^(iωt)) under a force of 1 N that turns with the shaft from x, and whether a mesh is too coarse.

    The rotor is settled, and `films` are its `steady` ones.
    """
    motions = "".join(motion for motion in rotor.held if motion != "z" or not rotor.is_centred)

    def answer(bearing: Bearing, position: Displacement, x: Array) -> tuple[Array, Flag]:
        film, setting = bearing.film(position, moving=True), bearing.setting
        whole, responses = dynamics.impedance(film, x, motions, jnp.asarray(setting.drive.speed * setting.time_unit))
        rough = motion_is_rough(film, x, jnp.max(jnp.array([0.0, *(jnp.max(each.tail) for each in responses)])))
        return whole * dynamics.impedance_unit(setting).astype(whole.dtype), rough

    answers = rotor.each(answer, films)
    matrix = lax.complex(-(rotor.speed**2) * rotor.mass_matrix(), rotor.speed * rotor.gyroscopic_matrix())
    for support, (impedance, _) in zip(rotor.supports, answers, strict=True):
        link, setting = support.link().astype(matrix.dtype), support.bearing.setting
        # Films without a feed have no stiffness at rest. A spring below the rounding error keeps the matrix regular.
        spring = jnp.diag(jnp.diag(dynamics.impedance_unit(setting))) * float(jnp.finfo(matrix.dtype).eps)
        matrix += link.T @ (impedance + spring.astype(matrix.dtype)) @ link
    index = np.array([MOTIONS.index(motion) for motion in motions])
    force = jnp.array([1, -1j, 0, 0, 0], matrix.dtype)[index]
    motion = jnp.zeros(5, matrix.dtype).at[index].set(small_inverse(matrix[np.ix_(index, index)]) @ force)
    return motion, reduce(or_, (rough for _, rough in answers))


def whirls(motion: Complex[Array, "5"], position: Scalar | float = 0.0) -> tuple[Array, Array]:
    """The axis at z = `position` moves as x + iy = f e^(iωt) + b e^(−iωt). These are f and b."""
    arm = jnp.asarray(position, motion.dtype)
    x, y = motion[0] + arm * motion[4], motion[1] - arm * motion[3]
    return (x + 1j * y) / 2, (x - 1j * y).conj() / 2


def major_radius(forward: Array, backward: Array) -> Scalar:
    """The larger semi-axis of that ellipse."""
    size = hypot(forward.real, forward.imag)
    other = hypot(backward.real, backward.imag)
    # What rounding leaves of a circle's backward part has a direction, and so a slope, that means nothing.
    return size + jnp.where(other > float(jnp.finfo(size.dtype).eps) ** 0.75 * size, other, 0)
