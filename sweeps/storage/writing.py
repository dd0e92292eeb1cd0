"""Writing a store: resuming, mending and replacing it, without ever harming what is not ours."""

import json
import math
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import zarr
from zarr.abc.store import Store
from zarr.core.buffer import Buffer, default_buffer_prototype
from zarr.core.sync import sync

from jaxbearing import CaseError
from sweeps.errors import DamagedStore, SweepError
from sweeps.job import Job
from sweeps.storage import checksums, layout
from sweeps.storage.blocks import Blocks
from sweeps.storage.checksums import ROOT, Document, Faults
from sweeps.storage.inspection import Found, Survey
from sweeps.storage.layout import FORMAT_VERSION, LAYOUT_CHECKSUMS, record_key
from sweeps.storage.location import UNFINISHED, Location
from sweeps.storage.reading import UNKNOWN_STUDY

_REPLACE = "Choose another store, or replace this one with --overwrite (overwrite=True)."


def resumable(place: Location, attrs: Document, overwrite: bool) -> Found | None:
    """The store, if it holds this study already. One that holds another is refused, unless it is to be replaced."""
    found = Found.at(place)
    if found is None or overwrite:
        return None
    if version := found.later_version:
        raise CaseError(f"{place} has format version {version}, which needs a later jaxbearing. {_REPLACE}", "store")
    if not found.identity:
        raise DamagedStore.of(place, found.metadata_faults(), UNKNOWN_STUDY)
    if found.identity["fingerprint"] != attrs["fingerprint"]:
        raise CaseError(f"{place} holds another study{_difference(found.attributes, attrs)}", "store")
    if found.half_made:
        return None
    began, now = (json.loads(each["versions"])["jaxbearing"] for each in (found.identity, attrs))
    if began != now and found.identity["format_version"] == FORMAT_VERSION:
        raise CaseError(f"{place} was made by jaxbearing {began}, and this is {now}. {_REPLACE}", "store")
    return found


def _difference(stored: Document, attrs: Document) -> str:
    def flat(text: object) -> Document:
        study = checksums.parsed(str(text).encode()) or {}
        swept = {f"the sweep of {', '.join(axis['parameters'])}": axis for axis in study.pop("space", ())}
        return dict(study.pop("case", {}) | study | swept)

    old, new = flat(stored.get("study")), flat(attrs["study"])
    changed = [key for key in new | old if old.get(key) != new.get(key)]
    where = f" (it differs in {', '.join(changed[:4])})" if old and changed else ""
    grown = any(key.startswith("the sweep of") and key in old and key in new for key in changed)
    return f"{where}. {_REPLACE}" + " To add values to its axes, use --extend (extend=True)." * grown


def clear(place: Location, attrs: Document) -> None:
    """Empty one of our stores for the study `attrs`. Only arrays are deleted, never a file that a user put there."""
    found = Found.at(place)
    if found is None:
        return
    place.check_lease()
    system, path = place.files()
    # The new root goes first, so that a kill from here on leaves a store that is known to be half made.
    root = f"{path}/zarr.new{UNFINISHED}"
    system.pipe_file(root, layout.bare_root(attrs))
    system.mv(root, f"{path}/{ROOT}")
    known = {"status", *found.arrays, *found.manifest.get("arrays", ())}
    for name in sorted(place.entries(), key=lambda name: name != "status"):
        if system.isdir(entry := f"{path}/{name}") and (name in known or system.exists(f"{entry}/{ROOT}")):
            for part in (f"{entry}/checksums", f"{entry}/c", entry):
                if system.exists(part):
                    system.rm(part, recursive=True)


def used_bytes(place: Location) -> int:
    """The room that a store on a path takes now."""
    return sum(file.stat().st_size for file in Path(place.address).glob("*/c/**/*") if file.is_file())


def remove_debris(place: Location) -> None:
    """Delete the half-written files that a kill or a full disk left."""
    if place.local:
        for pattern in ("zarr.", "*/zarr.", "*/c/**/", "status/checksums/**/"):
            for file in Path(place.address).glob(f"{pattern}*{UNFINISHED}"):
                file.unlink(missing_ok=True)


def stored_blocks(found: Found, job: Job) -> Blocks | None:
    """The blocks that a store was laid out with; None if damage hides them."""
    shape = tuple(job.space.sizes.values())
    if found.manifest:
        return Blocks(shape, tuple(found.manifest["chunks"]), job.order)
    own = checksums.parsed(found.place.read(f"status/{ROOT}"))
    copies = [each for each in (found.arrays.get("status"), own) if each]
    try:
        ((stored, chunks),) = {
            (tuple(c["shape"]), tuple(c["chunk_grid"]["configuration"]["chunk_shape"])) for c in copies
        }
    except (KeyError, TypeError, ValueError):
        return None
    blocks = Blocks(shape, chunks, job.order)
    # A dataset that was cut or rechunked and saved again still carries the study's attributes.
    if stored != shape or blocks != Blocks.of_size(shape, job.order, math.prod(chunks)):
        raise CaseError(f"{found.place} is an edited copy of this study's store. Choose another store.", "store")
    return blocks


@dataclass(frozen=True)
class Writer:
    """The one writer of a store, which is at a place or in memory. It is sent to the workers."""

    target: Location | Store
    fingerprint: str

    @property
    def place(self) -> Location | None:
        """Where workers can write, if anywhere."""
        return self.target if isinstance(self.target, Location) else None

    @property
    def zarr(self) -> Store:
        """The zarr store."""
        return self.target.zarr() if isinstance(self.target, Location) else self.target

    def lay_out(self, job: Job, blocks: Blocks, attrs: Document, check: Callable[[], None]) -> None:
        """Start an empty sweep, in place of whatever sweep was there."""
        if self.place:
            clear(self.place, attrs)
        self.put([(ROOT, layout.bare_root(attrs))])
        self.put(layout.files(job, blocks.chunks, attrs, check))

    def resume(self, found: Found, job: Job, blocks: Blocks, check: Callable[[], None]) -> tuple[Survey, Faults, bool]:
        """Mend the layout. Gives the blocks, the damage that was found, and whether the check is stored."""
        faults = found.metadata_faults() or found.coordinate_faults()
        if faults:
            self.rewrite_layout(found, job, blocks, check)
            found = Found.at(found.place) or found
        survey = found.survey()
        return survey, faults | survey.faults, "refinement" in found.attributes

    def rewrite_layout(self, found: Found, job: Job, blocks: Blocks, check: Callable[[], None], **added: str) -> None:
        """Write the coordinates and the metadata again, in the store's own format, and keep its blocks."""
        if found.is_copy:
            raise CaseError(f"{found.place} is a damaged copy of this study's store. {_REPLACE}", "store")
        kept = {key: found.identity[key] for key in ("format_version", "versions")}
        whole = {} if found.metadata_faults() else found.attributes
        self.put(layout.files(job, blocks.chunks, whole | layout.attributes(job) | kept | added, check))

    def write_block(self, blocks: Blocks, block: int, results: Mapping[str, np.ndarray]) -> None:
        """Store one block: its outputs, its `status`, by which it counts as finished, and the record of them all."""
        data, position = self._get(ROOT), blocks.position(block)
        staged: dict[str, Buffer] = {ROOT: _buffer(data or b"")}
        root = checksums.parsed(data) or {}
        if root.get("attributes", {}).get("fingerprint") != self.fingerprint or not checksums.arrays_of(root):
            raise SweepError("The store was replaced while this sweep was running.")
        # Encoded in memory, so that the checksums are those of what was meant to be written.
        group = zarr.open_group(zarr.storage.MemoryStore(staged), mode="r+", zarr_format=3)
        arrays = dict(group.arrays())
        if arrays["status"].chunks != blocks.chunks:
            raise SweepError("The store was replaced while this sweep was running.")
        if results["warnings"].max() > np.iinfo(arrays["warnings"].dtype).max:
            raise SweepError("A store of format version 1 has no room for a warning of this sweep. Overwrite it.")
        for name in sorted(results, key=lambda name: name == "status"):
            array = arrays[name].with_config({"write_empty_chunks": True})  # so that an absent chunk is a lost one
            array[blocks.region(block)] = blocks.shaped(block, results[name]).astype(array.dtype, copy=False)
        files = {key: value.to_bytes() for key, value in staged.items() if key != ROOT}
        if self._get(LAYOUT_CHECKSUMS) is not None:
            sums = {key: checksums.checksum(value) for key, value in files.items()}
            files[record_key(position)] = checksums.sealed({"fingerprint": self.fingerprint, "files": sums})
        self.put(files.items())

    def discard(self, faults: Faults, dimensions: int) -> None:
        """Make the damaged blocks unfinished, so that none is taken for finished while it is written again."""
        indices = [key.partition("/c/")[2] or key.partition("/checksums/")[2] for key in faults]
        self._check_lease()
        for position in {tuple(map(int, index.split("/")[:dimensions])) for index in indices}:
            for key in (record_key(position), "/".join(["status/c", *map(str, position)])):
                with suppress(FileNotFoundError):
                    sync(self.zarr.delete(key))

    def add_refinement(self, text: str) -> None:
        """Store the check's result. Its checksum goes first, since a reader looks for that only once this exists."""
        root, manifest = json.loads(self._get(ROOT) or b""), checksums.unsealed(self._get(LAYOUT_CHECKSUMS))
        root["attributes"]["refinement"] = text
        if manifest:
            self.put([(LAYOUT_CHECKSUMS, checksums.sealed(manifest | {"refinement": checksums.json_checksum(text)}))])
        self.put([(ROOT, json.dumps(root, indent=2).encode())])

    def _check_lease(self) -> None:
        if self.place:
            self.place.check_lease()

    def _get(self, key: str) -> bytes | None:
        if self.place:
            return self.place.read(key)
        data = sync(self.zarr.get(key, default_buffer_prototype()))
        return None if data is None else data.to_bytes()

    def put(self, files: Iterable[tuple[str, bytes]]) -> None:
        """Write some files in their order, each whole or not at all."""
        store = self.zarr
        for key, data in files:
            self._check_lease()
            sync(store.set(key, _buffer(data)))


def _buffer(data: bytes) -> Buffer:
    return default_buffer_prototype().buffer.from_bytes(data)
