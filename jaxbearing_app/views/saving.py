"""Writing a large or binary file whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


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
