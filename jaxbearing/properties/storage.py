"""Arrays that were computed with CoolProp, kept in the user's cache so that its slow import is paid once."""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import NamedTemporaryFile

import numpy as np

from jaxbearing.cache import private_folder


def stored(key: str, compute: Callable[[], dict[str, np.ndarray]]) -> dict[str, np.ndarray]:
    """What `compute` gives, from the cache if it is there and whole."""
    folder = private_folder("fluids")
    if folder is None:
        return compute()
    path = folder / f"{hashlib.sha256(key.encode() + provenance()).hexdigest()[:32]}.npz"
    # A damaged archive fails its checksum, or raises one of many errors.
    with suppress(Exception), path.open("rb") as file:
        return dict(np.load(file, allow_pickle=False))
    arrays = compute()
    with suppress(OSError):
        with NamedTemporaryFile(dir=folder, suffix=".part", delete=False) as draft:
            np.savez(draft, **arrays)  # type: ignore[arg-type]
        os.replace(draft.name, path)
    return arrays


@cache
def provenance() -> bytes:
    """All that the arrays depend on."""
    sources = ("fitting.py", "ideal.py", "table.py", "tabulating.py")
    return version("CoolProp").encode() + b"".join(Path(__file__).with_name(name).read_bytes() for name in sources)
