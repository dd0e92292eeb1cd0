"""Where a store lives, and the lock that gives it one writer."""

import errno
import json
import os
import shutil
import socket
import threading
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path

import filelock
import fsspec
import psutil
import zarr
from fsspec.implementations.local import LocalFileSystem
from zarr.abc.store import Store

from jaxbearing import CaseError
from sweeps.errors import SweepError
from sweeps.storage.checksums import Document

UNFINISHED = ".partial"  # zarr writes a file under this suffix, and then renames it
_LEASE_SECONDS = 60.0


@dataclass(frozen=True)
class Location:
    """An absolute path or an fsspec URL, which means the same to the client and to every worker."""

    address: str
    lease: str | None = None  # the id of the lease that the writer holds on a URL

    @classmethod
    def of(cls, store: "str | os.PathLike[str]") -> "Location":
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

    def files(self) -> tuple[fsspec.AbstractFileSystem, str]:
        """The file system, and the store's path in it."""
        if self.local:
            return LocalFileSystem(), Path(self.address).as_posix()
        system, path = fsspec.url_to_fs(self.address)
        system.invalidate_cache()  # other processes write here
        return system, path

    @property
    def listable(self) -> bool:
        """Whether its files can be listed, which a web server does not allow."""
        return not self.address.startswith(("http://", "https://"))

    def read(self, key: str) -> bytes | None:
        """One file of the store; None if it is absent."""
        try:
            if self.local:
                return Path(self.address, key).read_bytes()
            system, path = self.files()
            return bytes(system.cat_file(f"{path}/{key}"))
        except (FileNotFoundError, NotADirectoryError, IsADirectoryError):
            return None
        except Exception as error:  # each remote file system has errors of its own, as for missing credentials
            raise CaseError(f"The store {self} cannot be read at {key}: {error}", "store") from None

    def keys(self, folder: str) -> list[str]:
        """The files under one of the store's folders, less those that are half written."""
        system, path = self.files()
        files = system.find(f"{path}/{folder}/") if self.listable else ()
        return [f"{folder}/{file.rpartition(f'/{folder}/')[2]}" for file in files if not file.endswith(UNFINISHED)]

    def entries(self) -> list[str]:
        """The names at the top of the store. If the place is a file, that is its own name."""
        system, path = self.files()
        found = system.ls(path, detail=False) if system.exists(path) else ()
        return [entry.rstrip("/").rpartition("/")[2] for entry in found]

    def beside(self, suffix: str) -> tuple[fsspec.AbstractFileSystem, str]:
        """A hidden file next to the store: inside it, zarr would warn of a stranger."""
        system, path = self.files()
        parent, _, name = path.rpartition("/")
        return system, f"{parent}/.{name}.{suffix}"

    @property
    def extension(self) -> "Location":
        """The hidden folder next to the store, in which a larger one is built."""
        if self.local:
            return Location(str(Path(self.address).with_name(f".{Path(self.address).name}.extension")))
        parent, _, name = self.address.rpartition("/")
        return Location(f"{parent}/.{name}.extension")

    def zarr(self, read_only: bool = False) -> Store:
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
            with filelock.FileLock(path, blocking=False, fallback_to_soft=False):
                return False
        except filelock.Timeout:
            return True
        except (OSError, NotImplementedError):  # another user's lock cannot be tried
            return False

    def check_lease(self) -> None:
        """Stop a writer whose lease has gone to another, as it may after a long pause or a lost connection."""
        if self.lease and _holder(*self.beside("lock")).get("id") != self.lease:
            raise SweepError(f"This sweep has lost its lease on {self}, and another may be writing there.")

    @contextmanager
    def locked(self) -> Iterator["Location"]:
        """Be the one writer, at the place that this gives. A path's lock dies with its process; a URL's lapses."""
        system, path = self.beside("lock")
        refusal = CaseError(f"Another sweep is writing to {self}. Wait for it, or choose another store.", "store")
        if not self.local:
            with _lease(system, path, refusal) as lease:
                yield replace(self, lease=lease)
            return
        lock = filelock.FileLock(path, fallback_to_soft=False)  # a soft lock is a file, which would outlive a kill
        try:
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0.3)  # long enough to outlast a look by `busy`
        except filelock.Timeout:
            raise refusal from None
        except (OSError, NotImplementedError) as error:
            if not isinstance(error, OSError) or error.errno in (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP):
                raise CaseError(f"The disk of {self} has no file locks (flock). Choose another.", "store") from None
            raise CaseError(f"The store {self} cannot be written: {error.strerror}. Choose another.", "store") from None
        try:
            yield self
        finally:
            lock.release()


def _holder(system: fsspec.AbstractFileSystem, path: str) -> Document:
    """The note of the lease; empty if there is none."""
    for pause in (0.1, 0.5, 0.0):  # some file systems show a note half written while it is renewed
        try:
            return dict(json.loads(system.cat_file(path)))
        except FileNotFoundError:
            break
        except ValueError:
            time.sleep(pause)
    return {}


def _leased(system: fsspec.AbstractFileSystem, path: str) -> bool:
    holder = _holder(system, path)
    if not holder or (holder["host"] == socket.gethostname() and not psutil.pid_exists(holder["pid"])):
        return False
    return bool(time.time() - holder["time"] < _LEASE_SECONDS)


@contextmanager
def _lease(system: fsspec.AbstractFileSystem, path: str, refusal: CaseError) -> Iterator[str]:
    """Object stores have no locks, so the writer renews a note, and one that has lapsed is free to take."""
    holder, ended = {"host": socket.gethostname(), "pid": os.getpid(), "id": uuid.uuid4().hex}, threading.Event()

    def renew() -> None:
        system.pipe_file(path, json.dumps(holder | {"time": time.time()}).encode())

    def held() -> bool:
        return _holder(system, path).get("id") == holder["id"]

    def keep() -> None:
        while not ended.wait(_LEASE_SECONDS / 4):
            with suppress(OSError):
                if held():
                    renew()

    try:
        if _leased(system, path):
            raise refusal
        if (bucket := path.partition("/")[0]) and not system.exists(bucket):  # makedirs would create it
            raise CaseError(f"There is no bucket or folder {bucket}. Check the name, or create it first.", "store")
        system.makedirs(path.rpartition("/")[0], exist_ok=True)
        renew()
        time.sleep(0.2)  # of two that started together, the later note stands
        if not held():
            raise refusal
    except (OSError, NotImplementedError) as error:
        raise CaseError(f"The store cannot be written beside {path}: {error!r}. Choose another.", "store") from None
    keeper = threading.Thread(target=keep, daemon=True)
    keeper.start()
    try:
        yield str(holder["id"])
    finally:
        ended.set()
        keeper.join()
        with suppress(OSError):
            if held():
                system.rm_file(path)
