"""Solving a case, and the life of a job."""

from dataclasses import asdict
from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel, Field

from jaxbearing.files import case_from_document, result_json
from jaxbearing_app.service.bodies import DESCRIPTION, Body
from jaxbearing_app.service.jobs.admission import admit
from jaxbearing_app.service.limits import Limits
from jaxbearing_app.service.web.guards import PlainJSON
from jaxbearing_app.service.web.state import Shared

router = APIRouter()


class Progress(BaseModel):
    """How far a job is."""

    stage: str = Field(description="What the job is doing, in words")
    done: int = Field(description="Points of a sweep, or steps of an optimisation's stage")
    total: int
    counts: dict[str, int] = Field({}, description="A sweep's points by status")


class Job(BaseModel):
    """A sweep, an optimisation or a fit that the service has accepted."""

    id: str
    name: str
    kind: Literal["sweep", "optimize", "fit"]
    state: Literal["queued", "running", "done", "failed", "cancelled"]
    progress: Progress
    error: str | None = Field(description="Why it failed")
    summary: str | None = Field(description="Its outcome, in words")
    submitted: str = Field(description="In ISO 8601, as are the other two times")
    started: str | None
    finished: str | None


@router.post("/solve", openapi_extra=DESCRIPTION, response_model=dict[str, object])
def solve(service: Shared, body: Body) -> Response:
    """Solve one case. The answer is that of `jaxbearing solve --json`; with no solution, `status` says why."""
    case = case_from_document(body.document())
    return PlainJSON(result_json(case, service.models.solve(case)))


@router.post("/jobs", openapi_extra=DESCRIPTION, status_code=202, response_model=Job)
def submit_job(
    service: Shared,
    body: Body,
    response: Response,
    name: Annotated[str, Query(max_length=200, description="A label for people")] = "",
) -> dict[str, object]:
    """Queue a study that has a [sweep], an [optimize] or a [fit] table. Once it is accepted, it is never lost."""
    service.jobs.check_room()
    plan = admit(body.document(), service.limits)
    job = service.jobs.add(body.data, body.form, plan.kind, name, plan.programs, plan.points)
    response.headers["location"] = f"/jobs/{job.id}"
    return asdict(job)


@router.get("/jobs", response_model=list[Job])
async def list_jobs(service: Shared) -> list[dict[str, object]]:
    """Every job, the oldest first."""
    return [vars(job) for job in service.jobs.all()]


@router.get("/jobs/{id}", response_model=Job)
async def get_job(service: Shared, id: str) -> dict[str, object]:
    """A job's state, its progress and any error."""
    return vars(service.jobs.get(id))


@router.post("/jobs/{id}/cancel", response_model=Job)
def cancel_job(service: Shared, id: str) -> dict[str, object]:
    """Stop a job that is queued or running. The points that a sweep has stored are kept."""
    return vars(service.jobs.cancel(id))


@router.delete("/jobs/{id}", status_code=204)
def delete_job(service: Shared, id: str) -> None:
    """Delete a job that has ended, with its results."""
    service.jobs.remove(id)


@router.get("/limits")
async def get_limits(service: Shared) -> Limits:
    """The most that this service takes."""
    return service.limits
