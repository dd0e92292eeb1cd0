"""Fits of an `IdealGas` to CoolProp. Importing this module imports CoolProp, which takes seconds."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

import numpy as np
from CoolProp import CoolProp
from numpy.polynomial import chebyshev
from scipy.optimize import brentq

from jaxbearing.properties.ideal import LARGEST_DEVIATION, ROOM_TEMPERATURE, Curve, IdealGas, stretched

COLDEST, HOTTEST, HIGHEST_PRESSURE = 2.0, 3000.0, 1e8  # what a case may ask for
_DILUTE = (1e-7, 1e-5, 1e-3, 1e-2)  # kg/m³
_CLOSE_ENOUGH, _MOST_TERMS = 1.5e-3, 24
_MOST_KNOTS = 40


def aliases() -> list[tuple[str, str]]:
    """Each of CoolProp's names for a fluid, with the fluid's own name. Those come last, so that they prevail."""
    names = CoolProp.get_global_param_string("FluidsList").split(",")
    return [(alias, name) for name in names for alias in CoolProp.get_aliases(name)] + [(name, name) for name in names]


def fit_ideal_gas(name: str) -> IdealGas:
    """The curves and the limits of one of CoolProp's fluids."""
    state = CoolProp.AbstractState("HEOS", name)
    temperatures = np.geomspace(max(state.Tmin(), COLDEST), min(state.Tmax(), HOTTEST), 400)

    def curve(read: Callable[[], float]) -> Curve | None:
        at = partial(dilute_property, state, read)
        values = np.array([at(temperature) for temperature in temperatures])
        if np.mean(values > 0) < 0.5:
            return None
        known, values = temperatures[values > 0], values[values > 0]
        if step := _step(at, known, values):
            values /= np.where(known <= step[0], 1 + step[1], 1)
        return _fit_curve(known, values, step)

    viscosity, ratio = curve(state.viscosity), curve(lambda: state.cpmass() / state.cvmass())
    prandtl_number = curve(state.Prandtl)
    assert ratio is not None
    temperatures = temperatures[temperatures >= max(ratio.coldest, (viscosity or ratio).coldest)]
    limits = np.array([_ideal_limit(state, temperature, viscosity is not None) for temperature in temperatures])
    knots = _knots(1 / temperatures, np.log(limits))
    rows = (tuple(row[knots].tolist()) for row in (temperatures, limits))
    return IdealGas(name, state.gas_constant() / state.molar_mass(), viscosity, ratio, prandtl_number, *rows)


def dilute_property(state: CoolProp.AbstractState, read: Callable[[], float], temperature: float) -> float:
    """What `read` gives at zero density, or NaN. CoolProp's corresponding states may fail at one density only."""
    state.specify_phase(CoolProp.iphase_gas)
    for density in _DILUTE:
        with suppress(ValueError):
            state.update(CoolProp.DmassT_INPUTS, density, temperature)
            if (value := read()) > 0:
                return value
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


def _fit_curve(temperatures: np.ndarray, values: np.ndarray, step: tuple[float, ...]) -> Curve | None:
    """The shortest series that is close enough. A cold end at which CoolProp's correlation runs wild is cut off."""
    for first in range(0, len(values) // 2, 10):
        kept, wanted = temperatures[first:], values[first:]
        ends = float(kept[0]), float(kept[-1])
        exponent = round(float(np.log(wanted[-1] / wanted[0]) / np.log(ends[1] / ends[0])), 1)
        exponent = exponent if exponent > 0.3 else 0.0
        x, wanted = np.asarray(stretched(kept, *ends)), wanted / kept**exponent
        for degree in range(_MOST_TERMS):
            series = chebyshev.chebfit(x, wanted, degree, w=1 / wanted)
            if np.max(np.abs(chebyshev.chebval(x, series) / wanted - 1)) < _CLOSE_ENOUGH:
                curve = Curve(1.0, exponent, *ends, (series / series[0]).tolist(), step)
                return curve._replace(at_room=float(series[0] * curve.shape(ROOM_TEMPERATURE)))
    return None


def _ideal_limit(state: CoolProp.AbstractState, temperature: float, viscous: bool) -> float:
    """The lowest pressure at which ρ/μ is too far from the ideal gas's, or the gas condenses."""
    dilute = dilute_property(state, state.viscosity, temperature) if viscous else 1.0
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
