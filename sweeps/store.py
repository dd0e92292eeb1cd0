"""Reading, resuming and replacing a store, without ever harming what is not ours."""

import json
import math
import os
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
import zarr

from jaxbearing import CaseError, Caution, Status
from sweeps.blocks import Blocks, region_at
from sweeps.errors import SweepError
from sweeps.job import Job
from sweeps.layout import FORMAT, FORMAT_VERSION
from sweeps.place import Place
from sweeps.progress import Progress, from_tally, tally

_UNFINISHED = ".partial"  # zarr writes a file under this suffix, and then renames it


def open_store(store: "str | os.PathLike[str]") -> xr.Dataset:
    """A stored sweep, finished or not, as a lazy dataset."""
    place = Place.of(store)
    _whole_root(place)
    return dataset(place.zarr(read_only=True))


def status(store: "str | os.PathLike[str]") -> Progress:
    """How far a stored sweep has come, and whether it is running, stopped or done."""
    place = Place.of(store)
    _whole_root(place)
    busy, array = place.busy(), status_array(place)
    counts, total = finished(place)[1], int(np.prod(array.shape))
    return from_tally("running" if busy else "done" if counts.sum() == total else "stopped", total, counts)


def dataset(store: Any, lazy: bool = True) -> xr.Dataset:
    """The dataset in a zarr store, with its variables in the study's order."""
    ds = xr.open_zarr(store, consolidated=True, decode_timedelta=False, chunks={} if lazy else None)
    study = json.loads(ds.attrs["study"])
    first = [name for name in study["outputs"] if name in ds.data_vars]
    last = ["status", "warnings"]
    ds = ds[[*first, *sorted(set(map(str, ds.data_vars)) - {*first, *last}), *last]]
    return ds if lazy else ds.load().drop_encoding()


def read_root(place: Place) -> dict[str, Any] | None:
    """The root metadata of one of our stores; None if nothing is there. Anything else is refused."""
    system, path = place.files()
    try:
        root = json.loads(system.cat_file(f"{path}/zarr.json"))
        if root["attributes"]["format"] == FORMAT:
            return dict(root)
    except FileNotFoundError:
        if not system.exists(path) or (system.isdir(path) and all(map(_half_made_root, system.ls(path, detail=False)))):
            return None
    except (NotADirectoryError, IsADirectoryError, ValueError, KeyError, TypeError):
        pass
    except Exception as error:  # each remote file system has errors of its own, as for missing credentials
        raise CaseError(f"The store {place} cannot be read: {error}", "store") from None
    raise CaseError(f"{place} is not the store of a sweep, so it is left alone. Give another name.", "store")


def _half_made_root(path: str) -> bool:
    return path.rpartition("/")[2].startswith("zarr.") and path.endswith(_UNFINISHED)


def _whole_root(place: Place) -> dict[str, Any]:
    root = read_root(place)
    if root is None:
        raise CaseError(f"There is no store at {place}. Check the name, or run the sweep first.", "store")
    if not root.get("consolidated_metadata"):
        raise CaseError(f"The store {place} is not laid out yet. Wait for its sweep, or run that again.", "store")
    version = root["attributes"].get("format_version")
    if version != FORMAT_VERSION:
        raise CaseError(f"The store {place} has format version {version}. Upgrade jaxbearing to read it.", "store")
    return root


def resumable(place: Place, attrs: dict[str, Any], overwrite: bool) -> bool:
    """Whether the store holds this study already. One that holds another is refused, unless it is to be replaced."""
    root = read_root(place)
    if root is None or overwrite:
        return False
    stored = root["attributes"]
    remedy = "Choose another store, or replace this one with --overwrite (overwrite=True)."
    if stored.get("fingerprint") != attrs["fingerprint"] or stored.get("format_version") != FORMAT_VERSION:
        raise CaseError(f"{place} holds another study{_difference(stored, attrs)}. {remedy}", "store")
    if not root.get("consolidated_metadata"):
        return False
    began, now = (json.loads(each["versions"])["jaxbearing"] for each in (stored, attrs))
    if began != now:
        raise CaseError(f"{place} was made by jaxbearing {began}, and this is {now}. {remedy}", "store")
    return True


def _difference(stored: dict[str, Any], attrs: dict[str, Any]) -> str:
    def flat(text: str) -> dict[str, Any]:
        study = json.loads(text)
        swept = {f"the sweep of {', '.join(axis['parameters'])}": axis for axis in study.pop("space", ())}
        return dict(study.pop("case", {}) | study | swept)

    old, new = flat(stored.get("study", "{}")), flat(attrs["study"])
    changed = [key for key in new | old if old.get(key) != new.get(key)]
    return f" (it differs in {', '.join(changed[:4])})" if changed else ""


def clear(place: Place, attrs: dict[str, Any]) -> None:
    """Empty one of our stores for the study `attrs`. Only arrays are deleted, never a file that a user put there."""
    if read_root(place) is None:
        return
    system, path = place.files()
    # The new root goes first, so that a kill from here on leaves a store that is known to be half made.
    root = f"{path}/zarr.new{_UNFINISHED}"
    system.pipe_file(root, json.dumps({"zarr_format": 3, "node_type": "group", "attributes": attrs}).encode())
    system.mv(root, f"{path}/zarr.json")
    for entry in system.ls(path, detail=False):
        if system.isdir(entry) and system.exists(f"{entry}/zarr.json"):
            if system.exists(f"{entry}/c"):
                system.rm(f"{entry}/c", recursive=True)
            system.rm(entry, recursive=True)


def used_bytes(place: Place) -> int:
    """The room that a store on a path takes now."""
    return sum(file.stat().st_size for file in Path(place.address).glob("*/c/**/*") if file.is_file())


def remove_debris(place: Place) -> None:
    """Delete the half-written files that a kill or a full disk left."""
    if place.local:
        for pattern in (f"zarr.*{_UNFINISHED}", f"*/c/**/*{_UNFINISHED}"):
            for file in Path(place.address).glob(pattern):
                file.unlink(missing_ok=True)


def status_array(place: Place) -> Any:
    """The stored `status`, whose chunks are the sweep's blocks."""
    return zarr.open_group(place.zarr(read_only=True), mode="r")["status"]


def stored_blocks(place: Place, job: Job) -> Blocks:
    """The blocks that a store was laid out with."""
    array, shape = status_array(place), tuple(job.space.sizes.values())
    blocks = Blocks(shape, array.chunks, job.order)
    # A dataset that was cut or rechunked and saved again still carries the study's attributes.
    if array.shape != shape or blocks != Blocks.of_size(shape, job.order, math.prod(array.chunks)):
        raise CaseError(f"{place} is an edited copy of this study's store. Choose another store.", "store")
    return blocks


def _written_chunks(place: Place, name: str) -> Iterator[tuple[tuple[int, ...], np.ndarray]]:
    """The position and values of each chunk that exists, so that a vast store that is just begun is quick to read."""
    system, path = place.files()
    array: Any = zarr.open_group(place.zarr(read_only=True), mode="r")[name]
    for file in system.find(f"{path}/{name}/c/"):
        parts = file.rpartition(f"/{name}/c/")[2].split("/")
        if all(part.isdigit() for part in parts):
            position = tuple(map(int, parts))
            # One that a power cut left short counts as missing, and is done again.
            with suppress(RuntimeError, ValueError, SystemError):
                yield position, array[region_at(position, array.chunks, array.shape)]


def finished(place: Place) -> tuple[set[tuple[int, ...]], np.ndarray]:
    """The positions of the finished blocks, and the tally of their points."""
    done, counts = set(), np.zeros(len(Status), np.int64)
    for position, values in _written_chunks(place, "status"):
        if values.all():
            done.add(position)
            counts += tally(values)
    return done, counts


def warned(store: "str | os.PathLike[str]") -> dict[Caution, int]:
    """How many points carry each warning that occurs."""
    counts: Counter[Caution] = Counter()
    for _, values in _written_chunks(Place.of(store), "warnings"):
        present = int(np.bitwise_or.reduce(values, axis=None))
        counts.update({flag: int(np.count_nonzero(values & int(flag))) for flag in Caution if present & flag})
    return dict(sorted(counts.items()))


def write_block(store: Any, fingerprint: str, blocks: Blocks, block: int, results: dict[str, np.ndarray]) -> None:
    """Store one block. `status` goes last, since a block counts as finished once that exists."""
    group: Any = zarr.open_group(store, mode="r+")
    if group.attrs.get("fingerprint") != fingerprint or group["status"].chunks != blocks.chunks:
        raise SweepError("The store was replaced while this sweep was running.")
    for name in sorted(results, key=lambda name: name == "status"):
        array = group[name].with_config({"write_empty_chunks": True})  # spares a search for any value but the fill
        array[blocks.region(block)] = blocks.shaped(block, results[name])
