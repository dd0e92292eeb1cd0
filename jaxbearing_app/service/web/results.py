"""What a job has made: its store, its downloads, its pictures and its report."""

import io
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import xarray as xr
from anyio import to_thread
from fastapi import APIRouter, Query, Response
from fastapi.responses import FileResponse, HTMLResponse, StreamingResponse

from jaxbearing import CaseError
from jaxbearing.plots import drawing
from jaxbearing_app.service.jobs.records import OPTIMUM, RESULT, STORE, Job
from jaxbearing_app.service.limits import Refusal
from jaxbearing_app.service.web.state import Service, Shared
from jaxbearing_app.views import export, sources
from jaxbearing_app.views.report import page as report
from sweeps import DamagedStore
from sweeps.analysis.selection import Request, read_pairs
from sweeps.storage.location import Location
from sweeps.storage.reading import laid_out

if TYPE_CHECKING:
    from typing_extensions import Buffer

router = APIRouter(prefix="/jobs/{id}")

_REPORT_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; frame-ancestors 'none'"
_FILES = {"json": (RESULT, "application/json"), "toml": (OPTIMUM, "application/toml")}


@router.get("/result", response_class=Response)
def download_result(service: Shared, id: str, format: Literal["zip", "csv", "json", "toml"] | None = None) -> Response:
    """The result of a job that has ended.

    `zip` (a sweep's default) is the store, and `csv` is its export. An optimisation also has `json` (its default), as
    `jaxbearing optimize --json` prints it, and `toml`, the best design as a case file.
    """
    job = service.jobs.wait_for_rest(id, "Wait until it ends; a sweep's store can be read meanwhile.")
    form = format or ("zip" if job.kind == "sweep" else "json")
    headers = {"content-disposition": f'attachment; filename="{job.id}.{form}"'}
    if form in _FILES:
        path = service.jobs.folder(job) / _FILES[form][0]
        if not path.is_file():
            raise Refusal(404, f"Job {job.id} ({job.kind}, {job.state}) has no result as {form}.", "format")
        return FileResponse(path, headers=headers, media_type=_FILES[form][1])
    ds = open_data(service, job)
    if form == "csv":
        rows = export.csv_text(ds, export.chosen(ds, (), flat=True)[0])
        return StreamingResponse(rows, headers=headers, media_type="text/csv")
    return StreamingResponse(_zipped(service.jobs.folder(job) / STORE), headers=headers, media_type="application/zip")


@router.get("/store/{key:path}", response_class=Response)
@router.head("/store/{key:path}", include_in_schema=False)
def read_store(service: Shared, id: str, key: str) -> Response:
    """One file of the job's store, finished or not, so that `xarray.open_zarr` opens /jobs/ID/store."""
    job = service.jobs.get(id)
    store = (service.jobs.folder(job) / STORE).resolve()
    try:
        path = (store / key).resolve()
        name = path.relative_to(store).as_posix()
        # Checked here, since xarray would read a chunk that is missing as empty.
        if job.kind == "sweep":
            data = laid_out(Location.of(store)).read(name)
        else:
            sources.open_data(str(store))
            data = path.read_bytes()
    except DamagedStore as error:
        raise _damaged(service, job, error) from None
    except (OSError, ValueError):
        data = None
    if data is None:
        raise Refusal(404, "The store has no such file.")
    return Response(data, media_type="application/octet-stream")


@router.get("/plot", response_class=Response, responses={200: {"content": {"image/png": {}}}})
async def plot_job(
    service: Shared,
    id: str,
    output: Annotated[list[str] | None, Query()] = None,
    x: str | None = None,
    y: str | None = None,
    by: str | None = None,
    at: Annotated[list[str] | None, Query()] = None,
    kind: str | None = None,
) -> Response:
    """A picture of what is stored so far. The parameters are the flags of `jaxbearing plot`."""
    job, request = service.jobs.get(id), Request(tuple(output or ()), x, y, by, read_pairs(at or ()), kind)

    def draw() -> bytes:
        return drawing.encode(sources.plot_data(open_data(service, job), request), dpi=110)

    return Response(await to_thread.run_sync(draw, limiter=service.drawing_turns), media_type="image/png")


@router.get("/report", response_class=HTMLResponse)
async def report_job(service: Shared, id: str) -> Response:
    """The page that `jaxbearing report` makes of what is stored so far."""
    job = service.jobs.get(id)

    def write() -> str:
        return report.data_report(open_data(service, job), job.name or f"Job {job.id}")

    page = await to_thread.run_sync(write, limiter=service.drawing_turns)
    return HTMLResponse(page, headers={"content-security-policy": _REPORT_POLICY})


def open_data(service: Service, job: Job) -> xr.Dataset:
    """A job's store."""
    try:
        return sources.open_data(str(service.jobs.folder(job) / STORE))
    except DamagedStore as error:
        raise _damaged(service, job, error) from None
    except CaseError:
        raise Refusal(409, f"Job {job.id} is {job.state}, and has stored nothing.") from None


def _damaged(service: Service, job: Job, error: DamagedStore) -> Refusal:
    faults = str(error).removeprefix(f"The store {(service.jobs.folder(job) / STORE).resolve()} ").partition(". ")[0]
    return Refusal(409, f"The store of job {job.id} {faults}. Submit its study again.", "store")


class _StreamBuffer(io.RawIOBase):
    """A file that is emptied as it is written."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def write(self, data: "Buffer") -> int:
        self._parts.append(bytes(data))
        return len(self._parts[-1])

    def drain(self) -> bytes:
        data, self._parts = b"".join(self._parts), []
        return data


def _zipped(store: Path) -> Iterator[bytes]:
    """The store as an archive, one chunk in memory at a time. The chunks are compressed already."""
    buffer = _StreamBuffer()
    with zipfile.ZipFile(buffer, "w") as archive:
        for path in sorted(store.rglob("*")):
            if path.is_file() and not path.name.endswith(".partial"):
                archive.write(path, path.relative_to(store))
                yield buffer.drain()
    yield buffer.drain()
