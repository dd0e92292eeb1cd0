"""The jobs, each a folder that outlives the service: DATA/jobs/ID/{job.json, study.toml, store.zarr, ...}."""

import json
import logging
import os
import secrets
import shutil
import threading
from dataclasses import asdict, dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import TypedDict, Unpack

from jaxbearing_app.service.limits import Refusal

STATES = ("queued", "running", "done", "failed", "cancelled")
ACTIVE = STATES[:2]
STORE, RESULT, OPTIMUM, PICTURE = "store.zarr", "result.json", "optimum.toml", "picture.json"

log = logging.getLogger("jaxbearing.service")


class Progress(TypedDict, total=False):
    """How far a job is. Only a sweep has `counts`, its points by status."""

    stage: str
    done: int
    total: int
    counts: dict[str, int]


class Changes(TypedDict, total=False):
    """The fields of a job that change."""

    state: str
    error: str | None
    summary: str | None
    started: str | None
    finished: str | None
    crashes: int


@dataclass(frozen=True)
class Job:
    """All that is known of one study. `programs` names the compilations that it needs."""

    id: str
    number: int
    name: str
    kind: str
    form: str
    submitted: str
    programs: list[str]
    state: str = "queued"
    progress: Progress = field(default_factory=lambda: Progress())
    error: str | None = None
    summary: str | None = None
    started: str | None = None
    finished: str | None = None
    crashes: int = 0


def write_durably(path: Path, data: bytes) -> None:
    """After this, the file is whole even if the power fails; before it, it is as it was."""
    draft = path.with_name(f".{path.name}.part")
    with draft.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
    draft.replace(path)
    _sync(path.parent)


def _sync(folder: Path) -> None:
    if os.name == "posix":
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


class JobRecords:
    """Every job, in the order of arrival. Safe to use from any thread."""

    def __init__(self, data: Path, most_active: int) -> None:
        self._root, self._most_active = data / "jobs", most_active
        self._root.mkdir(exist_ok=True)
        self._changed = threading.Condition()
        self._in_hand: str | None = None
        found = sorted(filter(None, map(self._read, self._root.glob("*/job.json"))), key=lambda job: job.number)
        self._jobs = {job.id: replace(job, state="queued") if job.state == "running" else job for job in found}

    def folder(self, job: Job) -> Path:
        """Where a job's files are."""
        return self._root / job.id

    def all(self) -> list[Job]:
        """Every job, the oldest first."""
        return list(self._jobs.values())

    def get(self, job_id: str) -> Job:
        """One job. Only an id that was given out ever becomes part of a path."""
        if (job := self._jobs.get(job_id)) is None:
            raise Refusal(404, f"There is no job {job_id[:40]!r}. GET /jobs lists them.", "id")
        return job

    def check_room(self) -> None:
        """Refuse a job for which the queue has no place."""
        if sum(job.state in ACTIVE for job in self.all()) >= self._most_active:
            raise Refusal(429, f"The queue is full: it takes {self._most_active} jobs. Wait for one, or cancel one.")

    def add(self, study: bytes, form: str, kind: str, name: str, programs: list[str], total: int) -> Job:
        """Queue a study. It is on the disk before anyone is told its id."""
        with self._changed:
            self.check_room()
            number = max((job.number for job in self.all()), default=0) + 1
            progress = Progress(stage="", done=0, total=total)
            job = Job(secrets.token_hex(6), number, name, kind, form, _now(), programs, progress=progress)
            try:
                self.folder(job).mkdir()
                write_durably(self.folder(job) / f"study.{form}", study)
                self._write(job)
                _sync(self._root)
            except OSError as error:
                shutil.rmtree(self.folder(job), ignore_errors=True)
                raise Refusal(507, f"The service cannot keep the job: {error.strerror}. Tell who runs it.") from None
            self._jobs[job.id] = job
            self._changed.notify_all()
            return job

    def take(self, timeout: float) -> Job | None:
        """The oldest queued job, now running. Its files are in use until `release`."""
        with self._changed:
            job = self._changed.wait_for(lambda: next((j for j in self.all() if j.state == "queued"), None), timeout)
            if job is None:
                return None
            self._in_hand = job.id
            return self._update(job, state="running", started=job.started or _now())

    def report(self, job: Job, progress: Progress) -> None:
        """Note progress. It is not written, since the store itself is the record of what is done."""
        with self._changed:
            self._jobs[job.id] = replace(self._jobs[job.id], progress=progress)

    def release(self, job: Job, outcome: Changes) -> Job:
        """End a job's turn. One that was cancelled meanwhile stays so."""
        with self._changed:
            job = self._jobs[job.id]
            if job.state == "running":
                self._update(job, **(outcome | {"finished": None if outcome["state"] in ACTIVE else _now()}))
            else:
                self._update(job)
            self._in_hand = None
            self._changed.notify_all()
            return self._jobs[job.id]

    def cancel(self, job_id: str) -> Job:
        """Stop a job for good. What it has stored is kept."""
        with self._changed:
            job = self.get(job_id)
            if job.state in ("done", "failed"):
                raise Refusal(409, f"Job {job.id} is {job.state} already, so there is nothing to cancel.")
            return self._update(job, state="cancelled", finished=job.finished or _now())

    def wait_for_rest(self, job_id: str, remedy: str) -> Job:
        """A job that has ended, once nothing writes its files. One that is just cancelled needs a moment for that."""
        with self._changed:
            if (job := self.get(job_id)).state in ACTIVE:
                raise Refusal(409, f"Job {job.id} is {job.state}. {remedy}")
            if not self._changed.wait_for(lambda: self._in_hand != job_id, 20):
                raise Refusal(409, f"Job {job.id} is still stopping. Try again in a moment.")
            return self.get(job_id)

    def remove(self, job_id: str) -> None:
        """Delete a job that has ended, with its files."""
        with self._changed:
            job = self.wait_for_rest(job_id, f"Cancel it first, with POST /jobs/{job_id}/cancel.")
            (self.folder(job) / "job.json").unlink(missing_ok=True)
            del self._jobs[job.id]
        shutil.rmtree(self.folder(job), ignore_errors=True)

    def _update(self, job: Job, **changes: Unpack[Changes]) -> Job:
        job = self._jobs[job.id] = replace(job, **changes)
        try:
            self._write(job)
        except OSError as error:
            # On a full disk the queue goes on; after a restart the job is then taken up from its last written state.
            log.error("Job %s is %s, but that could not be written: %s", job.id, job.state, error)
        return job

    def _write(self, job: Job) -> None:
        write_durably(self.folder(job) / "job.json", json.dumps(asdict(job), indent=1).encode())

    @staticmethod
    def _read(path: Path) -> Job | None:
        try:
            job = Job(**json.loads(path.read_bytes()))
            if job.id != path.parent.name or job.state not in STATES or not isinstance(job.number, int):
                raise ValueError("it does not describe this job")
        except (OSError, ValueError, TypeError) as error:
            log.error("%s cannot be read, so that job is left as it is and not listed: %s", path, error)
            return None
        return job
