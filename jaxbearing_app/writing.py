"""Writing text files without losing what is there."""

import errno
import os
from collections.abc import Mapping
from pathlib import Path

from jaxbearing_app.views.saving import drafted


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
