"""Where a store lives, and the lock that gives it one writer."""

import json
import os
import shutil
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import filelock
import fsspec
import psutil
import zarr
from fsspec.implementations.local import LocalFileSystem

from jaxbearing import CaseError

_LEASE_SECONDS = 60.0


@dataclass(frozen=True)
class Place:
    """An absolute path or an fsspec URL, which means the same to the client and to every worker."""

    address: str

    @classmethod
    def of(cls, store: "str | os.PathLike[str]") -> "Place":
        """The place that a user names."""
        text = os.fspath(store)
        if not text.strip():
            raise CaseError("The store's name is empty. Give a path such as run.zarr.", "store")
        if "://" in text:
            try:
                system, path = fsspec.url_to_fs(text)
            except (ImportError, ValueError) as error:
                raise CaseError(f"The store {text} cannot be reached: {error}", "store") from None
            if not isinstance(system, LocalFileSystem):
                return cls(text.rstrip("/"))
            text = path
        return cls(str(Path(text).expanduser().resolve()))

    def __str__(self) -> str:
        return self.address

    @property
    def local(self) -> bool:
        """Whether it is a path."""
        return "://" not in self.address

    def files(self) -> tuple[Any, str]:
        """The file system, and the store's path in it."""
        if self.local:
            return LocalFileSystem(), Path(self.address).as_posix()
        system, path = fsspec.url_to_fs(self.address)
        system.invalidate_cache()  # other processes write here
        return system, path

    def beside(self, suffix: str) -> tuple[Any, str]:
        """A hidden file next to the store: inside it, zarr would warn of a stranger."""
        system, path = self.files()
        parent, _, name = path.rpartition("/")
        return system, f"{parent}/.{name}.{suffix}"

    def zarr(self, read_only: bool = False) -> Any:
        """The zarr store."""
        if self.local:
            return zarr.storage.LocalStore(self.address, read_only=read_only)
        return zarr.storage.FsspecStore.from_url(self.address, read_only=read_only)

    def free_bytes(self) -> float:
        """The room on its disk, which is unbounded for a URL."""
        if not self.local:
            return float("inf")
        path = Path(self.address)
        return shutil.disk_usage(next(folder for folder in (path, *path.parents) if folder.exists())).free

    def busy(self) -> bool:
        """Whether a sweep is writing here."""
        system, path = self.beside("lock")
        if not self.local:
            return _leased(system, path)
        if not system.exists(path):
            return False
        try:
            with filelock.FileLock(path, blocking=False):
                return False
        except filelock.Timeout:
            return True
        except (OSError, NotImplementedError):  # another user's lock cannot be tried
            return False

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Be the one writer. A lock on a path dies with its process; one on a URL is a lease."""
        system, path = self.beside("lock")
        refusal = CaseError(f"Another sweep is writing to {self}. Wait for it, or choose another store.", "store")
        if not self.local:
            with _lease(system, path, refusal):
                yield
            return
        lock = filelock.FileLock(path)
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0.3)  # long enough to outlast a look by `busy`
        except filelock.Timeout:
            raise refusal from None
        except NotImplementedError:
            raise CaseError(f"The disk of {self} has no file locks (flock). Choose another.", "store") from None
        except OSError as error:
            raise CaseError(f"The store {self} cannot be written: {error.strerror}. Choose another.", "store") from None
        try:
            yield
        finally:
            lock.release()


def _leased(system: Any, path: str) -> bool:
    try:
        holder = json.loads(system.cat_file(path))
    except (FileNotFoundError, ValueError):
        return False
    if holder["host"] == socket.gethostname() and not psutil.pid_exists(holder["pid"]):
        return False
    return bool(time.time() - holder["time"] < _LEASE_SECONDS)


@contextmanager
def _lease(system: Any, path: str, refusal: CaseError) -> Iterator[None]:
    """Object stores have no locks, so the writer renews a note, and one that has lapsed is free to take."""
    holder, ended = {"host": socket.gethostname(), "pid": os.getpid(), "id": uuid.uuid4().hex}, threading.Event()

    def renew() -> None:
        system.pipe_file(path, json.dumps(holder | {"time": time.time()}).encode())

    def keep() -> None:
        while not ended.wait(_LEASE_SECONDS / 4):
            with suppress(OSError):
                renew()

    try:
        if _leased(system, path):
            raise refusal
        if (bucket := path.partition("/")[0]) and not system.exists(bucket):  # makedirs would create it
            raise CaseError(f"There is no bucket or folder {bucket}. Check the name, or create it first.", "store")
        system.makedirs(path.rpartition("/")[0], exist_ok=True)
        renew()
        time.sleep(0.2)  # of two that started together, the later note stands
        if json.loads(system.cat_file(path))["id"] != holder["id"]:
            raise refusal
    except (OSError, NotImplementedError) as error:
        raise CaseError(f"The store cannot be written beside {path}: {error!r}. Choose another.", "store") from None
    keeper = threading.Thread(target=keep, daemon=True)
    keeper.start()
    try:
        yield
    finally:
        ended.set()
        keeper.join()
        with suppress(OSError):
            system.rm_file(path)
