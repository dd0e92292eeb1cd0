"""Starting and stopping the service."""

import logging
import signal
import socket
import sys
from contextlib import ExitStack
from pathlib import Path

import jax
import uvicorn
from filelock import FileLock, Timeout

from jaxbearing import CaseError
from jaxbearing.cache import enable_compilation_cache
from jaxbearing_app.service.jobs.records import JobRecords, log
from jaxbearing_app.service.jobs.runner import Cluster
from jaxbearing_app.service.jobs.supervisor import Supervisor
from jaxbearing_app.service.limits import Limits
from jaxbearing_app.service.warm_models import WarmModels
from jaxbearing_app.service.web.app import create_app
from jaxbearing_app.service.web.guards import Access
from jaxbearing_app.service.web.state import Service


def serve(host: str, port: int, data: Path, access: Access, limits: Limits, cluster: Cluster) -> None:
    """Run until Ctrl-C or SIGTERM. The address goes to standard output once requests are taken."""
    _tune()
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(host, port))
        data.mkdir(parents=True, exist_ok=True)
        try:
            stack.enter_context(FileLock(data / "service.lock", timeout=1, fallback_to_soft=False))
        except Timeout:
            raise CaseError(
                f"Another service keeps its jobs in {data}. Stop it, or give another --data.", "data"
            ) from None
        cluster = cluster.checked()
        jobs = JobRecords(data, limits.queue)
        app = create_app(Service(limits, access, jobs, WarmModels(limits)))
        # Uvicorn raises the signal again once it has closed, and the default handler would skip what is below.
        signal.signal(signal.SIGTERM, lambda *_: sys.exit(0))
        supervisor = Supervisor(jobs, cluster, limits.models, limits.job_seconds)
        supervisor.start()
        stack.callback(supervisor.stop)
        name = f"[{host}]" if ":" in host else host
        print(f"http://{name}:{listener.getsockname()[1]}", flush=True)
        log.info("Serving, with the jobs in %s. Ctrl-C stops it, and the next start resumes them.", data)
        # An access log would record the keys in links.
        options = {"log_level": "warning", "access_log": False, "ws": "none", "timeout_graceful_shutdown": 3}
        uvicorn.Server(uvicorn.Config(app, server_header=False, **options)).run([listener])  # type: ignore[arg-type]


def _tune() -> None:
    # Single solves run on the processor, in the thread that asked, and leave any GPU's memory to the jobs.
    jax.config.update("jax_platforms", "cpu")
    jax.config.update("jax_cpu_enable_async_dispatch", False)
    enable_compilation_cache()
    # A thread that traces or draws then yields to a warm solve sooner.
    sys.setswitchinterval(0.001)
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s", "%Y-%m-%d %H:%M:%S"))
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    log.propagate = False


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        reason = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise CaseError(
            f"Cannot listen on {host}, port {port}: {reason}. Give another --port or --host.", "port"
        ) from None
    # Connections inherit this. Without it, an answer's body waits 40 ms for its header to be acknowledged.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
