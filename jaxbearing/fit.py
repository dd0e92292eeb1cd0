"""Whether the parts fit together, as smooth margins that an optimiser can keep positive."""

from collections.abc import Iterator
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

import jax.numpy as jnp

from jaxbearing.declarations.parameters import FLAT
from jaxbearing.errors import CaseError
from jaxbearing.parts import Real

if TYPE_CHECKING:
    from jaxbearing.case import Case


class Rule(NamedTuple):
    """A dimensionless `margin` that must be positive, and what to say about `key` if it is not."""

    name: str
    key: str
    margin: Real
    remedy: str


def fit_margins(case: "Case") -> dict[str, Real]:
    """Smooth dimensionless margins, all positive when the geometry can be made."""
    return {rule.name: rule.margin for rule in fit_rules(case, jnp)}


def span(case: "Case", xp: ModuleType = jnp) -> tuple[Real, Real]:
    """The two edges in metres along the surface: from the mid-plane, the equator, or the axis or tip."""
    shape = case["shape"]
    if shape in ("journal", "rectangle", "strip"):
        half = case["length" if shape == "journal" else "width"] / 2
        return -half, half
    radius = case["diameter"] / 2
    if shape in ("sphere", "hemispheres"):
        inner = -case["outer_latitude"] if shape == "sphere" else case["inner_latitude"]
        return radius * inner, radius * case["outer_latitude"]
    return (0.0 if shape == "disc" else case["inner_diameter"] / 2 / _slope(case, xp)), radius / _slope(case, xp)


def _slope(case: "Case", xp: ModuleType) -> Real:
    return xp.sin(case["half_angle"]) if case["shape"] == "cone" else 1.0


def is_central(case: "Case") -> bool:
    """Whether the feed is one insert or orifice at the centre of a disc."""
    return case["shape"] == "disc" and "per_row" in case and "row_diameter" not in case


def row_positions(case: "Case", xp: ModuleType = jnp) -> list[Real]:
    """Where the rows or lines lie, rising, in the measure of `span` (one half of `hemispheres`)."""
    rows, (low, high) = case["rows"], span(case, xp)
    middle = case["row_diameter"] / 2 / _slope(case, xp) if "row_diameter" in case else (low + high) / 2
    if rows == 1:
        return [0.0 if is_central(case) else middle]
    spacing = case["row_latitude"] * case["diameter"] / (rows - 1) if "row_latitude" in case else case["row_spacing"]
    return [middle + (row - (rows - 1) / 2) * spacing for row in range(rows)]


def spot_key(case: "Case") -> str | None:
    """The key that gives the diameter of each round patch of the feed, if it has any."""
    return next((key for key in ("insert_diameter", "pocket_diameter", "orifice_diameter") if key in case), None)


def fit_rules(case: "Case", xp: ModuleType) -> Iterator[Rule]:
    """The rules for this case, computed with `xp` (NumPy for plain values, so that checking compiles nothing)."""
    if "inner_diameter" in case:
        margin = 1 - case["inner_diameter"] / case["diameter"]
        yield Rule("edges_apart", "inner_diameter", margin, "it must be less than diameter.")
    if "inner_latitude" in case:
        margin = case["outer_latitude"] - case["inner_latitude"]
        yield Rule("edges_apart", "inner_latitude", margin, "it must be less than outer_latitude.")
    if "pocket_diameter" in case:
        margin = 1 + 1e-9 - case["orifice_diameter"] / case["pocket_diameter"]
        yield Rule("pocket_holds_orifice", "pocket_diameter", margin, "it must be at least orifice_diameter.")
    if "applied_load" in case and case["shape"] in FLAT:
        margin = case["applied_load"] / (case["ambient_pressure"] * span(case, xp)[1] ** 2)
        yield Rule("pad_is_loaded", "applied_load", margin, "a pad under no load lifts off. Give a positive load.")
    if "free_flow_pressure" in case:
        margin = case["free_flow_pressure"] / case["ambient_pressure"] - 1
        yield Rule("free_flow_driven", "free_flow_pressure", margin, "it is absolute, and must be above ambient.")
    if case["kind"] not in (None, "porous_wall") and case["shape"] != "long_journal":
        _check_placement(case)
        yield from _row_rules(case, xp)


def _check_placement(case: "Case") -> None:
    shape = case["shape"]
    spacing = "row_latitude" if shape == "sphere" else "row_spacing"
    allowed = (spacing, "row_diameter") if shape in ("disc", "annulus", "cone") else (spacing,)
    for key in ("row_spacing", "row_latitude", "row_diameter"):
        if key in case and key not in allowed:
            raise CaseError(f"{key} does not place rows on a {shape}. Use {' or '.join(allowed)}.", key)
    if case["rows"] > 1 and spacing not in case:
        raise CaseError(f"rows = {case['rows']} needs the key '{spacing}'. Add it to [feed].", spacing)
    if shape == "disc" and "row_diameter" not in case and (case["per_row"] != 1 or case["rows"] > 1):
        raise CaseError("A disc's centre holds one insert or orifice. For a ring, give row_diameter.", "row_diameter")


def _row_rules(case: "Case", xp: ModuleType) -> Iterator[Rule]:
    (low, high), rows, spot = span(case, xp), row_positions(case, xp), spot_key(case)
    size, width = case[spot] if spot else 0.0, high - low
    what = {"porous_inserts": "inserts", "orifices": "orifices"}.get(case["kind"], "lines")
    spacing = "row_latitude" if "row_latitude" in case else "row_spacing"
    placing = [key for key in (spacing if len(rows) > 1 else None, "row_diameter", spot) if key and key in case]
    if placing:
        remedy = f"the {what} leave the bearing. Change {' or '.join(placing)}."
        yield Rule("inside_outer_edge", placing[0], (high - rows[-1] - size / 2) / width, remedy)
        if not is_central(case):
            yield Rule("inside_inner_edge", placing[0], (rows[0] - size / 2 - low) / width, remedy)
    if len(rows) > 1:
        remedy = f"the rows of {what} overlap. Raise it" + (f", or lower {spot}." if spot else ".")
        yield Rule("rows_apart", spacing, (rows[1] - rows[0] - size) / width, remedy)
    if spot and not is_central(case):
        remedy = f"the {case['per_row']} {what} of a row overlap or do not fit. Lower it, or per_row."
        yield Rule("neighbours_apart", spot, (_pitch(case, rows, xp) - size) / width, remedy)


def _pitch(case: "Case", rows: list[Real], xp: ModuleType) -> Real:
    """The distance along the surface between neighbours in the most crowded row."""
    shape, count = case["shape"], case["per_row"]
    if shape in ("rectangle", "strip"):
        return (case["length"] if shape == "rectangle" else 1.0) / count
    radius = case["diameter"] / 2
    if shape == "journal":
        return 2 * xp.pi * radius / count
    if shape in ("sphere", "hemispheres"):
        return 2 * radius * xp.arcsin(xp.cos(rows[-1] / radius) * xp.sin(xp.pi / max(count, 2)))
    return 2 * rows[0] * xp.sin(xp.minimum(xp.pi / count * _slope(case, xp), xp.pi / 2))
