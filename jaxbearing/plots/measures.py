"""How a stored quantity is shown to people: its name, and its value in µm, rpm or N/µm."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from jaxbearing.declarations import find_output, find_parameter
from jaxbearing.files import from_si
from jaxbearing.printing import figures

_SYMBOLS = {"load_coefficient": "$C_Q$", "stiffness_coefficient": "$k_s$", "eccentricity": "ε", "bearing_number": "Λ"}


@dataclass(frozen=True)
class Measure:
    """A stored value times `factor` is in `unit`, which is empty for a pure number."""

    name: str
    unit: str = ""
    factor: float = 1.0
    words: str = ""

    def shown(self, values: ArrayLike) -> np.ndarray:
        """Numbers in the shown unit; text as it is."""
        values = np.asarray(values)
        return values * self.factor if values.dtype.kind in "iufb" else values

    def text(self, value: ArrayLike) -> str:
        """One value with its unit."""
        shown = self.shown(value).item()
        return shown if isinstance(shown, str) else f"{figures(shown)} {self.unit}".strip()

    @property
    def title(self) -> str:
        """The name, for a picture."""
        return literal(self.words or self.name.replace("_", " "))

    @property
    def label(self) -> str:
        """The name, symbol and unit, for an axis."""
        parts = (self.title, _SYMBOLS.get(self.name), self.unit and f"[{literal(self.unit)}]")
        return " ".join(filter(None, parts))


def measure(ds: xr.Dataset, name: Hashable) -> Measure:
    """The measure of a variable or coordinate."""
    name = str(name)
    attrs = ds[name].attrs
    if attrs.get("output") in ds:
        above = measure(ds, attrs["output"])
        wrt = str(attrs.get("parameter"))
        unit = ds[wrt].attrs.get("units") if wrt in ds.coords else None
        # Without a coordinate to ask, a declared unit is trusted only where it explains the stored one.
        if unit is None and (parameter := find_parameter(wrt)) and _quotient_of(ds, name, parameter.unit):
            unit = parameter.unit
        if unit is not None:
            below = declared_measure(wrt, unit)
            per = f"{above.unit} per {below.unit}".strip() if below.unit else above.unit
            return Measure(name, per, above.factor / below.factor, f"d {above.name} / d {wrt}".replace("_", " "))
    return declared_measure(name, str(attrs.get("units", "")))


def declared_measure(name: str, unit: str) -> Measure:
    """The measure of a name held in `unit`. A function may reuse our names, so the unit must match too."""
    stem = name.removesuffix("_deviation")
    declared = find_parameter(stem) or find_output(stem)
    if declared and declared.shown and unit in (declared.unit, f"{declared.unit}/m"):
        shown = declared.shown + unit.removeprefix(declared.unit)
        return Measure(name, _typeset(shown), float(from_si(1.0, declared.shown)))
    return Measure(name, "" if unit == "1" else unit)


def points(count: int) -> str:
    """A number of points, in words."""
    return f"{count:,} point{'s' * (count != 1)}"


def literal(text: str) -> str:
    """Text that matplotlib will not read as a formula."""
    return text.replace("$", r"\$")


def _quotient_of(ds: xr.Dataset, gradient: str, unit: str) -> bool:
    stored, above = (ds[name].attrs.get("units", "") for name in (gradient, ds[gradient].attrs["output"]))
    if unit == "1":
        return bool(stored == above)
    return stored in (f"{above}/{unit}", f"{above}/({unit})", *["1"] * (above == unit))


def _typeset(unit: str) -> str:
    return unit.replace("*", "·").replace("^2", "²").replace("^3", "³")
