"""Writing files without losing what is there."""

import errno
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path


def check_free(path: Path, overwrite: bool) -> None:
    """Raise `OSError` now, before any work is done, if `path` should not or cannot be written."""
    if path.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder. Give the name of a file", str(path))
    if os.path.lexists(path) and not overwrite:
        raise FileExistsError(errno.EEXIST, "it exists. Give another --out, or --overwrite to replace it", str(path))
    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist. Make it, or give another --out", str(path))


def write_new(files: Mapping[Path, str], overwrite: bool) -> None:
    """Write each text whole or not at all, and none if any is in the way."""
    for path in files:
        check_free(path, overwrite)
    for path, text in files.items():
        with drafted(path) as draft:
            draft.write_text(text, encoding="utf-8")


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A file to write in, which takes the place of `path` only if the block ends well."""
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        yield path
        return
    target = path.resolve()
    draft = target.with_name(f".{target.name}.{os.getpid()}.part")
    try:
        yield draft
        draft.replace(target)
    except OSError as error:
        if error.filename is None or Path(error.filename) == draft:
            error.filename = str(path)
        raise
    finally:
        draft.unlink(missing_ok=True)


def beside(source: str, suffix: str) -> Path:
    """The usual name of what is made from `source`: its own, in the current folder, with another suffix."""
    return Path((Path(source if "://" in source else os.path.abspath(source)).stem or "sweep") + suffix)
