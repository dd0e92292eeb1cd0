"""Putting a finished extension in the place of its store, so that one of the two is whole at every moment."""

import ctypes
import os
import shutil
import sys

from sweeps.storage.checksums import ROOT
from sweeps.storage.inspection import BEING_REPLACED, Found
from sweeps.storage.location import Location
from sweeps.storage.writing import Writer, clear

_AT_FDCWD, _RENAME_EXCHANGE = -100, 2


def replace_with_extension(found: Found) -> None:
    """Swap the two folders in one step. Where that cannot be done, or would move a user's own files, copy."""
    place = found.place
    ours_alone = set(place.entries()) <= {ROOT, *found.arrays}
    if not (place.local and ours_alone and _exchanged(place.address, place.extension.address)):
        _copy_in(place)
    discard_extension(place)


def finish_replacing(place: Location) -> None:
    """Complete a copy that a kill cut short."""
    found = Found.at(place)
    if found and BEING_REPLACED in found.attributes and Found.at(place.extension):
        _copy_in(place)
        discard_extension(place)


def discard_extension(place: Location) -> None:
    """Delete the folder in which an extension is built."""
    system, path = place.extension.files()
    if system.exists(path):
        system.rm(path, recursive=True)


def _exchanged(one: str, other: str) -> bool:
    swap = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    if swap is None:
        return False
    shutil.copymode(one, other)
    return bool(swap(_AT_FDCWD, os.fsencode(one), _AT_FDCWD, os.fsencode(other), _RENAME_EXCHANGE) == 0)


def _copy_in(place: Location) -> None:
    """Until its root is written, which comes last, the store is marked, and readers take the extension instead."""
    source = Found.at(place.extension)
    assert source is not None
    clear(place, source.attributes | {BEING_REPLACED: True})
    keys = [key for name in source.arrays for key in source.place.keys(name)]
    files = ((key, source.place.read(key) or b"") for key in (*keys, ROOT))
    Writer(place, source.identity["fingerprint"]).put(files)
