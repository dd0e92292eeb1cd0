"""`jaxbearing submit`: send a study to a service, follow it, and fetch its result."""

import json
import tempfile
import time
import zipfile
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from urllib.parse import quote, urlencode

import typer

from jaxbearing_app.writing import check_free, drafted

if TYPE_CHECKING:
    from jaxbearing_app.service.client import Client, Job

_FORMS = {
    "sweep": (".zarr", ".zip", ".csv"),
    "optimize": (".json", ".toml", ".zarr", ".zip", ".csv"),
    "fit": (".json", ".toml"),
}
_OUTAGE = 120  # seconds for which a service may be away, as it is while it restarts


def command(
    path: Annotated[Path, typer.Argument(metavar="STUDY", help="A case file with [sweep], [optimize] or [fit].")],
    url: Annotated[str, typer.Option("--url", metavar="URL", help="The service, as http://HOST:PORT.")],
    token: Annotated[
        str | None, typer.Option("--token", metavar="TOKEN", envvar="JAXBEARING_TOKEN", help="The service's token.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option("--out", "-o", help="Save a store as .zarr, .zip or .csv; an optimum or a fit as .json or .toml."),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace a file that exists; never a store.")] = False,
    wait: Annotated[bool, typer.Option("--wait/--no-wait", help="Follow the job to its end.")] = True,
) -> None:
    """Run a study on a service. Prints the job's id."""
    from jaxbearing import CaseError
    from jaxbearing.files import read_document
    from jaxbearing_app.service.client import Client, printable

    client, document = Client(url, token), read_document(path)
    if out:
        if not wait:
            raise CaseError("--out saves a result, and --no-wait does not wait for one. Give only one.", "out")
        forms = next((_FORMS[kind] for kind in _FORMS if kind in document), _FORMS["optimize"])
        if out.suffix.lower() not in forms:
            raise CaseError(f"--out {out} names no form of this result. End it in one of: {', '.join(forms)}.", "out")
        check_free(out, overwrite and out.suffix.lower() != ".zarr")
    # The tables are sent rather than the file, which may be a pipe that can be read only once.
    body = json.dumps(document, default=str).encode()
    job = client.job("/jobs?" + urlencode({"name": path.stem[:200]}, errors="replace"), body, "json")
    route = f"/jobs/{quote(str(job['id']), safe='')}"
    typer.echo(printable(job["id"]))
    if not wait:
        return
    try:
        job = _follow(client, route, job)
    except KeyboardInterrupt:
        typer.echo(f"The job goes on. To stop it, POST to {client.url}{route}/cancel", err=True)
        raise
    if (summary := job.get("summary")) and summary not in (job.get("error") or ""):
        typer.echo(printable(summary), err=job["kind"] == "sweep")
    if job["state"] != "done":
        typer.echo(printable(f"The job is {job['state']}. {job.get('error') or ''}".strip()), err=True)
        raise typer.Exit(1)
    if out:
        _save(client, f"{route}/result", out, overwrite)
    typer.echo(f"Saved as {out}." if out else f"The result is at {client.url}{route}/result", err=True)


def _follow(client: "Client", route: str, job: "Job") -> "Job":
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import MofNCompleteColumn, Progress

    from jaxbearing_app.service.client import Unreachable, printable

    heard = time.monotonic()
    with Progress(*Progress.get_default_columns(), MofNCompleteColumn(), console=Console(stderr=True)) as bar:
        task = bar.add_task("")
        while True:
            progress = job["progress"]
            stage = progress["stage"] if job["state"] == "running" else ""
            words = escape(printable(stage or job["state"]))
            bar.update(task, description=words, completed=progress["done"], total=progress["total"])
            if job["state"] not in ("queued", "running"):
                return job
            time.sleep(0.4)
            try:
                job, heard = client.job(route), time.monotonic()
            except Unreachable as error:
                if time.monotonic() - heard > _OUTAGE:
                    raise Unreachable(f"{error} The job is kept, and resumes when the service does.", "url") from None


def _save(client: "Client", route: str, out: Path, overwrite: bool) -> None:
    if out.suffix.lower() != ".zarr":
        with drafted(out) as draft:
            client.download(f"{route}?format={out.suffix.lower()[1:]}", draft)
            check_free(out, overwrite)
        return
    with tempfile.TemporaryDirectory(prefix=f".{out.name}.", dir=out.parent) as folder:
        archive, store = Path(folder, "store.zip"), Path(folder, "store")
        client.download(f"{route}?format=zip", archive)
        with zipfile.ZipFile(archive) as files:
            files.extractall(store)
        check_free(out, overwrite=False)
        store.rename(out)
