"""Opening a store, so that damage is named and never read as numbers."""

import asyncio
import json
import os
from collections import Counter
from collections.abc import AsyncIterator, Iterable
from dataclasses import replace

import numpy as np
import xarray as xr
import zarr
from zarr.abc.store import ByteRequest, Store
from zarr.core.buffer import Buffer, BufferPrototype

from jaxbearing import CaseError, Caution
from sweeps.errors import DamagedStore
from sweeps.progress import Progress, from_tally
from sweeps.storage.blocks import region_at
from sweeps.storage.checksums import ROOT
from sweeps.storage.inspection import BEING_REPLACED, REMEDY, Found
from sweeps.storage.location import Location


def open_store(store: "str | os.PathLike[str]", *, verify: bool = True) -> xr.Dataset:
    """A stored sweep, finished or not, as a lazy dataset.

    Args:
        store: A path or an fsspec URL.
        verify: Read the whole store once, to find any damage now. Either way, each chunk is checked as it is used.

    Raises:
        DamagedStore: A file is cut, altered or missing.

    Example:
        >>> sweeps.open_store("run.zarr")["load"].dims
        ('clearance', 'eccentricity')
    """
    found = laid_out(Location.of(store))
    if verify:
        refuse_damage(found)
    return dataset(CheckedStore(found))


def status(store: "str | os.PathLike[str]", *, verify: bool = True) -> Progress:
    """How far a stored sweep has come, and whether it is running, stopped, damaged or done.

    Damaged blocks do not count as done, and `damage` names their files. Without `verify`, only the statuses are read.

    Args:
        store: A path or an fsspec URL.
        verify: Read the whole store, to find any damage. Default: True.

    Example:
        >>> sweeps.status("run.zarr").stage
        'done'
    """
    found = laid_out(Location.of(store))
    busy, survey = found.place.busy(), found.survey(verify)
    faults, total = found.coordinate_faults() | survey.faults, int(np.prod(found.arrays["status"]["shape"]))
    stage = "running" if busy else "damaged" if faults else "done" if survey.counts.sum() == total else "stopped"
    return replace(from_tally(stage, total, survey.counts), damage=faults)


def warned(store: "str | os.PathLike[str]") -> dict[Caution, int]:
    """How many points carry each warning that occurs."""
    found, counts = laid_out(Location.of(store)), Counter[Caution]()
    array = zarr.open_array(CheckedStore(found), path="warnings", mode="r", zarr_format=3)
    for position in found.positions():
        values = np.asarray(array[region_at(position, array.chunks, array.shape)])
        present = int(np.bitwise_or.reduce(values, axis=None))
        counts.update({flag: int(np.count_nonzero(values & int(flag))) for flag in Caution if present & flag})
    return dict(sorted(counts.items()))


def laid_out(place: Location) -> Found:
    """The store at a place, with its metadata checked."""
    found = Found.at(place)
    if found and BEING_REPLACED in found.attributes:
        found = Found.at(place.extension) or found
    if found is None:
        raise CaseError(f"There is no store at {place}. Check the name, or run the sweep first.", "store")
    if version := found.later_version:
        raise CaseError(f"The store {place} has format version {version}. Upgrade jaxbearing to read it.", "store")
    if found.half_made:
        raise CaseError(f"The store {place} is not laid out yet. Wait for its sweep, or run that again.", "store")
    if faults := found.metadata_faults():
        raise DamagedStore.of(place, faults, REMEDY if found.identity else UNKNOWN_STUDY)
    return found


UNKNOWN_STUDY = "Its study can no longer be told, so sweep again with --overwrite (overwrite=True)."


def refuse_damage(found: Found) -> None:
    """Read every chunk, and name those that are damaged."""
    if faults := found.coordinate_faults() | found.survey().faults:
        raise DamagedStore.of(found.place, faults, REMEDY)


def check_source(ds: xr.Dataset) -> None:
    """Check the store of a dataset that xarray opened alone, which reads a missing chunk as empty."""
    try:
        found = Found.at(Location.of(ds.encoding["source"]))
    except (KeyError, TypeError, CaseError):  # it is in memory, or comes from another kind of file
        return
    if found and found.identity.get("fingerprint") == ds.attrs.get("fingerprint") and not found.half_made:
        refuse_damage(laid_out(found.place))


def dataset(store: Store, lazy: bool = True) -> xr.Dataset:
    """The dataset in a zarr store, with its variables in the study's order."""
    ds = xr.open_zarr(store, consolidated=True, zarr_format=3, decode_timedelta=False, chunks={} if lazy else None)
    study = json.loads(ds.attrs["study"])
    first = [name for name in study["outputs"] if name in ds.data_vars]
    last = ["status", "warnings"]
    ds = ds[[*first, *sorted(set(map(str, ds.data_vars)) - {*first, *last}), *last]]
    return ds if lazy else ds.load().drop_encoding()


class CheckedStore(Store):
    """A read-only zarr store that checks each chunk as it is read, since damage may come after opening."""

    supports_writes = supports_deletes = supports_listing = False

    def __init__(self, found: Found) -> None:
        super().__init__(read_only=True)
        self.found = found

    def __eq__(self, other: object) -> bool:
        return isinstance(other, CheckedStore) and other.found == self.found

    async def get(self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None) -> Buffer | None:
        if byte_range is not None:  # only the shards of a copy are read in parts, and they have their own checksums
            return await self.found.place.zarr(read_only=True).get(key, prototype, byte_range)
        data = json.dumps(self.found.root).encode() if key == ROOT else await asyncio.to_thread(self.found.read, key)
        return None if data is None else prototype.buffer.from_bytes(data)

    async def get_partial_values(
        self, prototype: BufferPrototype, key_ranges: Iterable[tuple[str, ByteRequest | None]]
    ) -> list[Buffer | None]:
        return [await self.get(key, prototype, part) for key, part in key_ranges]

    async def exists(self, key: str) -> bool:
        return await asyncio.to_thread(self.found.read, key) is not None

    async def set(self, key: str, value: Buffer) -> None:
        self._check_writable()

    async def delete(self, key: str) -> None:
        self._check_writable()

    def list(self) -> AsyncIterator[str]:
        return self.list_prefix("")

    def list_prefix(self, prefix: str) -> AsyncIterator[str]:
        return self.found.place.zarr(read_only=True).list_prefix(prefix)

    def list_dir(self, prefix: str) -> AsyncIterator[str]:
        return self.found.place.zarr(read_only=True).list_dir(prefix)
