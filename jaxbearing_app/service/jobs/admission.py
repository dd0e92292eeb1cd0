"""Whether a study is valid and within the limits, decided before it is queued and without compiling it."""

import hashlib
import math
from collections.abc import Iterable, Mapping
from contextlib import suppress
from itertools import product
from typing import Any, NamedTuple

import jax

import optim.study
import sweeps.study
from jaxbearing import Case, CaseError
from jaxbearing.files import to_si
from jaxbearing.files.cases import read_outputs
from jaxbearing_app.declarations import find_output
from jaxbearing_app.service.jobs.fits import read_fit
from jaxbearing_app.service.limits import Limits, check_size, refuse_above

STUDIES = ("sweep", "optimize", "fit")


class Plan(NamedTuple):
    """What the queue needs to know of a study. `programs` has a name for each compilation."""

    kind: str
    points: int
    programs: list[str]


def kind_of(document: Mapping[str, object]) -> str:
    """Which kind a study is."""
    kinds = [kind for kind in STUDIES if kind in document]
    if len(kinds) != 1:
        remedy = "Send each as a job of its own." if kinds else "Add one, or send a single case to /solve."
        raise CaseError(f"A job needs exactly one of the tables [sweep], [optimize] and [fit]. {remedy}", "sweep")
    return kinds[0]


def admit(document: dict[str, object], limits: Limits) -> Plan:
    """The plan of a study. It is read with no folder, so one that names a path or a URL is refused."""
    return {"sweep": _sweep, "optimize": _optimisation, "fit": _fit}[kind_of(document)](document, limits)


def _sweep(document: dict[str, object], limits: Limits) -> Plan:
    # Finding the size of a field traces the whole solver, which is the very work that the limits are to bound.
    asked = read_outputs(document.get("outputs"))
    plain = [name for name in asked or () if not ((output := find_output(name)) and output.dims)]
    study = sweeps.study.from_document(document | {"outputs": plain})
    refuse_above(study.points, limits.points, "The number of points", "Give fewer, or split the sweep.", "sweep")
    case, space = study.case.replace(outputs=asked) if plain != (asked or []) else study.case, study.space
    varied = [*(name.removesuffix("_deviation") for name in space.names), *study.gradients]
    counted = {name: space.distinct(name) for name in space.names if name in varied and case.is_static(name, varied)}
    if "method" in counted and "groove_count" in space.names:
        counted["groove_count"] = space.distinct("groove_count")
    purpose = (space.names, study.gradients, study.precision)
    return Plan("sweep", study.points, _programs(case, varied, counted, purpose, limits))


def _optimisation(document: dict[str, Any], limits: Limits) -> Plan:
    study, table = optim.study.from_document(document), document["optimize"]
    work = study.starts * study.max_iterations * study.scenarios * study.configurations * study.points
    what = "The number of points that the optimisation may solve (starts × iterations × scenarios × counts × front)"
    refuse_above(work, limits.points, what, "Give fewer starts or max_iterations.", "optimize")
    points = table.get("operating_points") or []
    settings = [name for point in (points if isinstance(points, list) else [points]) for name in point or ()]
    case, varied = study.case, [*table["vary"], *(table.get("tolerances") or ()), *settings]
    ends = {name: [to_si(name, end, case) for end in pair] for name, pair in table["vary"].items()}
    counted = {
        name: range(math.ceil(low), math.floor(high) + 1)
        for name, (low, high) in ends.items()
        if case.is_static(name, varied)
    }
    goals = [table.get(key) for key in ("maximize", "minimize", "pareto")]
    return Plan("optimize", 0, _programs(case, varied, counted, (goals, list(table.get("subject_to") or ())), limits))


def _fit(document: dict[str, object], limits: Limits) -> Plan:
    case, study = read_fit(document)
    what = "The number of points that the fit may solve (rows × starts × iterations)"
    refuse_above(study.most_solves, limits.points, what, "Give fewer starts or max_iterations.", "fit")
    varied = [*study.conditions, *study.varied]
    counted = {name: study.distinct(name) for name in study.conditions if case.is_static(name, varied)}
    return Plan("fit", 0, _programs(case, varied, counted, "fit", limits))


def _programs(
    case: Case, varied: list[str], counted: Mapping[str, Iterable[object]], purpose: object, limits: Limits
) -> list[str]:
    """Check the size of each model that a study compiles: one for each combination of its counts and choices."""
    choices = [list(values) for values in counted.values()]
    what = f"The number of models to compile (one for each {' and '.join(counted)})"
    refuse_above(math.prod(map(len, choices)), limits.models, what, "Give fewer values.", next(iter(counted), None))
    traced = {name: jax.ShapeDtypeStruct((), float) for name in varied if name not in counted}
    names = []
    for row in product(*choices):

        def look(values: dict[str, jax.Array], row: tuple[object, ...] = row) -> None:
            model = case.replace(**dict(zip(counted, row, strict=True)), **values)
            check_size(model, limits)
            names.append(hashlib.sha256(f"{jax.tree.structure(model)} {varied} {purpose}".encode()).hexdigest()[:16])

        with suppress(CaseError):  # a sweep marks the points of such a combination invalid, and compiles nothing
            jax.eval_shape(look, traced)
    return names
