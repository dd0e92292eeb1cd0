"""One HTML page that needs no other file, no script and no network."""

import base64
import json
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple, TypedDict

import xarray as xr
from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from jaxbearing import Case, Machine, ModeTable, Result, Status
from jaxbearing.plots import drawing, fields, machines
from jaxbearing.plots.measures import figures, measure, points
from jaxbearing.status import explain
from jaxbearing_app.views.report import tables
from jaxbearing_app.views.searches import is_search
from jaxbearing_app.views.sources import plot_result
from optim.report.answer import Answer
from optim.report.plots import plot_search
from sweeps.analysis import reading
from sweeps.analysis.accessor import blind_spot
from sweeps.analysis.plots.sweep import plot_sweep, stability_outputs
from sweeps.analysis.selection import Request, is_line, is_number

_PER_PICTURE, _MOST_DRAWN = 4, 12
_CASE_COLUMNS = ("parameter", "value", "meaning")


class _Refinement(TypedDict):
    points: int
    disagreements: int
    errors: dict[str, float | None]


class Section(NamedTuple):
    """A heading with a sentence, a table or pictures beneath. A column whose name starts with # holds numbers."""

    heading: str
    text: str = ""
    columns: tuple[str, ...] = ()
    rows: tables.Rows | None = None
    pictures: tuple[str, ...] = ()


def data_report(ds: xr.Dataset, title: str) -> str:
    """The report of a sweep, finished or not, or of an optimisation."""
    if is_search(ds):
        # The stores of the first release do not hold the answer.
        answer: Answer = json.loads(ds.attrs.get("answer", "{}"))
        return _page(title, answer.get("warnings", []), chain(_answer_sections(answer), _search_sections(ds)))
    survey = tables.Survey(ds)
    left, total = survey.statuses[Status.not_run], survey.statuses.total()
    alerts = [f"This sweep is not finished: {left:,} of {total:,} points have not been run."] * bool(left)
    return _page(title, alerts, _sweep_sections(ds, survey))


def case_report(case: Case, result: Result, title: str, modes: ModeTable | None = None) -> str:
    """The report of one case that is `ok`, with a machine's `modes` if they are given."""
    sections = [Section("Outputs", "", ("output", "#value", "unit", "meaning"), tables.result_rows(case, result))]
    if isinstance(case, Machine):
        sections.append(Section("Rotor", pictures=(data_url(machines.section(case)),)))
    if modes is not None:
        columns = ("#frequency [Hz]", "#decay rate [1/s]", "#damping ratio", "whirl", "kind")
        sections.append(Section("Modes", " ".join(explain(modes.warnings)), columns, tables.mode_rows(modes)))
    if names := [name for name in fields.pressures_of(case) if name in result.outputs]:
        sections.append(Section("Pressure", pictures=(data_url(plot_result(case, result, names)),)))
    sections.append(Section("Case", "", _CASE_COLUMNS, tables.case_rows(case)))
    return _page(title, explain(result.warnings), iter(sections))


def data_url(figure: Figure) -> str:
    """A picture as an address that holds it."""
    return "data:image/png;base64," + base64.b64encode(drawing.encode(figure, dpi=110)).decode()


def _page(title: str, alerts: list[str], sections: Iterator[Section]) -> str:
    templates = Environment(loader=PackageLoader(__package__, "."), autoescape=True, undefined=StrictUndefined)
    kept = [section for section in sections if section.rows or section.pictures or section.rows is None]
    return templates.get_template("page.html").render(title=title, alerts=alerts, sections=kept)


def _sweep_sections(ds: xr.Dataset, survey: tables.Survey) -> Iterator[Section]:
    yield Section("Design space", "", ("parameter", "dimension", "#values", "range"), tables.space_rows(ds))
    yield Section("Points", "", ("status", "#points", "#share", "meaning"), survey.status_rows())
    yield Section("Warnings", "", ("warning", "#points", "meaning"), survey.warning_rows())
    columns = ("output", "unit", "#least", "#mean", "#greatest", "greatest at")
    yield Section("Outputs", "Over the points that are ok.", columns, survey.output_rows())
    if survey.statuses[Status.ok]:
        for heading, requests in _requests(ds).items():
            yield Section(heading, pictures=tuple(data_url(plot_sweep(ds, request)) for request in requests))
    if check := ds.sweep.refinement:
        yield _refinement(check, blind_spot(ds))
    if base := ds.sweep.study.get("case"):
        text = "It also has a gap_function, which a store cannot hold." * ("gap_function" in base)
        rows = tables.case_rows(reading.base_case(ds), tuple(reading.parameters(ds)))
        yield Section("Case", text, _CASE_COLUMNS, rows)
    versions = json.loads(ds.attrs.get("versions", "{}"))
    yield Section("Made with", "", ("library", "version"), [(str(k), str(v)) for k, v in versions.items()])


def _requests(ds: xr.Dataset) -> dict[str, list[Request]]:
    def groups(names: list[str]) -> list[tuple[str, ...]]:
        return [tuple(names[at : at + _PER_PICTURE]) for at in range(0, min(len(names), _MOST_DRAWN), _PER_PICTURE)]

    names, dims = reading.scalar_outputs(ds), reading.swept_dims(ds)
    gradients = [name for name in reading.outputs(ds) if name not in names and not reading.is_field(ds, name)]
    grid = sum(is_line(ds, dim) and is_number(ds, dim) and ds.sizes[dim] > 2 for dim in dims) > 1
    has_pressure = "case" in ds.sweep.study and all(name in ds for name in fields.with_grids(["pressure"]))
    spread = "trial" in dims and len(dims) > 1
    return {
        "Trends": [Request(group) for group in groups(names)],
        "Maps": [Request(group, kind="map") for group in groups(names) if grid],
        "Stability": [Request(kind="stability")] * bool(stability_outputs(ds)),
        "Scatter under the tolerances": [Request(group, kind="histogram") for group in groups(names) if spread],
        "Gradients": [Request(group) for group in groups(gradients)],
        "Pressure": [Request(("pressure",))] * has_pressure,
    }


def _refinement(check: _Refinement, caveat: str) -> Section:
    text = f"Solved again at another resolution: {points(check['points'])}."
    text += f" {check['disagreements']} more failed there." * bool(check["disagreements"])
    rows: tables.Rows = [
        (name, "infinite in one" if error is None else f"{100 * error:.2g} %")
        for name, error in check["errors"].items()
    ]
    return Section("Accuracy", f"{text} {caveat}".strip(), ("output", "#worst difference"), rows)


def _answer_sections(answer: Answer) -> Iterator[Section]:
    if "design" not in answer:
        yield from [Section("Answer", answer["message"])] if answer else []
        return
    columns = ("", "#at the start", "#at the optimum")
    yield Section("Answer", f"{answer['headline']} {answer['message']}", columns, list(answer["design"]))
    if binding := answer["binding"]:
        yield Section("What holds the design back", "", ("quantity", "restriction", "worth"), list(binding))
    else:
        yield Section("What holds the design back", "No bound, limit or rule of geometry binds.")
    yield Section("Limits", "", ("output", "limit", "#reaches", "binds"), list(answer["limits"]))


def _search_sections(ds: xr.Dataset) -> Iterator[Section]:
    front = "goals" in ds.attrs
    yield Section("Pareto front" if front else "History", pictures=(data_url(plot_search(ds, Request())),))
    if front:
        shown = [
            measure(ds, name) for name, value in ds.data_vars.items() if value.dtype.kind in "iuf" and value.ndim == 1
        ]
        cells = [[figures(value) for value in each.shown(ds[each.name])] for each in shown]
        columns = tuple(f"#{each.name}" + f" [{each.unit}]" * bool(each.unit) for each in shown)
        yield Section("Designs", "", columns, list(zip(*cells, strict=True)))
