"""JAX's persistent compilation cache, kept per user. Whoever can write to it can run code in its readers."""

import logging
import os
import stat
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

import jax
from jax._src import compilation_cache
from platformdirs import user_cache_path


def private_folder(name: str) -> Path | None:
    """A folder in the user's cache that only the user can write, or None: having none costs time, not answers."""
    return _trusted(user_cache_path("jaxbearing") / name)


def enable_compilation_cache() -> None:
    """Keep compiled programs between runs, in JAX_COMPILATION_CACHE_DIR if that is set and private."""
    drop_shared_cache()
    if not cache_folder() and (folder := private_folder("compiled")):
        jax.config.update("jax_compilation_cache_dir", str(folder))
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0.1)
    _rewrite_damaged_entries()


def cache_folder() -> str:
    """Where JAX keeps compiled programs, or nothing."""
    return str(jax.config.jax_compilation_cache_dir or "")  # type: ignore[attr-defined]


def drop_shared_cache() -> None:
    """Stop JAX from using a folder that others can write. A bucket has no permissions that can be read from here."""
    named = cache_folder().removeprefix("file://")
    if not named or "://" in named:
        return
    # The folder that was checked is the one to use, wherever a link to it may point later.
    folder = _trusted(Path(named))
    if str(folder) != named:
        jax.config.update("jax_compilation_cache_dir", folder and str(folder))
        compilation_cache.reset_cache()


def _trusted(folder: Path) -> Path | None:
    """The folder's real path, once it exists, unless another user can write to it or replace it."""
    try:
        folder = Path(os.path.realpath(folder))
        for step in (*reversed(folder.parents), folder):
            if not step.is_dir():
                step.mkdir(mode=0o700, exist_ok=True)
            if os.name == "posix" and _others_can_write(step.stat(), is_parent=step != folder):
                _say_once(folder, step)
                return None
    except OSError:
        return None
    return folder


def _others_can_write(found: os.stat_result, is_parent: bool) -> bool:
    if found.st_uid not in (0, os.geteuid()):
        return True
    if is_parent and found.st_mode & stat.S_ISVTX:  # as in /tmp, where only its owner can replace an entry
        return False
    return bool(found.st_mode & stat.S_IWOTH or (found.st_mode & stat.S_IWGRP and not _own_group(found.st_gid)))


def _own_group(number: int) -> bool:
    """Many systems give each user a group of the same name, and let it write every new folder."""
    import grp
    import pwd

    try:
        user, group = pwd.getpwuid(os.geteuid()), grp.getgrgid(number)
    except KeyError:
        return False
    return number == user.pw_gid and group.gr_name == user.pw_name and set(group.gr_mem) <= {user.pw_name}


@cache
def _say_once(folder: Path, shared: Path) -> None:
    logging.getLogger("jaxbearing").warning(
        "Warning: compiled programs are not kept in %s, because other users can write to %s. "
        "Use a folder that only you can write, and delete what this one holds.",
        folder,
        "it" if shared == folder else shared,
    )


@cache
def _rewrite_damaged_entries() -> None:
    """JAX never replaces an entry, so one that a kill or a full disk cut short would be compiled on every run."""
    # JAX has no public hook for this. Should it drop the private one, only the mending is lost.
    read: Callable[..., object] | None = getattr(compilation_cache, "get_executable_and_time", None)
    if read is None:
        return

    def read_or_remove(cache_key: str, *arguments: object, **options: object) -> object:
        try:
            return read(cache_key, *arguments, **options)
        except Exception:  # each decompressor has errors of its own
            with suppress(OSError):
                (Path(cache_folder()) / f"{cache_key}-cache").unlink()
                return None, None
            raise

    compilation_cache.get_executable_and_time = read_or_remove  # type: ignore[assignment]
