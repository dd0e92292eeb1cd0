"""The speed, or the mass, at which a rigid rotor loses stability."""

from functools import partial, reduce
from operator import or_

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.film.dynamics import family_impedance
from jaxbearing.film.steady import Film
from jaxbearing.numerics.arrays import Real
from jaxbearing.numerics.crossing import first_crossings, first_crossings_from
from jaxbearing.numerics.implicit import as_root
from jaxbearing.rotor.rotor import PointMass, Rotor
from jaxbearing.status import Caution

# Shares of max_search_speed. The steps are finer at the top, where thresholds usually lie.
_SPEEDS = (4.0**-5, 4.0**-4, 4.0**-3, *(2.0 ** (0.75 * step - 4.5) for step in range(7)))


def threshold_speeds(rotor: Rotor, ways: tuple[str, ...], speed: Real, fastest: Real) -> tuple[Array, Array]:
    """The lowest speed at which each way of moving is unstable, in the sense of `speed`, and the warnings."""
    sense, speeds, hammer = (
        jnp.where(speed < 0, -1.0, 1.0),
        jnp.array(_SPEEDS) * fastest,
        int(Caution.pneumatic_hammer),
    )

    def searched(speed: Array, guess: list[Array]) -> tuple[Array, Array, list[Array]]:
        margins, warnings, swings, films = rotor.at_speed(sense * speed).stability(ways, guess, refined=False)
        warnings |= jnp.where(swings & (speed <= speeds[0]), hammer, 0)
        return margins, warnings, jax.tree.map(lambda new, old: jnp.where(jnp.isnan(new), old, new), films, guess)

    def exact(way: str, speed: Array, given: tuple[Array, Rotor]) -> Array:
        return given[1].at_speed(given[0] * speed[0]).stability((way,)).margins

    crossing = first_crossings_from(searched, rotor.at_speed(0.0).guess(), speeds, len(ways))
    roots = [
        as_root(partial(exact, way), x[None], (sense, rotor), found)
        for way, x, found in zip(ways, crossing.x, crossing.found, strict=True)
    ]
    otherwise = jnp.select([crossing.never, crossing.at_once], [jnp.inf, 0.0], jnp.nan)
    # The film is judged where each search ended, which may be far from the case's own speed.
    flags = jnp.select([crossing.never, crossing.at_once], [int(Caution.no_threshold), int(Caution.unstable_from_rest)])
    flags |= jnp.where(crossing.never, crossing.remark & ~hammer, crossing.remark)
    return jnp.where(crossing.found, jnp.concatenate(roots), otherwise), reduce(or_, flags)


def critical_mass(rotor: PointMass, film: Film, x: Array) -> tuple[dict[str, Real], Array]:
    """A mass whirls freely at ν when mν² is an eigenvalue of Z(iν). The lightest has the highest such ν.

    With the outputs comes the tail of the film's disturbance.
    """
    setting, time = film.setting, film.setting.time_unit
    turning = jnp.maximum(jnp.abs(setting.drive.speed), jnp.abs(setting.drive.sleeve_speed)) * time
    # Pneumatic hammer has a frequency of its own, whatever the speed.
    hammer = any(feature.may_hammer for feature in film.features)
    grid = (2 * turning + (1e4 if hammer else 1e-5)) * (0.6 ** np.arange(28) if hammer else 0.75 ** np.arange(20))

    def least_damped(frequency: Array, film: Film, x: Array) -> tuple[Array, Array]:
        ((xx, xy), (yx, yy)), tail = family_impedance(film, x, "xy", frequency)
        square = (xx - yy) ** 2 / 4 + xy * yx
        split = jnp.where(square == 0, 0, jnp.sqrt(jnp.where(square == 0, 1, square)))
        return (xx + yy) / 2 + jnp.where(split.imag > 0, -split, split), tail

    def damping(frequency: Array, given: tuple[PointMass, Array]) -> Array:
        return least_damped(frequency[0], given[0].film(moving=True), given[1])[0].imag[None]

    crossing = first_crossings(lambda frequency: least_damped(frequency, film, x)[0].imag[None] / frequency, grid, 1)
    frequency, found = as_root(damping, crossing.x, (rotor, x), crossing.found)[0], crossing.found[0]
    unit = time**2 * setting.force_unit / setting.clearance
    stiffness, tail = least_damped(frequency, film, x)
    mass = jnp.maximum(stiffness.real, 0) / frequency**2 * unit
    otherwise = jnp.select([crossing.never[0], crossing.at_once[0]], [jnp.inf, 0.0], jnp.nan)
    ratio = jnp.where(found & (turning > 0), frequency / jnp.where(turning > 0, turning, 1), 0)
    return {"critical_mass": jnp.where(found, mass, otherwise), "critical_whirl_ratio": ratio}, tail
