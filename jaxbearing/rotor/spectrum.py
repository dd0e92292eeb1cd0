"""The modes of a rigid rotor on several films, each of which answers at the mode's own complex frequency.

Krylov models of the films about one real shift give every slow eigenvalue. Models about such an eigenvalue then give
it to full accuracy. The models are plain arrays, so equal films share one, and equal kinds compile once.
"""

from collections.abc import Sequence
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax
from jax.scipy.linalg import block_diag
from jaxtyping import Complex, Float, Inexact

from jaxbearing.film.bearing import Bearing
from jaxbearing.film.dynamics import Channel, families
from jaxbearing.film.gap import wall_of
from jaxbearing.numerics.arrays import Flag, Real, Scalar
from jaxbearing.numerics.dense import eigenpairs, inverse, small_inverse
from jaxbearing.numerics.implicit import as_root
from jaxbearing.parts.motion import MOTIONS, Displacement
from jaxbearing.rotor.modes import FASTEST, film_model, on_branch
from jaxbearing.rotor.supports import Support, for_each

_AXIAL = MOTIONS.index("z")


class Vibration(NamedTuple):
    """Small motions of a rotor about its `position`, where its films have the steady unknowns `films`."""

    supports: tuple[Support, ...]
    position: Displacement
    films: list[Array]
    inertia: Float[Array, "5"]
    gyroscopic: Float[Array, "5 5"]


class Mode(NamedTuple):
    """The motion `shape` · e^(λt), with λ = `growth` in 1/s. The squares of the shape are shares of kinetic energy.

    `tails` are those of each film's disturbance, once the mode is refined.
    """

    growth: Complex[Array, "*modes"]
    shape: Complex[Array, "*modes 5"]
    tails: Float[Array, "*modes supports"]

    @property
    def is_axial(self) -> Flag:
        """Whether it moves along the axis more than across it."""
        return jnp.abs(self.shape[..., _AXIAL]) ** 2 > 0.5


class _Model(NamedTuple):
    """With λ = shift (1 + s), a film's impedance in SI is direct + s · rates (1 + s · hessenberg)⁻¹ start."""

    direct: Inexact[Array, "motions motions"]
    rates: Inexact[Array, "motions steps"]
    start: Inexact[Array, "steps motions"]
    hessenberg: Inexact[Array, "steps steps"]
    tail: Scalar


class Block(NamedTuple):
    """Motions that feel only each other. If it `whirls`, "x" and "b" stand for x − iy and b + ia, on round films."""

    motions: str
    whirls: bool

    @property
    def places(self) -> np.ndarray:
        """Where its motions stand among the five."""
        return _index(self.motions)

    def modes(self, system: Vibration) -> tuple[Mode, Array]:
        """Every mode of the films' first models, and the rotor's share in each. Spurious ones decay infinitely fast."""
        system = lax.stop_gradient(system)
        walls = [wall_of(support.bearing.features) for support in system.supports]
        losses = [wall.structural_loss for wall in walls if wall.structural_loss is not None]
        rotor, found = 2 * len(self.motions), []
        # Structural damping takes the sign of the frequency. Only a whirl's negative ones are no mirror images.
        for sign in (1.0, -1.0) if losses and self.whirls else (1.0,):
            modes, vectors = self._solved(system, real_shift(system), None, sign)
            if losses:
                modes = modes._replace(growth=on_branch(modes.growth, jnp.max(jnp.asarray(losses)), sign))
            found.append((modes, jnp.abs(jnp.sum(vectors[:rotor] * inverse(vectors)[:, :rotor].T, axis=0))))
        return jax.tree.map(lambda *parts: jnp.concatenate(parts), *found)

    def refined(self, system: Vibration, mode: Mode) -> Mode:
        """The mode of the full films that is nearest to this one. Its eigenvalue is differentiable."""
        # A shift on the eigenvalue itself would make the pencil singular.
        shift = mode.growth * (1 + float(jnp.finfo(mode.growth.dtype).eps) ** (1 / 3))
        sign = jnp.where(self.whirls & (shift.imag < 0), -1.0, 1.0)
        modes, _ = self._solved(lax.stop_gradient(system), shift, 2, sign)
        nearest = jnp.argmin(jnp.abs(modes.growth - shift))
        growth, shape, tails = (field[nearest] for field in modes)
        size = jnp.abs(growth)

        def residual(x: Array, given: tuple[Vibration, Array, Array, Array, Array]) -> Array:
            system, size, sign, *parts = given
            own = lax.complex(*parts)
            matrix = self._dynamic_stiffness(system, lax.complex(*(size * x)), sign)
            # The corner of the bordered inverse vanishes with the determinant, and stays regular at twin modes.
            corner = small_inverse(jnp.block([[matrix, own[:, None]], [own.conj()[None], 0 * own[None, :1]]]))[-1, -1]
            return jnp.stack([corner.real, corner.imag])

        own, x = shape[self.places], jnp.stack([growth.real, growth.imag]) / size
        x = as_root(residual, x, (system, size, sign, own.real, own.imag), jnp.isfinite(size))
        return Mode(lax.complex(*(size * x)), shape, tails)

    def _channels(self, bearing: Bearing, position: Displacement, x: Array) -> dict[str, tuple[Channel, Array]]:
        """Each family of the film's motions, and the factors whose products take its impedance to SI."""
        film, setting = bearing.film(position, moving=True), bearing.setting
        unit, channels = jnp.sqrt(setting.force_unit / setting.clearance), {}
        for family in families(film, self.motions):
            arms = jnp.where(np.array([motion in "ab" for motion in family]), setting.shape.size, 1.0)
            channels[family] = Channel(film, x, family), unit * arms
        return channels

    def _link(self, system: Vibration, support: Support, family: str, shift: Array) -> Array:
        """From the rotor's motions, scaled so that its inertia is one at this shift, to a family of a film's."""
        link = support.link()[np.ix_(_index(family), self.places)] / jnp.sqrt(system.inertia[self.places])[None]
        return link.astype(shift.dtype) / shift

    def _gyroscopic(self, system: Vibration, shift: Array) -> Array:
        root = jnp.sqrt(system.inertia)
        matrix = (system.gyroscopic / jnp.outer(root, root)).astype(shift.dtype) / shift
        if self.whirls:
            matrix = jnp.zeros_like(matrix).at[4, 4].set(1j * matrix[3, 4])
        return matrix[np.ix_(self.places, self.places)]

    def _dynamic_stiffness(self, system: Vibration, growth: Array, sign: Real) -> Array:
        """(λ²M + λG + Z(λ))/λ² on the full films, in the scaled motions."""

        def impedances(bearing: Bearing, position: Displacement, x: Array) -> dict[str, Array]:
            own = growth * jnp.asarray(bearing.setting.time_unit, growth.dtype)
            return {
                family: channel.vibrating(sign).impedance(own).impedance * jnp.outer(unit, unit).astype(own.dtype)
                for family, (channel, unit) in self._channels(bearing, position, x).items()
            }

        matrix = jnp.eye(len(self.motions), dtype=growth.dtype) + self._gyroscopic(system, growth)
        found = for_each(system.supports, system.position, impedances, system.films)
        for support, each in zip(system.supports, found, strict=True):
            for family, impedance in each.items():
                link = self._link(system, support, family, growth)
                matrix += link.T @ impedance @ link
        return matrix

    def _solved(self, system: Vibration, shift: Array, depth: int | None, sign: Real) -> tuple[Mode, Array]:
        """The modes and the eigenvectors of the rotor on models of its films about `shift`.

        `sign` is that of the frequencies for which structural damping is taken.
        """

        def models(bearing: Bearing, position: Displacement, x: Array) -> dict[str, _Model]:
            own = shift * jnp.asarray(bearing.setting.time_unit, shift.dtype)
            channels = self._channels(bearing, position, x).items()
            return {family: _model(channel, unit, own, depth, sign) for family, (channel, unit) in channels}

        found = for_each(system.supports, system.position, models, system.films)
        is_complex = self.whirls or any(jnp.iscomplexobj(leaf) for leaf in jax.tree.leaves(found))
        scale = shift.astype(jnp.result_type(complex if is_complex else float))
        pushes, rates, starts, hessenbergs = [], [], [], []
        for support, each in zip(system.supports, found, strict=True):
            for family, model in each.items():
                link = self._link(system, support, family, scale)
                direct, rate, start, hessenberg = (block.astype(scale.dtype) for block in model[:4])
                pushes.append(link.T @ direct @ link)
                rates.append(link.T @ rate)
                starts.append(start @ link)
                hessenbergs.append(hessenberg)
        values, vectors = _eigenpairs(self._gyroscopic(system, scale), pushes, rates, starts, hessenbergs)

        motion = vectors[: len(self.motions)].T
        size, eps = jnp.linalg.norm(motion, axis=1), float(jnp.finfo(values.dtype).eps)
        # Films that cancel each other's forces have modes that leave the rotor still.
        real = (jnp.abs(values) > 1 / FASTEST) & (size > eps**0.6 * jnp.linalg.norm(vectors, axis=0))
        growth = jnp.where(real, shift.astype(values.dtype) * (1 + 1 / values), -jnp.inf) + 0 * jnp.sum(values)
        shape = jnp.zeros((len(values), len(MOTIONS)), values.dtype)
        shape = shape.at[:, self.places].set(motion / size[:, None].astype(values.dtype))
        tails = jnp.stack([jnp.max(jnp.array([0.0, *(model.tail for model in each.values())])) for each in found])
        return Mode(growth, shape, jnp.broadcast_to(tails[None], (len(values), len(tails)))), vectors


def least_stable(modes: Mode, way: str) -> Mode:
    """The one that decays most slowly among the "axial" or the "radial" modes, or among "any"."""
    allowed = True if way == "any" else modes.is_axial == (way == "axial")
    best = jnp.argmax(jnp.where(allowed | jnp.isnan(modes.growth), modes.growth.real, -jnp.inf))
    return Mode(*(field[best] for field in modes))


def _index(motions: str) -> np.ndarray:
    return np.array([MOTIONS.index(motion) for motion in motions])


def _model(channel: Channel, unit: Array, shift: Array, depth: int | None, sign: Real) -> _Model:
    if channel.loss is not None:
        channel, shift = channel.vibrating(sign), shift.astype(complex)
    direct, basis, start, hessenberg = film_model(channel, shift, depth)
    unit = unit.astype(direct.dtype)
    push, rates = channel.push(direct) * jnp.outer(unit, unit), unit[:, None] * channel.push(basis)
    return _Model(push, rates, start * unit[None], hessenberg, channel.tail(direct) if depth else jnp.zeros(()))


def _eigenpairs(gyroscopic: Array, *films: Sequence[Array]) -> tuple[Array, Array]:
    """Each 1/s with (constant + s · linear) state = 0. The state is the motion, its rate and the films' coordinates."""
    pushes, rates, starts, hessenbergs = films
    start, one = jnp.concatenate(starts), jnp.eye(len(gyroscopic), dtype=gyroscopic.dtype)
    none, last = 0 * start.T, [-start, 0 * start, jnp.eye(len(start), dtype=one.dtype)]
    constant = jnp.block([[one, -one, none], [sum(pushes, 0 * one), one + gyroscopic, none], last])
    linear = jnp.block([[one, 0 * one, none], [0 * one, one, *rates], [none.T, none.T, block_diag(*hessenbergs)]])
    values, vectors = eigenpairs(-inverse(constant) @ linear)
    return values, vectors


def real_shift(system: Vibration) -> Array:
    """One rate in 1/s that serves the half-speed whirl, the bounce on trapped gas, and the films' slowest decay."""
    rates: list[Real] = []
    for support in system.supports:
        setting = support.placed(system.position)[0].setting
        stiffness = setting.shape.projected_area() * setting.force_unit / setting.clearance
        bounce = jnp.sqrt(stiffness * len(system.supports) / system.inertia[0])
        rates.append(jnp.abs(setting.drive.speed) / 2 + jnp.sqrt(bounce * jnp.minimum(bounce, 10 / setting.time_unit)))
    return jnp.exp(jnp.mean(jnp.log(jnp.array(rates))))
