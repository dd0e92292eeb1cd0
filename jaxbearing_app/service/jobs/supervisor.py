"""Hands the jobs, one at a time, to a process of their own, and outlives whatever happens to that process."""

import multiprocessing
import threading
import time
from contextlib import suppress
from multiprocessing.process import BaseProcess

from jaxbearing_app.service.jobs.records import Changes, Job, JobRecords, log
from jaxbearing_app.service.jobs.runner import Cluster, work

_TRIES = 2  # a job that ends its process twice would do so for ever
_PATIENCE = 3.0  # seconds for a cancelled job to stop by itself


class Supervisor:
    """The runner keeps its cluster and compiled models from job to job, until it holds `most_models` of them."""

    def __init__(self, jobs: JobRecords, cluster: Cluster, most_models: int, most_seconds: int | None = None) -> None:
        self._jobs, self._cluster, self._most_models = jobs, cluster, most_models
        self._most_seconds = most_seconds
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._serve, name="jobs", daemon=True)
        self._process: BaseProcess | None = None
        self._programs: set[str] = set()

    def start(self) -> None:
        """Start the runner, and with it the cluster."""
        self._thread.start()

    def stop(self) -> None:
        """Stop now. A job under way goes back in the queue, to resume at the next start."""
        self._stopping.set()
        self._thread.join(30)

    def _serve(self) -> None:
        with suppress(OSError):  # the first job tries again, and carries the error
            self._start_runner()
        while not self._stopping.is_set():
            if job := self._jobs.take(timeout=0.2):
                try:
                    outcome = self._run(job)
                except (EOFError, OSError) as error:
                    outcome = self._after_crash(job, error)
                log.info("Job %s is %s.", job.id, self._jobs.release(job, outcome).state)
        self._end_runner()

    def _run(self, job: Job) -> Changes:
        crowded = len(self._programs.union(job.programs)) > self._most_models
        if self._process is None or not self._process.is_alive() or crowded:
            self._end_runner()
            self._start_runner()
        self._programs.update(job.programs)
        self._pipe.send((self._jobs.folder(job), job.form))
        started, deadline, stopped = time.monotonic(), None, Changes()
        while not self._stopping.is_set():
            if self._pipe.poll(0.1):
                what, content = self._pipe.recv()
                if what == "end":
                    return stopped if content["state"] == "cancelled" else content
                self._jobs.report(job, content)
            elif not (self._process and self._process.is_alive()):  # its workers may still hold the pipe open
                raise EOFError
            if deadline is None and (stopped := self._reason_to_stop(job, time.monotonic() - started)):
                deadline = time.monotonic() + _PATIENCE
                self._pipe.send("cancel")
            if deadline and time.monotonic() > deadline:  # a compilation cannot be interrupted
                self._end_runner()
                return stopped
        self._end_runner()
        return {"state": "queued"}

    def _reason_to_stop(self, job: Job, seconds: float) -> Changes:
        if self._jobs.get(job.id).state == "cancelled":
            return {"state": "cancelled"}
        if self._most_seconds is not None and seconds > self._most_seconds:
            remedy = "Submit a smaller job, or ask for a higher --max-seconds."
            return {"state": "failed", "error": f"The job reached its time limit of {self._most_seconds:,} s. {remedy}"}
        return {}

    def _after_crash(self, job: Job, error: Exception) -> Changes:
        self._end_runner()
        log.error("The process of job %s ended unexpectedly. %s", job.id, error)
        if job.crashes + 1 < _TRIES:
            return {"state": "queued", "crashes": job.crashes + 1}
        message = f"The job's process ended unexpectedly {_TRIES} times, perhaps for lack of memory. Try a smaller job."
        return {"state": "failed", "crashes": _TRIES, "error": message}

    def _start_runner(self) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        process = context.Process(target=work, args=(theirs, self._cluster), name="jobs", daemon=True)
        with theirs:
            process.start()
        self._process, self._programs = process, set()

    def _end_runner(self) -> None:
        if self._process is not None:
            self._process.kill()  # its workers end with it, and a store is made to survive that
            self._process.join()
            self._pipe.close()
            self._process = None
