"""The mass flux of a real gas that expands without loss from rest, up to choking.

The ideal gas's formula keeps the heat capacity at its stagnation value, which is up to 0.7 % off in the flux. So that
the two agree at low pressure, the heat capacity's change with temperature fades in as the gas departs from the ideal.
"""

from typing import NamedTuple, TypeAlias

import jax.numpy as jnp
import numpy as np
from jax import lax
from jaxtyping import Array, Float

from jaxbearing.numerics.arrays import Flag, Real, Scalar
from jaxbearing.properties.gases import fluid_table, gas_property
from jaxbearing.properties.table import along_density, at_point, share_at

# Each step's share of the way that is left to Mach 1. The last steps are short, so that they land on it.
_PARTS = (0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 0.9, 1.0)
_LONGEST_DROP = 0.11  # of the stagnation pressure, in one step
_NEARLY_IDEAL = 0.03  # in (∂P/∂T)/(ρ R)
_THROAT = 0.85  # a typical temperature there, over the stagnation temperature
_RUNGE_KUTTA = np.array([(0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6)])  # each later stage's place and weight

_Node: TypeAlias = tuple[Scalar, Scalar, Scalar, Flag]


class Nozzle(NamedTuple):
    """A pytree: the square of the mass flux, as cubics in the drop of pressure. All is in SI."""

    stagnation_pressure: Scalar
    drops: Float[Array, " nodes"]  # over the stagnation pressure
    squares: Float[Array, " nodes"]  # over the stagnation pressure too
    slopes: Float[Array, " nodes"]
    holds_above: Scalar  # a lower back pressure makes the gas condense, or leave the table; zero if none does
    outside: Flag  # the stagnation state is a liquid, or outside the table

    @property
    def choking_pressure(self) -> Scalar:
        """The pressure at the throat. A lower back pressure adds no flow."""
        return self.stagnation_pressure * (1 - self.drops[-1])

    def flux_squared(self, back_pressure: Real) -> Float[Array, "*points"]:
        """The square of `flux`. It passes smoothly through zero to −2ρ₀ (P − P₀) at a back pressure P above P₀."""
        drop = jnp.asarray((self.stagnation_pressure - back_pressure) / self.stagnation_pressure)
        total = self.slopes[0] * drop
        for k in range(len(self.drops) - 1):
            width, before, after = self.drops[k + 1] - self.drops[k], self.slopes[k], self.slopes[k + 1]
            chord, x = (self.squares[k + 1] - self.squares[k]) / width, drop - self.drops[k]
            t = x / width
            cubic = before + t * (3 * chord - 2 * before - after + t * (before + after - 2 * chord))
            total = jnp.where(x > 0, self.squares[k] + x * cubic, total)
        return self.stagnation_pressure * jnp.where(drop > self.drops[-1], self.squares[-1], total)

    def flux(self, back_pressure: Real) -> Float[Array, "*points"]:
        """The mass flow over the throat's area. It is zero at a back pressure of P₀ or more."""
        square = self.flux_squared(back_pressure)
        return jnp.where(square <= 0, 0, jnp.sqrt(jnp.where(square <= 0, 1, square)))


class _Gas(NamedTuple):
    """What an expansion needs to know of a state. Outside the table the last known values stand."""

    sound: Scalar  # c²/(R T)
    cooling: Scalar  # d ln T/d ln ρ
    known: Flag


class _Jet(NamedTuple):
    """The gas on its way to the throat. Squared speeds are over R T₀."""

    state: Float[Array, "3"]  # T/T₀, ρ/ρ₀ and 1 − P/P₀
    speed: Scalar  # squared
    gas: _Gas
    slowing: Scalar  # how fast c² fell with the squared speed in the last step

    @property
    def sound(self) -> Scalar:
        """c²."""
        return self.gas.sound * self.state[0]


def nozzle(name: str, temperature: Real, pressure: Real, *, heat_capacity_ratio: Real | None = None) -> Nozzle:
    """The nozzle for this stagnation state. `heat_capacity_ratio` replaces the ideal gas's own. All may be traced."""
    table = fluid_table(name)
    temperature, pressure = jnp.asarray(temperature, float), jnp.asarray(pressure, float)
    if heat_capacity_ratio is None:
        ratios = jnp.asarray(gas_property(name, "heat_capacity_ratio", temperature * jnp.array([1.0, _THROAT])))
    else:
        ratios = jnp.full(2, heat_capacity_ratio, float)
    fields, energy = table.fields("heating", "stiffness", "residual_heat"), table.gas_constant * temperature
    start = table.place(temperature)
    compressibility = along_density(table.fields("compressibility"), start)[0]
    share = share_at(compressibility, (pressure / (start.top_density * energy))[None])[0]
    density, departure = share * start.top_density, (at_point(fields, start, share)[0] - 1) ** 2
    heat, heat_at_throat = 1 / (ratios - 1)
    heat_slope = (heat - heat_at_throat) / (1 - _THROAT) * departure / (departure + _NEARLY_IDEAL**2)
    falling = density * energy / (2 * pressure)

    def gas_at(state: Float[Array, "3"], last: _Gas) -> _Gas:
        place = table.place(temperature * state[0])
        share = density * state[1] / place.top_density
        heating, stiffness, residual = at_point(fields, place, jnp.minimum(share, 1))
        cooling = heating / (heat + heat_slope * (state[0] - 1) + residual)
        sound = stiffness + heating * cooling
        known = last.known & place.inside & (share <= 1) & (pressure * (1 - state[2]) <= place.saturation_pressure)
        known &= sound > 0
        return _Gas(jnp.where(known, sound, last.sound), jnp.where(known, cooling, last.cooling), known)

    def rates(state: Float[Array, "3"], gas: _Gas) -> Float[Array, "3"]:
        """The state's slope with the squared speed."""
        thinning = -1 / (2 * gas.sound * state[0])
        return jnp.stack([gas.cooling * state[0] * thinning, state[1] * thinning, state[1] * falling])

    def node(jet: _Jet) -> _Node:
        """The drop, the squared flux, its slope 2ρ (1 − M²), and whether they are known."""
        local = density * jet.state[1]
        square = local**2 * jet.speed * energy / pressure
        return jet.state[2], square, 2 * local * (1 - jet.speed / jet.sound), jet.gas.known

    def step(jet: _Jet, part: Scalar) -> tuple[_Jet, _Node]:
        rate = rates(jet.state, jet.gas)
        length = jnp.maximum(part * (jet.sound - jet.speed) / (1 + jet.slowing), 1e-5)
        length /= jnp.sqrt(jnp.sqrt(1 + (length * rate[2] / _LONGEST_DROP) ** 4))

        def stage(sums: Float[Array, "2 3"], rule: Float[Array, "2"]) -> tuple[Float[Array, "2 3"], None]:
            trial = jet.state + rule[0] * length * sums[0]
            rate = rates(trial, gas_at(trial, jet.gas))
            return jnp.stack([rate, sums[1] + rule[1] * rate]), None

        sums, _ = lax.scan(stage, jnp.stack([rate, rate / 6]), jnp.asarray(_RUNGE_KUTTA, float))
        state = jet.state + length * sums[1]
        gas = gas_at(state, jet.gas)
        reached = _Jet(state, jet.speed + length, gas, jnp.maximum((jet.sound - gas.sound * state[0]) / length, -0.5))
        return reached, node(reached)

    rest = jnp.array([1.0, 1.0, 0.0], float)
    gas = gas_at(rest, _Gas(ratios[0], ratios[0] - 1, pressure <= table.highest_pressure))
    first = _Jet(rest, jnp.zeros_like(pressure), gas, gas.cooling / 2)
    last, later = lax.scan(step, first, jnp.asarray(_PARTS, float))
    drops, squares, slopes, known = (jnp.append(a, b) for a, b in zip(node(first), later, strict=True))
    chokes = known[-1] & (jnp.abs(last.speed / last.sound - 1) < 0.01)
    holds_above = jnp.where(chokes, 0, pressure * (1 - jnp.max(jnp.where(known, drops, 0))))
    return Nozzle(
        pressure, drops, squares, slopes.at[-1].set(jnp.where(chokes, 0, slopes[-1])), holds_above, ~gas.known
    )
