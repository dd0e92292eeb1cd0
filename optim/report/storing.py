"""The store of a search's history or of a front, with the checksums that a sweep's store has."""

import os
import warnings
from pathlib import Path

import xarray as xr
from zarr.codecs import Crc32cCodec, ZstdCodec

from jaxbearing import CaseError
from sweeps import DamagedStore
from sweeps.storage import checksums, inspection
from sweeps.storage.checksums import Document
from sweeps.storage.layout import FORMAT_VERSION
from sweeps.storage.location import Location

FORMAT = "jaxbearing optimisation"
_REMEDY = "Run the optimisation again, with --history and --overwrite."


def store(dataset: "xr.Dataset", path: Path) -> bool:
    """Write a history or a front as zarr, in place of what is there. One with no design is left out: then False."""
    if not any(variable.size for variable in dataset.data_vars.values()):
        return False
    encoding = {name: {"compressors": (ZstdCodec(), Crc32cCodec())} for name in dataset.variables}
    with warnings.catch_warnings():
        # Without it, the store would not open over HTTP, where nothing can be listed.
        warnings.filterwarnings("ignore", "Consolidated metadata")
        marked = dataset.assign_attrs(format_version=FORMAT_VERSION)
        marked.to_zarr(path, mode="w", consolidated=True, zarr_format=3, encoding=encoding, write_empty_chunks=True)
    place = Location.of(path)
    root = checksums.parsed(place.read(checksums.ROOT)) or {}
    names = list(checksums.arrays_of(root))
    sums = {key: checksums.checksum(place.read(key) or b"") for name in names for key in place.keys(f"{name}/c")}
    manifest = checksums.sealed({"format": FORMAT} | checksums.manifest_of(root, sums))
    for name in (min(names), max(names)):  # twice, so that the loss of one array does not take it along
        (path / name / checksums.MANIFEST).parent.mkdir(exist_ok=True)
        (path / name / checksums.MANIFEST).write_bytes(manifest)
    return True


def is_search_store(source: "str | os.PathLike[str]") -> bool:
    """Whether this is the store of a history or a front, damaged or not."""
    try:
        return _identified(Location.of(source)) is not None
    except CaseError:
        return False


def open_search(source: "str | os.PathLike[str]") -> "xr.Dataset | None":
    """A stored history or front, in memory; None if the store is not one. Damage raises `sweeps.DamagedStore`."""
    if (found := _identified(place := Location.of(source))) is None:
        return None
    root, manifests = found
    manifest = next(filter(None, manifests.values()), None)
    faults = {key: checksums.ALTERED for key, each in manifests.items() if not each}
    if manifest:
        faults |= inspection.manifest_faults(place, root, manifest)
        states = {key: checksums.file_fault(place.read(key), stated) for key, stated in manifest["files"].items()}
        faults |= {key: fault for key, fault in states.items() if fault}
    else:
        faults |= inspection.copied_metadata_faults(place, root)
    if faults:
        raise DamagedStore.of(place, faults, _REMEDY)
    name = checksums.ROOT
    try:
        consolidated = bool(checksums.arrays_of(root))
        ds = xr.open_zarr(place.zarr(read_only=True), consolidated=consolidated, chunks=None)
        for name in map(str, ds.variables):
            ds.variables[name].load()
    except (RuntimeError, ValueError, KeyError, TypeError):  # a store without checksums shows its damage only here
        raise DamagedStore.of(place, {name: checksums.ALTERED}, _REMEDY) from None
    return ds


def _identified(place: "Location") -> "tuple[Document, dict[str, Document | None]] | None":
    """The root and the copies of the manifest, if any of them says that the store is ours."""
    root = checksums.parsed(place.read(checksums.ROOT)) or {}
    names = place.entries() if place.listable else checksums.arrays_of(root)
    files = {key: place.read(key) for key in (f"{name}/{checksums.MANIFEST}" for name in names)}
    manifests = {key: checksums.unsealed(data) for key, data in files.items() if data is not None}
    marks = [root.get("attributes"), *manifests.values()]
    return (root, manifests) if any(isinstance(mark, dict) and mark.get("format") == FORMAT for mark in marks) else None
