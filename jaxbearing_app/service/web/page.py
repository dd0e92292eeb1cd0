"""What the web page asks for. These routes serve that page alone, and are no part of the interface."""

import json
from collections.abc import Mapping
from pathlib import Path

from anyio import to_thread
from fastapi import APIRouter, Response
from fastapi.responses import FileResponse

import sweeps.study
from jaxbearing import Case, CaseError, Result
from jaxbearing.checks import cleaned
from jaxbearing.files import case_from_document, dump_document, read_document
from jaxbearing.plots.fields import pressures_of, with_pressure
from jaxbearing.status import explain
from jaxbearing_app.examples import example_files, first_line
from jaxbearing_app.service.bodies import Body
from jaxbearing_app.service.forms import curves, drawing, fields, hover, offers
from jaxbearing_app.service.jobs.admission import STUDIES
from jaxbearing_app.service.jobs.records import OPTIMUM, PICTURE, STORE
from jaxbearing_app.service.limits import Refusal
from jaxbearing_app.service.web.results import open_data
from jaxbearing_app.service.web.routes import Job
from jaxbearing_app.service.web.state import Shared
from jaxbearing_app.views import sources
from jaxbearing_app.views.report import page as report
from jaxbearing_app.views.report import tables
from sweeps.analysis import reading
from sweeps.analysis.selection import Request

STATIC = Path(__file__).with_name("static")

router = APIRouter()


@router.get("/")
def index() -> Response:
    return FileResponse(STATIC / "index.html")


@router.get("/page/form")
def form() -> dict[str, object]:
    """The declarations that the form is made from, and the examples that can fill it."""
    examples = {path.stem: first_line(path) for path in example_files() if path.suffix == ".toml"}
    return fields.declarations() | {"examples": examples}


@router.get("/page/offers")
def offered_keys(shape: str, kind: str = "", method: str = "full") -> dict[str, list[str]]:
    """The keys and the feeds that fit a bearing."""
    return offers.offers(cleaned("shape", shape), kind and cleaned("kind", kind), cleaned("method", method))


@router.get("/page/examples/{name}")
def example(name: str) -> dict[str, object]:
    """An example's values as the form shows them, and its own study if it has one."""
    path = next((path for path in example_files() if path.name == f"{name}.toml"), None)
    if path is None:
        raise Refusal(404, f"{name[:80]!r} is not an example.", "example")
    document = read_document(path)
    case = sweeps.study.load(path).case if "sweep" in document else case_from_document(document)
    measurements = (path.parent / document["fit"]["table"]).read_text("utf-8") if "fit" in document else ""
    return _opened(case, document) | {"measurements": measurements}


@router.post("/page/open")
def open_file(body: Body) -> dict[str, object]:
    """The same of a user's file."""
    document = body.document()
    try:
        case = case_from_document(document)
    except CaseError:
        if "sweep" not in document:
            raise
        # A sweep may give a key that the case needs. Its outputs wait, since sizing a field would trace the solver.
        case = sweeps.study.from_document(document | {"outputs": []}).case
    return _opened(case, document)


@router.post("/page/save")
def save_file(body: Body) -> Response:
    """The form as a case file, in the units that were typed. One that could not be opened again is refused."""
    case_from_document(document := body.document())
    return Response(dump_document(document), media_type="application/toml")


@router.post("/page/drawing")
def draw_bearing(body: Body) -> object:
    """The bearing to scale. It needs no solve, so it follows the form while a model compiles."""
    return drawing.views(case_from_document(body.document()))


@router.post("/page/curves")
def usual_curves(service: Shared, body: Body, against: str | None = None) -> dict[str, object]:
    """Load, stiffness and flow against the gap or the eccentricity."""
    return curves.usual_curves(case_from_document(body.document()), against, service.models.solve)


@router.post("/page/preview")
async def preview(service: Shared, body: Body) -> dict[str, object]:
    """A case's outputs in shown units, and a picture of its pressure."""

    def solve() -> tuple[Case, Result]:
        case = with_pressure(case_from_document(body.document()))
        return case, service.models.solve(case)

    case, result = await to_thread.run_sync(solve)
    answer: dict[str, object] = {
        "failure": sources.failure(result),
        "warnings": explain(result.warnings),
        "offered": fields.scalars(case.offered_outputs),
        "listed": fields.listed(case.offered_outputs),
        "computed": fields.listed(case.outputs),
        "abscissae": curves.abscissae(case),
    }
    if answer["failure"]:
        return answer | {"rows": [], "picture": None}

    def draw() -> str | None:
        names = [name for name in pressures_of(case) if name in result.outputs]
        return report.data_url(sources.plot_result(case, result, names)) if names else None

    picture = await to_thread.run_sync(draw, limiter=service.drawing_turns)
    return answer | {"rows": tables.result_rows(case, result), "picture": picture}


@router.get("/page/jobs")
def jobs(service: Shared) -> list[dict[str, object]]:
    """The jobs, each with the key that its links need, and whether it has a store and a best design to download."""
    return [
        Job(**vars(job)).model_dump()
        | {"key": service.access.read_key(job.id)}
        | {name: (service.jobs.folder(job) / file).exists() for name, file in (("stored", STORE), ("optimum", OPTIMUM))}
        for job in service.jobs.all()
    ]


@router.get("/page/jobs/{id}/outputs")
def job_outputs(service: Shared, id: str) -> list[str]:
    """What can be drawn of a sweep."""
    job = service.jobs.get(id)
    if job.kind != "sweep":
        raise CaseError("Only a sweep has outputs to choose from.", "id")
    ds = open_data(service, job)
    return [name for name in reading.outputs(ds) if not reading.is_field(ds, name)]


@router.get("/page/jobs/{id}/picture")
async def job_picture(service: Shared, id: str, output: str = "", kind: str = "") -> dict[str, object]:
    """A job's plot, with the values of the points on its curves."""
    job, request = service.jobs.get(id), Request((output,) if output else (), kind=kind or None)

    def draw() -> dict[str, object]:
        if (drawn := service.jobs.folder(job) / PICTURE).is_file():
            return dict(json.loads(drawn.read_bytes()))
        return hover.picture_with_points(sources.plot_data(open_data(service, job), request))

    return await to_thread.run_sync(draw, limiter=service.drawing_turns)


def _opened(case: Case, document: Mapping[str, object]) -> dict[str, object]:
    studies = {name: table for name in STUDIES if isinstance(table := document.get(name), Mapping)}
    # A study that reads a table from a file cannot be submitted.
    own = {name: table for name, table in studies.items() if "table" not in table}
    bounds = fields.typed_bounds(case, studies["fit"].get("vary")) if "fit" in studies.keys() - own else None
    return fields.filled(case) | {"study": own, "fitted": bounds}
