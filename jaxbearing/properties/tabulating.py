"""A fluid's `Table`, from CoolProp. Importing this module imports CoolProp, which takes seconds."""

from contextlib import suppress

import numpy as np
from CoolProp import CoolProp
from jaxtyping import Bool, Float
from scipy.interpolate import BSpline, CubicSpline, make_interp_spline
from scipy.optimize import brentq

from jaxbearing.properties.fitting import COLDEST, HIGHEST_PRESSURE, HOTTEST, dilute_property
from jaxbearing.properties.table import COLUMNS, CRITICAL_WIDTH, FIELDS, ROWS, STRETCH, Table

_TOLERANCE = 2.5e-4  # half of what an isotherm promises
_PAST_SATURATION, _DENSEST = 1.02, 3.0  # times the vapour's density, and the critical one
_NEW_CORRELATION = {"Helium": (100.0, 300.0)}  # the temperatures at which CoolProp's viscosity has a step or a kink
_SHARES = np.arange(COLUMNS + 1) / COLUMNS
_CENTRES = (_SHARES[1:] + _SHARES[:-1]) / 2


def tabulate(name: str, viscous: bool) -> Table:
    """The table of a fluid. If it is not `viscous`, its viscosity is stored as one."""
    state = CoolProp.AbstractState("HEOS", name)
    coldest, hottest, critical = max(state.Tmin(), COLDEST), min(state.Tmax(), HOTTEST), state.T_critical()
    inner = [t for t in (critical, *_NEW_CORRELATION.get(state.name(), ())) if coldest < t < hottest]
    breaks = np.array([coldest, *inner, hottest])
    blocks = [_block(state, breaks[k], breaks[k + 1], viscous) for k in range(len(breaks) - 1)]
    lines, coefficients, inexact = (np.stack(arrays) for arrays in zip(*blocks, strict=True))
    constants = (state.gas_constant() / state.molar_mass(), critical, min(state.pmax(), HIGHEST_PRESSURE))
    return Table(*constants, breaks, lines, np.moveaxis(coefficients, -1, 0), inexact)


def _block(
    state: CoolProp.AbstractState, coldest: float, hottest: float, viscous: bool
) -> tuple[Float[np.ndarray, "rows 2"], Float[np.ndarray, "rows columns fields"], Bool[np.ndarray, "rows columns"]]:
    temperatures = _graded(coldest, hottest, state.T_critical())
    edges = np.array([_edges(state, t, coldest < state.T_critical()) for t in temperatures])
    lines = _spline(_filled(edges[::2]))
    tops, boils = lines(np.arange(2 * ROWS + 1) / (2 * ROWS)).T

    def sampled(first: int, shares: Float[np.ndarray, " shares"]) -> Float[np.ndarray, "rows shares fields"]:
        rows = zip(temperatures[first::2], np.exp(tops[first::2]), strict=True)
        return np.array([[_fields(state, t, top * share, viscous) for share in shares] for t, top in rows])

    nodes = _filled(sampled(0, _SHARES))
    log_viscosity, stiffness = (nodes[..., FIELDS.index(name)] for name in ("log_viscosity", "stiffness"))
    nodes[..., FIELDS.index("potential")] = _potential(stiffness * np.exp(log_viscosity[:, :1] - log_viscosity))
    nodes[..., FIELDS.index("plain_potential")] = _potential(stiffness)
    by_temperature = _spline(np.moveaxis(_spline(np.moveaxis(nodes, 1, 0)).c, 0, 1))

    between = by_temperature((np.arange(ROWS) + 0.5) / ROWS)
    got = np.moveaxis(BSpline(_knots(COLUMNS), between, 3, axis=1)(_CENTRES), -1, 0)
    wanted = dict(zip(FIELDS, np.moveaxis(sampled(1, _CENTRES), -1, 0), strict=True))
    miss = {name: np.abs(value - wanted[name]) for name, value in zip(FIELDS, got, strict=True)}
    # At a given pressure, an error in Z moves the density the more, the softer the fluid is.
    exact = (miss["compressibility"] < _TOLERANCE * wanted["stiffness"]) & (miss["log_viscosity"] < _TOLERANCE)
    exact[:, -1] &= np.abs(boils - edges[:, 1])[1::2] < _TOLERANCE
    return lines.c, by_temperature.c, ~exact


def _graded(coldest: float, hottest: float, critical: float) -> Float[np.ndarray, " temperatures"]:
    """The temperatures of the rows and of the centres between them, which crowd toward the critical one."""

    def graded(log: float, less: float = 0.0) -> float:
        return float(np.arcsinh(log / CRITICAL_WIDTH)) + STRETCH * log - less

    # The ends stay just inside, on their own side of a change of correlation.
    ends = (graded(np.log(coldest / critical) + 1e-9), graded(np.log(hottest / critical) - 1e-9))
    return critical * np.exp([brentq(graded, -10, 10, (y,)) for y in np.linspace(*ends, 2 * ROWS + 1)])


def _edges(state: CoolProp.AbstractState, temperature: float, subcritical: bool) -> tuple[float, float]:
    """The logarithms of the top density, which is smooth, and of the saturation pressure, if there is one."""
    critical, densest = state.T_critical(), _DENSEST * state.rhomass_critical()
    if subcritical:
        state.unspecify_phase()
        top = boils = np.nan
        with suppress(ValueError):
            # The vapour's density has a cusp at the critical point, which this rounds off.
            rounded = critical - np.hypot(critical - temperature, CRITICAL_WIDTH * critical / 2)
            state.update(CoolProp.QT_INPUTS, 1, max(rounded, state.Tmin()))
            top = _PAST_SATURATION * state.rhomass()
            state.update(CoolProp.QT_INPUTS, 1, temperature)
            boils = state.p()
        return (np.log(top), np.log(boils)) if min(top, boils) > 0 else (np.nan, np.nan)

    def inverse_density(density: float) -> float:
        """Of an ideal gas at the highest pressure, with this density's compressibility."""
        state.update(CoolProp.DmassT_INPUTS, density, temperature)
        return max(state.p(), 0) / density / (1.5 * min(state.pmax(), HIGHEST_PRESSURE))

    state.specify_phase(CoolProp.iphase_gas)
    # A smooth minimum of the densest fluid and the one at the highest pressure.
    top = brentq(lambda x: (x / densest) ** 2 + (x * inverse_density(x)) ** 2 - 1, 1e-4 * densest, densest)
    return np.log(top), 0.0


def _fields(state: CoolProp.AbstractState, temperature: float, density: float, viscous: bool) -> list[float]:
    """The `FIELDS`, but for the potentials. One that CoolProp cannot give is NaN."""
    constant, values = state.gas_constant() / state.molar_mass(), dict.fromkeys(FIELDS, np.nan)
    values["potential"] = values["plain_potential"] = 1.0
    if not viscous:
        values["log_viscosity"] = 0.0
    elif density == 0:
        values["log_viscosity"] = np.log(dilute_property(state, state.viscosity, temperature))
    state.specify_phase(CoolProp.iphase_gas)
    with suppress(ValueError), np.errstate(invalid="ignore"):
        state.update(CoolProp.DmassT_INPUTS, max(density, 1e-30), temperature)
        by_temperature = state.first_partial_deriv(CoolProp.iP, CoolProp.iT, CoolProp.iDmass)
        by_density = state.first_partial_deriv(CoolProp.iP, CoolProp.iDmass, CoolProp.iT)
        values["compressibility"] = state.compressibility_factor()
        values["heating"] = by_temperature / (state.rhomass() * constant)
        values["stiffness"] = by_density / (constant * temperature)
        values["residual_heat"] = (state.cvmass() - state.cp0mass()) / constant + 1
        values["log_sound"] = np.log(state.speed_sound())
        if viscous and density > 0:
            values["log_viscosity"] = np.log(state.viscosity())
    return list(values.values())


def _potential(slope: Float[np.ndarray, "rows shares"]) -> Float[np.ndarray, "rows shares"]:
    """√(2 ∫ s · slope ds)/s. Gauss's rule is exact for s times a cubic."""
    points, weights = np.polynomial.legendre.leggauss(3)
    shares = _CENTRES[:, None] + points / (2 * COLUMNS)
    cells = (CubicSpline(_SHARES, slope, axis=1)(shares) * shares) @ weights / COLUMNS
    return np.sqrt(np.maximum(np.column_stack([slope[:, 0], np.cumsum(cells, axis=1) / _SHARES[1:] ** 2]), 1e-12))


def _filled(values: Float[np.ndarray, "rows ..."]) -> Float[np.ndarray, "rows ..."]:
    """With gaps bridged from the rows around them. The check at the cells' centres marks what that spoils."""
    columns, rows = values.reshape(len(values), -1).copy(), np.arange(len(values))
    for column in columns.T:
        known = np.isfinite(column)
        column[~known] = np.interp(rows[~known], rows[known], column[known]) if known.any() else 0.0
    return columns.reshape(values.shape)


def _knots(intervals: int) -> Float[np.ndarray, " knots"]:
    return np.arange(-3, intervals + 4) / intervals


def _spline(values: Float[np.ndarray, "points ..."]) -> BSpline:
    """The cubic spline through values that are evenly spaced from 0 to 1, on even knots."""
    intervals = len(values) - 1
    points = np.arange(intervals + 1) / intervals
    slopes = CubicSpline(points, values)([0, 1], 1)
    return make_interp_spline(points, values, t=_knots(intervals), bc_type=([(1, slopes[0])], [(1, slopes[1])]))
