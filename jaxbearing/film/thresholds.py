"""The speed, or the mass, at which a rigid rotor loses stability."""

from functools import partial, reduce
from operator import or_
from typing import TYPE_CHECKING, Any

import jax.numpy as jnp
import numpy as np
from jax import Array

from jaxbearing.case import substitute
from jaxbearing.derived import squeeze_time
from jaxbearing.film.cautions import doubts
from jaxbearing.film.dynamics import impedance
from jaxbearing.film.equilibrium import settle, unplaced
from jaxbearing.film.gap import minimum_gap
from jaxbearing.film.hammer import oscillates, outruns_rotation
from jaxbearing.film.modes import stability
from jaxbearing.film.reynolds import Film
from jaxbearing.film.roughness import motion_is_rough
from jaxbearing.numerics.crossing import first_crossings, first_crossings_from
from jaxbearing.numerics.implicit import as_root
from jaxbearing.status import Caution

if TYPE_CHECKING:
    from jaxbearing.case import Case

# Shares of max_search_speed. The steps are finer at the top, where thresholds usually lie.
_SPEEDS = np.concatenate([4.0 ** np.arange(-5, -2), 2.0 ** np.arange(-4.5, 0.1, 0.75)])


def threshold_speeds(case: "Case", ways: tuple[str, ...]) -> tuple[Array, Array]:
    """The lowest speed at which each way of moving is unstable, in the case's own sense, and the warnings."""
    sense = jnp.where(case["speed"] < 0, -1.0, 1.0)
    # The whirl frequency would shape the mesh, and has no bearing on free motion.
    case = substitute(case, without=("speed", "bearing_number", "whirl_ratio", "whirl_frequency"))

    def searched(speed: Array, guess: Array) -> tuple[Array, Array, Array]:
        film, overloaded = _turning(case, sense * speed)
        w = film.steady(guess)
        # A rotor that has not lifted off yet does not whirl.
        modes = stability(film, w, ways, False)
        remarks = doubts(film, w, minimum_gap(film.case, film.surface))
        remarks |= jnp.where(motion_is_rough(film, w, modes.tails), int(Caution.under_resolved), 0)
        if "kind" in case:
            # Any pocket lowers a threshold a little. At a whirl ratio of 0.6 it has taken a sixth.
            fast = jnp.stack([outruns_rotation(film, *mode, 0.6) for mode in zip(ways, modes.growth, strict=True)])
            from_rest = (speed <= case["max_search_speed"] * _SPEEDS[0]) & oscillates(modes.growth)
            remarks |= jnp.where(fast | from_rest, int(Caution.pneumatic_hammer), 0)
        return jnp.where(overloaded, jnp.inf, modes.margins), remarks, jnp.where(jnp.isnan(w), guess, w)

    def exact(way: str, speed: Array, parameters: tuple[Array, "Case"]) -> Array:
        film, _ = _turning(parameters[1], parameters[0] * speed[0])
        return stability(film, film.steady(), (way,)).margins

    guess = Film(unplaced(case), moving=True).guess()
    crossing = first_crossings_from(searched, guess, case["max_search_speed"] * _SPEEDS, len(ways))
    speeds = [
        as_root(partial(exact, way), x[None], (sense, case), found)
        for way, x, found in zip(ways, crossing.x, crossing.found, strict=True)
    ]
    otherwise = jnp.select([crossing.never, crossing.at_once], [jnp.inf, 0.0], jnp.nan)
    # The film is judged where each search ended, which may be far from the case's own speed.
    flags = crossing.never * int(Caution.no_threshold) | crossing.at_once * int(Caution.unstable_from_rest)
    flags |= jnp.where(crossing.never, crossing.remark & ~int(Caution.pneumatic_hammer), crossing.remark)
    return jnp.where(crossing.found, jnp.concatenate(speeds), otherwise), reduce(or_, flags)


def _turning(case: "Case", speed: Array) -> tuple[Film, Array]:
    placed, overloaded = settle(substitute(case, speed=speed))
    return Film(placed, moving=True), overloaded


def critical_mass(film: Film, w: Array) -> tuple[dict[str, Array], Array]:
    """A mass whirls freely at ν when mν² is an eigenvalue of Z(iν). The lightest has the highest such ν.

    With the outputs comes whether the mesh is too coarse for them.
    """
    case, time = film.case, squeeze_time(film.case)
    turning = jnp.maximum(jnp.abs(case["speed"]), jnp.abs(case["sleeve_speed"])) * time
    # Pneumatic hammer has a frequency of its own, whatever the speed.
    hammer = "kind" in case and "porous_thickness" not in case
    grid = (2 * turning + (1e4 if hammer else 1e-5)) * (0.6 ** np.arange(28) if hammer else 0.75 ** np.arange(20))

    def least_damped(frequency: Array, film: Film, w: Array) -> tuple[Array, Array]:
        ((xx, xy), (yx, yy)), disturbed = impedance(film, w, "xy", frequency)
        square = (xx - yy) ** 2 / 4 + xy * yx
        split = jnp.sqrt(jnp.where(square == 0, 1, square)) * (square != 0)
        return (xx + yy) / 2 + jnp.where(split.imag > 0, -split, split), disturbed

    def damping(x: Array, parameters: Any) -> Array:
        return least_damped(x[0], Film(parameters[0], moving=True), parameters[1])[0].imag[None]

    crossing = first_crossings(lambda x: least_damped(x, film, w)[0].imag[None] / x, grid, 1)
    frequency, found = as_root(damping, crossing.x, (case, w), crossing.found)[0], crossing.found[0]
    unit = time**2 * case["ambient_pressure"] * film.surface.size**2 / case["clearance"]
    stiffness, disturbed = least_damped(frequency, film, w)
    mass = jnp.maximum(stiffness.real, 0) / frequency**2 * unit
    otherwise = jnp.select([crossing.never[0], crossing.at_once[0]], [jnp.inf, 0.0], jnp.nan)
    ratio = jnp.where(found & (turning > 0), frequency / jnp.where(turning > 0, turning, 1), 0)
    outputs = {"critical_mass": jnp.where(found, mass, otherwise), "critical_whirl_ratio": ratio}
    return outputs, motion_is_rough(film, w, disturbed)
