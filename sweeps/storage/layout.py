"""The arrays and attributes of a store, as docs/store-format.md describes them."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping

import numpy as np
import zarr
from numpy.typing import DTypeLike
from zarr.codecs import BloscCodec, Crc32cCodec
from zarr.core.buffer import Buffer

from jaxbearing import Caution, Status
from sweeps.job import PRECISIONS, Job
from sweeps.spaces.space import axes_of
from sweeps.storage import checksums
from sweeps.storage.checksums import ROOT, Document
from sweeps.subjects.swept import Variable, gradient_name
from sweeps.versions import versions

FORMAT = "jaxbearing sweep"
FORMAT_VERSION = 2
LAYOUT_CHECKSUMS = f"status/{checksums.MANIFEST}"

_IDENTITY = ("format", "format_version", "fingerprint", "versions")
_COORDINATE_CHUNK = 2**20
STATUS_FLAGS = {
    "units": "1",
    "long_name": "How the solve ended",
    "flag_values": [int(code) for code in Status],
    "flag_meanings": " ".join(code.name for code in Status),
}


def record_key(position: tuple[int, ...]) -> str:
    """The file that holds the checksums of a block."""
    return "/".join(["status/checksums", *map(str, position)])


def attributes(job: Job) -> Document:
    """The attributes of a new store. Nested ones are JSON text, which NetCDF can hold too."""
    study = json.dumps(job.definition(), ensure_ascii=False)
    return {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "study": study,
        "fingerprint": hashlib.sha256(study.encode()).hexdigest(),
        "versions": json.dumps(versions()),
    }


def stored_bytes(job: Job) -> int:
    """The size of the finished store, before compression."""
    return job.space.points * job.bytes_per_point + sum(8 * axis.size * len(axis.names) for axis in axes_of(job.space))


def bare_root(attrs: Document) -> bytes:
    """The root of a store that is not laid out yet."""
    return json.dumps({"zarr_format": 3, "node_type": "group", "attributes": attrs}).encode()


def files(job: Job, chunks: tuple[int, ...], attrs: Document, check: Callable[[], None]) -> Iterator[tuple[str, bytes]]:
    """The files of an empty sweep, in the order of writing. The root comes last, which marks the layout as whole."""
    draft, sums, arrays = _Draft(attrs["format_version"]), {}, {}
    for _ in _draft_arrays(draft, job, chunks):
        check()
        for key, data in draft.drain():
            if key.endswith(f"/{ROOT}"):
                arrays[key.removesuffix(f"/{ROOT}")] = json.loads(data)
            else:
                sums[key] = checksums.checksum(data)
            yield key, data
    index = {"kind": "inline", "must_understand": False, "metadata": dict(sorted(arrays.items()))}
    root = json.loads(bare_root(attrs)) | {"consolidated_metadata": index}
    if draft.version > 1:
        own = {key: attrs[key] for key in (*_IDENTITY, "study")}
        manifest = {key: attrs[key] for key in _IDENTITY} | checksums.manifest_of(root | {"attributes": own}, sums)
        manifest |= {"chunks": chunks, "variables": [*job.variables, "warnings", "status"]}
        if "refinement" in attrs:
            manifest["refinement"] = checksums.json_checksum(attrs["refinement"])
        yield LAYOUT_CHECKSUMS, checksums.sealed(manifest)
    yield ROOT, json.dumps(root, indent=2).encode()


class _Draft:
    """Arrays in memory, whose files are taken away as they are made."""

    def __init__(self, version: int) -> None:
        self.version, self._files = version, dict[str, Buffer]()

    def array(
        self, name: str, sizes: Mapping[str, int], chunks: tuple[int, ...], dtype: DTypeLike, attrs: Document
    ) -> zarr.Array:
        blosc = BloscCodec(cname="lz4", clevel=1, shuffle="shuffle")
        # xarray drops a chunk that holds only the fill value when it appends, so a count of 0 must not be that.
        whole = self.version > 1 and np.dtype(dtype) == np.int64
        return zarr.create_array(
            zarr.storage.MemoryStore(self._files),
            name=name,
            shape=tuple(sizes.values()),
            dimension_names=tuple(sizes),
            chunks=chunks,
            dtype=dtype,
            fill_value=np.nan if np.dtype(dtype).kind == "f" else np.iinfo(np.int64).min if whole else None,
            compressors=(blosc, Crc32cCodec()) if self.version > 1 else blosc,
            attributes=attrs,
            zarr_format=3,
            config={"write_empty_chunks": True},
        )

    def drain(self) -> list[tuple[str, bytes]]:
        made = [(key, data.to_bytes()) for key, data in self._files.items() if key != ROOT]
        self._files.clear()
        return made


def _draft_arrays(draft: _Draft, job: Job, chunks: tuple[int, ...]) -> Iterator[None]:
    """Make every array, with a pause after each chunk of the coordinates, which together may not fit in memory."""
    for axis in axes_of(job.space):
        arrays, step = {}, min(axis.size, _COORDINATE_CHUNK)
        for start in range(0, axis.size, step):
            for name, column in axis.take(np.arange(start, min(start + step, axis.size))).items():
                if name not in arrays:
                    dtype = str if column.dtype.kind == "U" else column.dtype
                    attrs = _described(name, job.coordinate(name))
                    arrays[name] = draft.array(name, {axis.dimension: axis.size}, (step,), dtype, attrs)
                arrays[name][start : start + step] = column
            yield
    beside = [name for name in job.space.names if name not in job.space.sizes]
    shared = {"coordinates": " ".join(beside)} if beside else {}
    parts = {
        gradient_name(output, parameter): {"output": output, "parameter": parameter}
        for output in job.model.outputs
        for parameter in job.model.gradients
    }
    for name, variable in job.variables.items():
        label = "d {output} / d {parameter}".format_map(parts[name]) if name in parts else name
        sizes, own = job.space.sizes | variable.sizes, _described(label, variable) | parts.get(name, {}) | shared
        draft.array(name, sizes, (*chunks, *variable.sizes.values()), PRECISIONS[job.precision], own)
    draft.array("status", job.space.sizes, chunks, np.int8, STATUS_FLAGS | shared)
    bits = np.uint32 if draft.version > 1 else np.uint16
    flags = [flag for flag in Caution if flag <= np.iinfo(bits).max]
    masks = {"flag_masks": [int(flag) for flag in flags], "flag_meanings": " ".join(str(flag.name) for flag in flags)}
    attrs = {"units": "1", "long_name": "Why the answer needs care"} | masks
    draft.array("warnings", job.space.sizes, chunks, bits, attrs | shared)
    yield


def described(name: str, units: str, meaning: str) -> Document:
    """The attributes of a variable. xarray labels an axis with `long_name`, so that is short."""
    return {"units": units, "long_name": name.replace("_", " "), "description": meaning}


def _described(name: str, variable: Variable) -> Document:
    return described(name, variable.units, variable.long_name)
