"""A sweep's store as it is found: whose it is, which files are damaged, and which blocks are finished."""

import hashlib
import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product

import numpy as np
import zarr

from jaxbearing import CaseError, Status
from sweeps.errors import DamagedStore
from sweeps.progress import tally
from sweeps.storage import checksums
from sweeps.storage.blocks import region_at
from sweeps.storage.checksums import ALTERED, MISSING, ROOT, Document, Faults, arrays_of, parsed, unsealed
from sweeps.storage.layout import FORMAT, FORMAT_VERSION, LAYOUT_CHECKSUMS, STATUS_FLAGS, record_key
from sweeps.storage.location import UNFINISHED, Location
from sweeps.subjects.swept import gradient_name

Position = tuple[int, ...]
BEING_REPLACED = "being_replaced"  # an attribute of the root, while an extension is copied in
REMEDY = "Run the sweep again into the same store: it redoes only what is damaged."


@dataclass
class Survey:
    """The blocks that are finished and whole, the tally of their points, and the damaged files of the others."""

    done: set[Position] = field(default_factory=set)
    counts: np.ndarray = field(default_factory=lambda: np.zeros(len(Status), np.int64))
    faults: Faults = field(default_factory=dict)


@dataclass
class Found:
    """One of our stores. `root` is empty if it cannot be parsed, and `manifest` if it is absent or damaged."""

    place: Location
    root: Document
    manifest: Document

    @classmethod
    def at(cls, place: Location) -> "Found | None":
        """The store at a place; None if nothing is there. Anything but a sweep's store is refused."""
        data = place.read(ROOT)  # first, since a sweep writes it after the manifest
        found = cls(place, parsed(data) or {}, unsealed(place.read(LAYOUT_CHECKSUMS)) or {})
        if found.attributes.get("format") == FORMAT or found.manifest.get("format") == FORMAT:
            return found
        status = (parsed(place.read(f"status/{ROOT}")) or {}).get("attributes", {})
        if "attributes" not in found.root and status.get("long_name") == STATUS_FLAGS["long_name"]:
            return found
        if data is None and all(name.startswith("zarr.") and name.endswith(UNFINISHED) for name in place.entries()):
            return None
        raise CaseError(f"{place} is not the store of a sweep, so it is left alone. Give another name.", "store")

    @property
    def attributes(self) -> Document:
        """The root's attributes."""
        attrs = self.root.get("attributes")
        return attrs if isinstance(attrs, dict) else {}

    @cached_property
    def arrays(self) -> dict[str, Document]:
        """The metadata of each array."""
        return arrays_of(self.root)

    @cached_property
    def identity(self) -> Document:
        """The store's fingerprint, format version and versions, from whichever copy of them is whole."""
        attrs = self.attributes
        whole = hashlib.sha256(str(attrs.get("study")).encode(errors="replace")).hexdigest() == attrs.get("fingerprint")
        if self.manifest and not (whole and attrs["fingerprint"] != self.manifest["fingerprint"]):
            return self.manifest
        known = attrs.get("format_version") in (1, FORMAT_VERSION) and parsed(str(attrs.get("versions")).encode())
        return attrs if whole and known else {}

    @property
    def later_version(self) -> int | None:
        """The store's format version, if it is one that this release does not know."""
        version = self.attributes.get("format_version")
        return version if isinstance(version, int) and version > FORMAT_VERSION else None

    @cached_property
    def half_made(self) -> bool:
        """Whether the layout was never finished, as opposed to damaged since."""
        if self.root.get("consolidated_metadata") or self.attributes.get("format") != FORMAT:
            return False
        return not (self.identity is self.manifest and self._listed("status/checksums"))

    @cached_property
    def is_copy(self) -> bool:
        """Whether xarray saved this from a sweep's dataset. It leaves out our checksums, and chunks that are empty."""
        marked = any("_FillValue" in each.get("attributes", ()) for each in self.arrays.values())
        return marked and not self.manifest and self.place.read(LAYOUT_CHECKSUMS) is None

    @cached_property
    def has_checksums(self) -> bool:
        """Whether it should have a manifest, and a record for each block."""
        return bool(self.manifest) or (self.attributes.get("format_version") != 1 and not self.is_copy)

    @cached_property
    def _study(self) -> Document:
        return dict(json.loads(self.attributes["study"]))

    @cached_property
    def variables(self) -> list[str]:
        """The arrays of which each block fills a chunk."""
        if self.manifest:
            return list(self.manifest["variables"])
        outputs = self._study["outputs"]
        slopes = [gradient_name(name, parameter) for name in outputs for parameter in self._study["gradients"]]
        return [*outputs, *slopes, "warnings", "status"]

    def metadata_faults(self) -> Faults:
        """The damage to the metadata, without which nothing else can be judged."""
        if self.manifest:
            faults = manifest_faults(self.place, self.root, self.manifest)
            refinement = self.attributes.get("refinement")
            if refinement is not None and checksums.json_checksum(refinement) != self.manifest.get("refinement"):
                faults[ROOT] = ALTERED
            return faults
        if not self.identity or not self.arrays:
            return {ROOT: _fault_of(self.place, ROOT)}
        faults = copied_metadata_faults(self.place, self.root)
        if self.has_checksums:
            faults[LAYOUT_CHECKSUMS] = _fault_of(self.place, LAYOUT_CHECKSUMS)
        elif not self.is_copy and not {*self.variables, *self._coordinates} <= set(self.arrays):
            faults[ROOT] = ALTERED
        return faults

    def coordinate_faults(self) -> Faults:
        """The damage to the coordinates."""
        names = [name for name in self._coordinates if name in self.arrays and not self.is_copy]
        keys = self.manifest.get("files") or [f"{name}/c/{at}" for name in names for (at,) in self._grid(name)]
        return {key: fault for key in keys if (fault := self._fault(key, self.place.read(key), None))}

    def survey(self, verify: bool = True) -> Survey:
        """Read every block that was written, or without `verify` only its status."""
        survey, status = Survey(), zarr.open_array(self.place.zarr(read_only=True), path="status", mode="r")
        if self.is_copy and verify:
            keys = [key for name in self.arrays for key in self.place.keys(f"{name}/c")]
            survey.faults = {key: ALTERED for key in keys if self._fault(key, self.place.read(key), None)}
        names = self.variables if verify and not self.is_copy else ["status"]

        def look(position: Position) -> tuple[Faults, np.ndarray | None]:
            faults = self._block_faults(position, names)
            if faults is None or faults:
                return faults or {}, None
            values = np.asarray(status[region_at(position, status.chunks, status.shape)])
            return {}, tally(values) if values.all() else None

        positions = self.positions()
        with ThreadPoolExecutor(2 if self.place.local else 16) as pool:
            for position, (faults, counts) in zip(positions, pool.map(look, positions), strict=True):
                survey.faults |= faults
                if counts is not None:
                    survey.done.add(position)
                    survey.counts += counts
        return survey

    def positions(self) -> list[Position]:
        """The blocks that may be written. They are listed, so that a vast store that is just begun is quick to read."""
        if not self.place.listable:
            return self._grid("status")
        return sorted(self._listed("status/c") | self._listed("status/checksums"))

    def read(self, key: str) -> bytes | None:
        """One file, checked. A chunk of a block that is not finished reads as absent, whatever a kill has left."""
        name, _, index = key.partition("/c/")
        position, record = _position(index), None
        if position and name in self.variables and not self.is_copy:
            position = position[: len(self.arrays["status"]["shape"])]
            record = self._record(position)
            if not record:
                self._check_not_replaced()
            if not record and self.place.read(self.chunk_key("status", position)) is None:
                return None
        elif position:
            self._check_not_replaced()
        data = self.place.read(key)
        if position and name in self.arrays and (fault := self._fault(key, data, record)):
            raise DamagedStore.of(self.place, {key: fault}, REMEDY)
        return data

    def _check_not_replaced(self) -> None:
        """A lazy dataset may outlive its store, whose chunks then hold other points."""
        attrs = (parsed(self.place.read(ROOT)) or {}).get("attributes")
        now = attrs.get("fingerprint") if isinstance(attrs, dict) else None
        if now not in (None, self.identity["fingerprint"]):
            raise CaseError(f"The store {self.place} has been extended or replaced. Open it again.", "store")

    def chunk_key(self, name: str, position: Position) -> str:
        """The file that holds a block's share of an array."""
        own = len(self.arrays[name]["shape"]) - len(position)
        return "/".join([name, "c", *map(str, position), *"0" * own])

    def _record(self, position: Position) -> Document | None:
        """The checksums of a block's files: None if there is no record, and empty if it is damaged."""
        data = self.place.read(record_key(position)) if self.has_checksums else None
        if data is None:
            return None
        record = unsealed(data) or {}
        return record["files"] if record.get("fingerprint") == self.identity["fingerprint"] else {}

    def _block_faults(self, position: Position, names: list[str]) -> Faults | None:
        """None for a block that is not written. Files are read in the reverse order of writing, as a sweep may run."""
        record, faults = self._record(position), Faults()
        if record == {}:
            return {record_key(position): ALTERED}
        for name in reversed(names):
            data = self.place.read(key := self.chunk_key(name, position))
            if data is None and name == "status" and record is None:
                return None
            if fault := self._fault(key, data, record):
                faults[key] = fault
        return faults

    def _fault(self, key: str, data: bytes | None, record: Document | None) -> str | None:
        if expected := (record or self.manifest.get("files", {})).get(key):
            return checksums.file_fault(data, expected)
        name = key.partition("/c/")[0]
        if data is not None:
            return None if checksums.chunk_is_whole(data, self.arrays[name]) else ALTERED
        needed = not self.is_copy and (name in self.variables or self._coordinates.get(name))
        return MISSING if needed else None

    @cached_property
    def _coordinates(self) -> dict[str, bool]:
        """Whether each is sure to have its files. Version 1 wrote none for a chunk that is all zeros or empty text."""
        sure = {}
        for axis in self._study["space"]:
            for name in axis["parameters"]:
                real = str(self.arrays.get(name, {}).get("data_type")).startswith("float")
                listed = axis["values"].get(name, ()) if isinstance(axis.get("values"), dict) else ()
                sure[name] = real or (isinstance(listed, list) and any(listed))
        return sure

    def _grid(self, name: str) -> list[Position]:
        metadata = self.arrays[name]
        chunks = metadata["chunk_grid"]["configuration"]["chunk_shape"]
        return list(product(*(range(-(-size // n)) for size, n in zip(metadata["shape"], chunks, strict=True))))

    def _listed(self, folder: str) -> set[Position]:
        return {at for key in self.place.keys(folder) if (at := _position(key.removeprefix(f"{folder}/")))}


def manifest_faults(place: Location, root: Document, manifest: Document) -> Faults:
    """The files of metadata that do not agree with a manifest."""
    whole = checksums.root_checksum(root, manifest["attributes"], manifest["arrays"]) == manifest["root"]
    return ({} if whole else {ROOT: _fault_of(place, ROOT)}) | _array_faults(place, manifest["arrays"])


def copied_metadata_faults(place: Location, root: Document) -> Faults:
    """Without a manifest, each array's metadata can still be compared with the root's copy of it."""
    return _array_faults(place, {name: checksums.array_checksum(each) for name, each in arrays_of(root).items()})


def _array_faults(place: Location, expected: dict[str, str]) -> Faults:
    keys = {f"{name}/{ROOT}": stated for name, stated in expected.items()}
    bad = [key for key, stated in keys.items() if checksums.array_checksum(parsed(place.read(key))) != stated]
    return {key: _fault_of(place, key) for key in bad}


def _fault_of(place: Location, key: str) -> str:
    return MISSING if place.read(key) is None else ALTERED


def _position(index: str) -> Position:
    parts = index.split("/")
    return tuple(map(int, parts)) if all(part.isdecimal() and len(part) < 20 for part in parts) else ()
