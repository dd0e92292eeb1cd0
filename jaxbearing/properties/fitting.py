"""Fits of an `IdealGas` to CoolProp. Importing this module imports CoolProp, which takes seconds."""

from collections.abc import Callable
from functools import partial

import numpy as np
from CoolProp import CoolProp
from numpy.polynomial import chebyshev
from scipy.optimize import brentq, linprog

from jaxbearing.properties.ideal import LARGEST_DEVIATION, ROOM_TEMPERATURE, Curve, IdealGas, stretched

COLDEST, HOTTEST, HIGHEST_PRESSURE = 2.0, 3000.0, 1e8  # what a case may ask for
_DILUTE = 1e-7  # kg/m³
_CLOSE_ENOUGH, _MOST_TERMS = 1.5e-3, 24
_MOST_KNOTS = 40


def fit_ideal_gas(name: str) -> IdealGas:
    """The curves and the limits of one of CoolProp's fluids."""
    state = CoolProp.AbstractState("HEOS", name)
    temperatures = np.geomspace(max(state.Tmin(), COLDEST), min(state.Tmax(), HOTTEST), 400)

    def curve(read: Callable[[], float]) -> Curve | None:
        at = partial(_dilute, state, read)
        values = np.array([at(temperature) for temperature in temperatures])
        if not np.all(values > 0):
            return None
        if step := _step(at, temperatures, values):
            values /= np.where(temperatures <= step[0], 1 + step[1], 1)
        return _fit_curve(temperatures, values)._replace(step=step)

    viscosity, ratio = curve(state.viscosity), curve(lambda: state.cpmass() / state.cvmass())
    assert ratio is not None
    limits = np.array([_ideal_limit(state, temperature, viscosity is not None) for temperature in temperatures])
    knots = _knots(1 / temperatures, np.log(limits))
    return IdealGas(
        name,
        state.gas_constant() / state.molar_mass(),
        viscosity,
        ratio,
        curve(state.Prandtl),
        tuple(temperatures[knots].tolist()),
        tuple(limits[knots].tolist()),
    )


def _dilute(state: CoolProp.AbstractState, read: Callable[[], float], temperature: float) -> float:
    state.specify_phase(CoolProp.iphase_gas)
    try:
        state.update(CoolProp.DmassT_INPUTS, _DILUTE, temperature)
        return read()
    except ValueError:
        return np.nan


def _step(at: Callable[[float], float], temperatures: np.ndarray, values: np.ndarray) -> tuple[float, ...]:
    """The temperature and the size of a jump in the values, if they have one."""
    index = int(np.abs(np.diff(np.log(values), 3)).argmax()) + 1
    low, high = temperatures[index : index + 2].tolist()
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if abs(at(middle) - at(low)) > abs(at(high) - at(middle)) else (middle, high)
    jump = at(low) / at(high) - 1
    return (round(high, 4), round(jump, 6)) if abs(jump) > 2 * _CLOSE_ENOUGH and high < ROOM_TEMPERATURE else ()


def _fit_curve(temperatures: np.ndarray, values: np.ndarray) -> Curve:
    """The shortest series that is close enough. Outside the data it is held near a power law, so it stays positive."""
    exponent = round(float(np.log(values[-1] / values[0]) / np.log(temperatures[-1] / temperatures[0])), 1)
    exponent = exponent if exponent > 0.3 else 0.0
    reduced = values / (temperatures / ROOM_TEMPERATURE) ** exponent
    outside = np.geomspace(COLDEST, HOTTEST, 80)
    outside = outside[(outside < temperatures[0]) | (outside > temperatures[-1])]
    x = np.asarray(stretched(np.concatenate([temperatures, outside])))
    wanted = np.concatenate([reduced, np.interp(outside, temperatures, reduced)])
    inside = (np.arange(len(x)) < len(temperatures)).astype(float)
    fits = []
    for terms in range(1, _MOST_TERMS + 1):
        basis = np.column_stack([np.ones_like(x), x[:, None] * chebyshev.chebvander(x, terms - 1)]) / wanted[:, None]
        # The least largest error inside the data, with the error outside it under 30 %.
        rows = np.block([[basis, -inside[:, None]], [-basis, -inside[:, None]]])
        slack = 0.3 * (1 - inside)
        best = linprog(np.eye(terms + 2)[-1], rows, np.concatenate([1 + slack, slack - 1]), bounds=(None, None))
        if best.success:
            at_room, *series, error = best.x.tolist()
            fits.append((error, Curve(at_room, exponent, tuple(term / at_room for term in series))))
            if error < _CLOSE_ENOUGH:
                break
    # Where CoolProp's own curve is not smooth, more terms gain little.
    return next(curve for error, curve in fits if error <= max(_CLOSE_ENOUGH, 1.1 * fits[-1][0]))


def _ideal_limit(state: CoolProp.AbstractState, temperature: float, viscous: bool) -> float:
    """The lowest pressure at which ρ/μ is too far from the ideal gas's, or the gas condenses."""
    dilute = _dilute(state, state.viscosity, temperature) if viscous else 1.0
    densest = 3 * state.rhomass_critical()
    if temperature < state.T_critical():
        state.unspecify_phase()
        try:
            state.update(CoolProp.QT_INPUTS, 1, temperature)
            densest = state.rhomass()
        except ValueError:  # next to the critical point, where the gas is far from ideal long before it condenses
            densest = state.rhomass_critical()
    state.specify_phase(CoolProp.iphase_gas)
    excess = partial(_excess, state, temperature, dilute if viscous else None)
    last = densest * 1e-6
    for density in np.geomspace(1e-4 * densest, densest, 60):
        if excess(density) > 0:
            excess(brentq(excess, last, density, xtol=1e-30, rtol=1e-4) if excess(last) < 0 else last)
            break
        last = density
    return min(state.p(), HIGHEST_PRESSURE)


def _excess(state: CoolProp.AbstractState, temperature: float, dilute: float | None, density: float) -> float:
    state.update(CoolProp.DmassT_INPUTS, density, temperature)
    try:
        thickening = 1.0 if dilute is None else state.viscosity() / dilute
    except ValueError:  # CoolProp's corresponding states fail at scattered points
        thickening = 1.0
    return abs(1 / (state.compressibility_factor() * thickening) - 1) - LARGEST_DEVIATION


def _knots(x: np.ndarray, y: np.ndarray) -> list[int]:
    """The few points through which straight lines follow y within 0.02. `x` falls."""
    chosen = [0, len(x) - 1]
    while len(chosen) < _MOST_KNOTS:
        miss = np.abs(np.interp(-x, -x[chosen], y[chosen]) - y)
        if miss.max() < 0.02:
            break
        chosen = sorted([*chosen, int(miss.argmax())])
    return chosen
