"""Pint's quantities, as the text that a file would hold. Pint is never imported here: whoever has one has loaded it."""

import sys
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from jaxbearing.errors import CaseError

if TYPE_CHECKING:
    from pint import Quantity


def is_quantity(value: object) -> "TypeGuard[Quantity]":
    """Whether this is a quantity, of any registry."""
    pint = sys.modules.get("pint")
    return pint is not None and isinstance(value, pint.facets.plain.PlainQuantity)


def converts(quantity: "Quantity", si: str) -> bool:
    """Whether pint's own conversion is right. It takes a radian for 1, and so would take 50 Hz for 50 rad/s."""
    one, other = (type(quantity)(1.0, unit).to_root_units().units for unit in (quantity.units, _plain(si)))
    return bool(one == other)


def as_text(quantity: "Quantity", si: str, difference: bool) -> str:
    """One quantity for the reader: in the unit `si` if it converts to that, and otherwise in its own."""
    magnitude = np.asarray(quantity.magnitude)
    if magnitude.ndim or magnitude.dtype.kind not in "iuf":
        raise CaseError("it is not one number")
    quantity = type(quantity)(float(magnitude), quantity.units)
    if not converts(quantity, si):
        return f"{quantity.magnitude:.17e} {quantity.units:~C}".strip()
    if difference:
        quantity = quantity - type(quantity)(0.0, quantity.units)
    if quantity.m_as(_plain(si)) == quantity.magnitude:
        return f"{quantity.magnitude:.17e} {_plain(si)}".strip()
    # Fifteen digits drop the rounding of the conversion, so that 45 µm is the float 45e-6, as in a file.
    units = [_plain(si), *{"rad": ["deg"], "rad/s": ["rpm"]}.get(si, [])]
    unit = min(units, key=lambda unit: len(f"{quantity.m_as(unit):.15g}".lstrip("0.")))
    return f"{quantity.m_as(unit):.14e} {unit}".strip()


def _plain(si: str) -> str:
    return "" if si in ("1", "SI") else si
