"""`jaxbearing serve`: keep models compiled and a cluster running, and take studies over HTTP."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from jaxbearing_app.service.limits import RESOLUTIONS, Limits


def command(
    data: Annotated[Path, typer.Option("--data", metavar="DIR", help="The folder that keeps the jobs.")],
    port: Annotated[int, typer.Option("--port", min=0, max=65535, help="The port; 0 takes a free one.")] = 8000,
    host: Annotated[
        str, typer.Option("--host", help="Where to listen. Beyond loopback, it needs a token.")
    ] = "127.0.0.1",
    token: Annotated[
        str | None, typer.Option("--token", envvar="JAXBEARING_TOKEN", help="The secret that every request needs.")
    ] = None,
    names: Annotated[
        list[str] | None, typer.Option("--allow-host", metavar="NAME", help="A further name of this host. Repeatable.")
    ] = None,
    workers: Annotated[
        int | None,
        typer.Option("--workers", min=0, help="Workers of the embedded cluster. One per core or GPU by default."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="A dask scheduler whose workers see --data.")
    ] = None,
    max_points: Annotated[int, typer.Option("--max-points", min=1, help="Points in one sweep.")] = Limits.points,
    max_resolution: Annotated[str, typer.Option("--max-resolution", help="The finest resolution.")] = Limits.resolution,
    max_queue: Annotated[int, typer.Option("--max-queue", min=1, help="Jobs queued or running.")] = Limits.queue,
    max_models: Annotated[int, typer.Option("--max-models", min=1, help="Compiled models kept.")] = Limits.models,
    max_seconds: Annotated[
        int | None, typer.Option("--max-seconds", min=1, help="Time that one job may run. No limit by default.")
    ] = None,
    device: Annotated[
        str | None, typer.Option("--device", metavar="cpu|gpu", help="For jobs. Default: a GPU if each worker has one.")
    ] = None,
) -> None:
    """Serve solves, sweeps and optimisations over HTTP, with a page."""
    # Each solve takes one thread, so that several can run at once. These are read when JAX and NumPy start.
    os.environ.setdefault("PJRT_NPROC", "1")
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

    from jaxbearing.errors import CaseError, suggest
    from jaxbearing_app.service.addresses import check_token, is_loopback

    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise CaseError("The service needs an extra: pip install 'jaxbearing[service]'.")
    check_token(token)
    if token is None and (names or not is_loopback(host)):
        flag = f"--allow-host {names[0]}" if names and is_loopback(host) else f"--host {host}"
        raise CaseError(
            f"{flag} lets other machines in, so it needs a token. Set JAXBEARING_TOKEN or --token.", "token"
        )
    if max_resolution not in RESOLUTIONS:
        remedy = suggest(max_resolution, RESOLUTIONS)
        raise CaseError(f"--max-resolution {max_resolution!r} is not offered. {remedy}", "max-resolution")
    if scheduler and workers is not None:
        raise CaseError(
            "--workers sizes the embedded cluster, and --scheduler names another. Give only one.", "workers"
        )

    from jaxbearing_app.service.jobs.runner import Cluster
    from jaxbearing_app.service.server import serve
    from jaxbearing_app.service.web.guards import Access

    limits = Limits(
        points=max_points, resolution=max_resolution, queue=max_queue, models=max_models, job_seconds=max_seconds
    )
    serve(host, port, data.absolute(), Access(host, names or (), token), limits, Cluster(workers, scheduler, device))
