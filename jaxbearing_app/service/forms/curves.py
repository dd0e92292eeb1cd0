"""The usual curves of a bearing: load, stiffness and flow against its gap or its eccentricity."""

from collections.abc import Callable

import numpy as np

from jaxbearing import Case, CaseError, Machine, Result, Status
from jaxbearing.errors import suggest
from jaxbearing.models import select
from jaxbearing.parts import shape_class
from jaxbearing.plots.fields import with_pressure
from jaxbearing.plots.measures import declared_measure
from jaxbearing.solving import output_unit, parameter_unit
from jaxbearing.status import explain
from jaxbearing_app.views.sources import failure

Solve = Callable[[Case], Result]

_GAP_SHARES = np.linspace(0.2, 2.5, 24)
_ECCENTRICITY_SHARES = np.linspace(1, 18, 18) / 18  # not zero, which may be a symmetry with a model of its own
_FIRST = ("load", "stiffness", "probe_stiffness", "axial_stiffness")
_FLOWS = ("standard_flow", "mass_flow", "outer_flow", "power_loss")  # a bearing with no supply shows its loss
_COSTLY = ("threshold_speed", "margin", "critical_mass", "critical_whirl_ratio", "orbit_radius", "orbit_minimum_gap")


def abscissae(case: Case) -> list[str]:
    """What the curves can be drawn against, the usual one first."""
    if isinstance(case, Machine):
        return [name for name in case.values if name.endswith(".clearance")]
    return ["eccentricity"] * (not shape_class(case["shape"]).is_flat()) + ["clearance"]


def usual_curves(case: Case, against: str | None, solve: Solve) -> dict[str, object]:
    """Each curve in shown units, with None where a point failed, and for each point its failure or its warnings."""
    choices = abscissae(case)
    if (against := against or choices[0]) not in choices:
        raise CaseError(f"No curves are drawn against {against[:80]!r}. {suggest(against[:80], choices)}", "against")
    own, case = _released(case, against, solve)
    values = max(0.9, own) * _ECCENTRICITY_SHARES if against == "eccentricity" else own * _GAP_SHARES
    offered, defaults = case.offered_outputs, select(case).default_outputs(case)
    names = [name for name in _FIRST if name in offered] + [name for name in _FLOWS if name in defaults][:1]
    if "applied_load" in case and "eccentricity" in offered:  # the load is then the same at every clearance
        names = ["eccentricity" if name == "load" else name for name in names]
    # With the outputs of the result above the curves, its compiled model serves for them too.
    same_model = set(names) <= set(case.outputs) and not any(name.endswith(_COSTLY) for name in case.outputs)
    case = with_pressure(case) if same_model else case.replace(outputs=names)
    results: list[Result | None] = []
    notes: list[list[str]] = []
    for value in values:
        try:
            point = case.replace(**{against: float(value)})
        except CaseError as error:
            results.append(None)
            notes.append([str(error)])
            continue
        result = solve(point)
        results.append(result if int(result.status) == Status.ok else None)
        notes.append([failure(result)] if failure(result) else explain(result.warnings))
    across = declared_measure(against, parameter_unit(case, against))
    curves = []
    for name in names:
        shown = declared_measure(name, output_unit(case, name))
        numbers = (np.nan if each is None else float(shown.shown(each[name])) for each in results)
        curves.append({"name": name, "unit": shown.unit, "values": [y if np.isfinite(y) else None for y in numbers]})
    x = {"name": against, "unit": across.unit, "values": across.shown(values).tolist(), "own": across.factor * own}
    return {"x": x, "curves": curves, "notes": notes}


def _released(case: Case, against: str, solve: Solve) -> tuple[float, Case]:
    """The case's own value of `against`, and the case without the keys that would set it or follow it."""
    own, changes = case[against], dict[str, object]()
    if isinstance(case, Machine):
        return float(own), case
    if "applied_load" in case and against in case.offered_outputs:
        # A foil or pads differ around the shaft, so the curves pass through this case only along its own direction.
        place = [against, *["displacement_angle"] * (against == "eccentricity")]
        place = [name for name in place if name in case.offered_outputs]
        solved = solve(with_pressure(case) if set(place) <= set(case.outputs) else case.replace(outputs=place))
        if why := failure(solved):
            raise CaseError(f"The curves lie around the {against} that carries the load. {why}", "applied_load")
        own = float(solved[against])
        changes = {"applied_load": None, "outputs": None} | {name: float(solved[name]) for name in place}
    if "bearing_number" in case and against == "clearance":
        speed = "speed" if shape_class(case["shape"]).turns else "sliding_speed"
        changes[speed] = float(case[speed])
    return float(own), case.replace(**changes)
