"""The process that runs the jobs. It holds the cluster, so a job that kills it cannot take the service along."""

import json
import multiprocessing
import os
import queue
import signal
import threading
import time
import traceback
import warnings
from contextlib import ExitStack, suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TYPE_CHECKING

from jaxbearing import CaseError
from jaxbearing.cache import enable_compilation_cache
from jaxbearing.files import parse_document
from jaxbearing.status import CAUTION_MEANINGS
from jaxbearing_app.service.jobs.records import OPTIMUM, PICTURE, RESULT, STORE, Changes, Progress, write_durably

if TYPE_CHECKING:
    from distributed import Client

    import optim
    import sweeps

_NICENESS = 10  # so that a single solve goes ahead of a job


@dataclass(frozen=True)
class Cluster:
    """Where jobs run: on another `scheduler`, or on embedded `workers` (none means the runner itself)."""

    workers: int | None = None
    scheduler: str | None = None
    device: str | None = None

    def connect(self, stack: ExitStack) -> "Client | None":
        """A client, which lasts as long as `stack`."""
        from distributed import Client

        import sweeps

        if not self.scheduler:
            return None if self.workers == 0 else stack.enter_context(sweeps.local_cluster(self.workers, self.device))
        try:
            client = Client(self.scheduler, timeout=10, set_as_default=False)
        except (OSError, ValueError) as error:
            raise CaseError(f"--scheduler {self.scheduler} does not answer ({error}). Start it.", "scheduler") from None
        stack.callback(client.close)
        return client

    def checked(self) -> "Cluster":
        """The same with its device chosen. A scheduler or a GPU that is not there is refused."""
        from sweeps.devices import check_name, local_device

        if not self.scheduler:
            return replace(self, device=local_device(self.device, self.workers))
        check_name(self.device)
        with ExitStack() as stack:
            self.connect(stack)
        return self


def work(pipe: Connection, cluster: Cluster) -> None:
    """Run each job that comes down the pipe, and answer with its progress and its end."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the service's to handle
    # A spawned process gives its locks names, and the compressor's would be reported as leaked when it is killed.
    multiprocessing.set_start_method(None, force=True)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    jobs: queue.SimpleQueue[tuple[Path, str, threading.Event]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(pipe, jobs), daemon=True).start()
    enable_compilation_cache()
    runner = _Runner(pipe, cluster)
    with suppress(Exception):  # the first job tries again, and carries the error
        runner.client()
    while True:
        pipe.send(("end", runner.run(*jobs.get())))


def _listen(pipe: Connection, jobs: "queue.SimpleQueue[tuple[Path, str, threading.Event]]") -> None:
    cancel = threading.Event()
    try:
        while True:
            if (message := pipe.recv()) == "cancel":
                cancel.set()
            else:
                jobs.put((message[0], message[1], cancel := threading.Event()))
    finally:
        # The service has gone, perhaps by kill -9. Its successor needs the store's lock, and the workers end with us.
        os._exit(0)


def _outcome(result: "optim.Optimum | optim.Front | optim.Fit") -> Changes:
    summary = "\n".join([result.summary(), *(f"Warning: {warning}" for warning in result.warnings)])
    if result.ok:
        return {"state": "done", "summary": summary}
    return {"state": "failed", "summary": summary, "error": f"No solution ({result.status}). {result.message}"}


class _Runner:
    def __init__(self, pipe: Connection, cluster: Cluster) -> None:
        self._pipe, self._cluster, self._stack = pipe, cluster, ExitStack()
        self._client: Client | None = None
        self._told, self._last = 0.0, Progress()

    def client(self) -> "Client | None":
        if self._client is None or self._client.status != "running":
            self._stack.close()
            self._client = self._cluster.connect(self._stack)
        return self._client

    def run(self, folder: Path, form: str, cancel: threading.Event) -> Changes:
        """How the job ended."""
        import sweeps

        self._last = {}
        try:
            document = parse_document((folder / f"study.{form}").read_bytes(), form)
            run = self._sweep if "sweep" in document else self._fit if "fit" in document else self._optimise
            return run(document, folder, cancel)
        except sweeps.Cancelled:
            self._wait_for_workers()
            return {"state": "cancelled"}
        except CaseError as error:
            reason = str(error)
        except Exception as error:
            traceback.print_exc()
            reason = str(error) if isinstance(error, sweeps.SweepError) else f"{type(error).__name__}: {error}"
            self._client = None  # the next job gets a fresh cluster, in case this one was the cause
        finally:
            if self._last:
                self._pipe.send(("progress", self._last))
        return {"state": "failed", "error": reason.replace(f"{folder}{os.sep}", "")}

    def _wait_for_workers(self) -> None:
        """A worker that compiles cannot stop. If this waits too long, the supervisor ends it and this process."""
        from sweeps.execution.cluster import is_busy

        while self._client and not self._cluster.scheduler and is_busy(self._client):
            time.sleep(0.1)

    def _sweep(self, document: dict[str, object], folder: Path, cancel: threading.Event) -> Changes:
        import sweeps.storage.reading
        import sweeps.study

        client = self.client()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sweeps.SweepWarning)
            sweeps.study.from_document(document).run(
                folder / STORE,
                client=client,
                workers=None if client else 0,
                device=self._cluster.device,
                progress=self._tell,
                cancel=cancel,
            )
        counts = ", ".join(f"{count:,} {name}" for name, count in self._last["counts"].items() if count)
        notes = [f"Warning: {each.message}" for each in caught if each.category is sweeps.SweepWarning]
        for flag, count in sweeps.storage.reading.warned(folder / STORE).items():
            notes.append(f"Warning at {count:,} of them: {CAUTION_MEANINGS[flag]}")
        return {"state": "done", "summary": "\n".join([f"Points: {counts}.", *notes])}

    def _optimise(self, document: dict[str, object], folder: Path, cancel: threading.Event) -> Changes:
        import optim.report.storing
        import optim.study

        study, device = optim.study.from_document(document), self._cluster.device
        result = study.run(client=self.client(), workers=0, device=device, progress=self._tell, cancel=cancel)
        write_durably(folder / RESULT, json.dumps(result.to_json(), allow_nan=False).encode())
        if isinstance(result, optim.Optimum) and result.case is not None:
            write_durably(folder / OPTIMUM, result.case_text().encode())
        optim.report.storing.store(
            result.history if isinstance(result, optim.Optimum) else result.dataset, folder / STORE
        )
        return _outcome(result)

    def _fit(self, document: dict[str, object], folder: Path, cancel: threading.Event) -> Changes:
        from jaxbearing_app.service.forms.hover import picture_with_points
        from jaxbearing_app.service.jobs.fits import read_fit

        # A fit is solved in this process, which stays off the cards of any workers.
        device = self._cluster.device if self._cluster.workers == 0 else "cpu"
        result = read_fit(document)[1].run(device=device, progress=self._tell, cancel=cancel)
        write_durably(folder / RESULT, json.dumps(result.to_json(), allow_nan=False).encode())
        if result.ok:
            write_durably(folder / OPTIMUM, result.case_text().encode())
            write_durably(folder / PICTURE, json.dumps(picture_with_points(result.plot())).encode())
        return _outcome(result)

    def _tell(self, progress: "sweeps.Progress | optim.Progress") -> None:
        stage = self._last.get("stage")
        self._last = Progress(stage=progress.stage, done=progress.done, total=progress.total)
        if hasattr(progress, "counts"):
            self._last["counts"] = progress.counts
        # An optimisation reports after every solve.
        if "counts" in self._last or progress.stage != stage or time.monotonic() > self._told + 0.1:
            self._told = time.monotonic()
            self._pipe.send(("progress", self._last))
