"""What the web page asks for. These routes serve that page alone, and are no part of the interface."""

from dataclasses import MISSING, fields
from pathlib import Path

from anyio import to_thread
from fastapi import APIRouter, Response
from fastapi.responses import FileResponse

import sweeps.study
from jaxbearing import OUTPUTS, PARAMETERS, Case, CaseError, Result
from jaxbearing.checks import declared
from jaxbearing.declarations import ALTERNATIVES, Parameter
from jaxbearing.files import case_from_document, from_si, read_document
from jaxbearing.files.quantities import units_of
from jaxbearing.parts import LABEL_KEYS, TABLES
from jaxbearing.plots.fields import with_pressure
from jaxbearing.status import explain
from jaxbearing_app.declarations import declared_output
from jaxbearing_app.examples import example_files, first_line
from jaxbearing_app.service.bodies import Body
from jaxbearing_app.service.jobs.records import OPTIMUM, STORE
from jaxbearing_app.service.limits import Refusal
from jaxbearing_app.service.web.results import open_data
from jaxbearing_app.service.web.routes import Job
from jaxbearing_app.service.web.state import Shared
from jaxbearing_app.views import sources
from jaxbearing_app.views.report import page as report
from jaxbearing_app.views.report import tables
from sweeps.analysis import reading

STATIC = Path(__file__).with_name("static")

router = APIRouter()


@router.get("/")
def index() -> Response:
    return FileResponse(STATIC / "index.html")


@router.get("/page/form")
def form() -> dict[str, object]:
    """The declarations that the form is made from, and the examples that can fill it."""
    # The form has no named tables, so it leaves out zones and what feeds them.
    offered = {name: each for name, each in PARAMETERS.items() if each.kind != "function" and name != "into"}
    examples = [path for path in example_files() if path.suffix == ".toml" and "zones" not in read_document(path)]
    return {
        "parameters": {name: _declaration(parameter) for name, parameter in offered.items()},
        "outputs": {name: {"meaning": o.meaning, "units": _units(name)} for name, o in OUTPUTS.items() if not o.dims},
        "parts": {
            table: {
                label: {key.name: key.default is MISSING for key in fields(part) if key.name in offered}  # type: ignore[arg-type]
                for label, part in parts.items()
            }
            for table, parts in TABLES.items()
        },
        "labels": LABEL_KEYS,
        "alternatives": ALTERNATIVES,
        "examples": {path.stem: first_line(path) for path in examples},
    }


@router.get("/page/examples/{name}")
def example(name: str) -> dict[str, object]:
    """An example's values as the form shows them, and its own study if it has one."""
    path = next((path for path in example_files() if path.name == f"{name}.toml"), None)
    if path is None:
        raise Refusal(404, f"{name[:80]!r} is not an example.", "example")
    document = read_document(path)
    case = sweeps.study.load(path).case if "sweep" in document else case_from_document(document)
    # A study that reads a table from a file cannot be submitted.
    own = [name for name in ("sweep", "optimize") if name in document and "table" not in document[name]]
    return {
        "values": {key: _typed(case, key) for key in case.values},
        "outputs": [output for output in case.outputs if not declared_output(output).dims],
        "offered": case.offered_outputs,
        "study": {name: document[name] for name in own},
    }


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
        "offered": case.offered_outputs,
    }
    if answer["failure"]:
        return answer | {"rows": [], "picture": None}

    def draw() -> str | None:
        return (
            report.data_url(sources.plot_result(case, result, ["pressure"])) if "pressure" in result.outputs else None
        )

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


def _declaration(parameter: Parameter) -> dict[str, object]:
    default = parameter.default
    if parameter.kind == "real" and default is not None:
        default = f"{from_si(default, parameter.shown):.10g}"
    described = {key: getattr(parameter, key) for key in ("table", "meaning", "kind", "choices")}
    return described | {"units": _units(parameter.name), "default": default, "open": parameter.lookup is not None}


def _units(name: str) -> dict[str, str]:
    """The shown unit, under "" for most shapes and under its own name for each shape that differs."""
    usual = units_of(name, None)[1]
    special = {shape: units_of(name, {"shape": shape})[1] for shape in TABLES["bearing"]}
    return {"": "" if usual == "1" else usual} | {shape: unit for shape, unit in special.items() if unit != usual}


def _typed(case: Case, name: str) -> str:
    if declared(name).kind != "real":
        return str(case[name])
    number = f"{from_si(case[name], declared(name).shown):.10g}"
    if name == "supply_pressure" and case[name] <= case["ambient_pressure"]:
        return f"{number} bar abs"
    # The reader questions 1.234 rpm, in case the point separates thousands.
    return number + "0" * (declared(name).shown == "rpm" and len(number.partition(".")[2]) == 3 and "e" not in number)
