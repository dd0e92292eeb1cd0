"""The arrays and attributes of a store, as docs/store-format.md describes them."""

import hashlib
import json
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec

from jaxbearing import Caution, Status
from sweeps.job import PRECISIONS, Job
from sweeps.model import Variable, gradient_name
from sweeps.space import axes_of
from sweeps.versions import versions

FORMAT = "jaxbearing sweep"
FORMAT_VERSION = 1

_COORDINATE_CHUNK = 2**20
_STATUS = {
    "units": "1",
    "long_name": "How the solve ended",
    "flag_values": [int(code) for code in Status],
    "flag_meanings": " ".join(code.name for code in Status),
}
_WARNINGS = {
    "units": "1",
    "long_name": "Why the answer needs care",
    "flag_masks": [int(flag) for flag in Caution],
    "flag_meanings": " ".join(str(flag.name) for flag in Caution),
}


def attributes(job: Job) -> dict[str, Any]:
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


def create(store: Any, job: Job, chunks: tuple[int, ...], attrs: dict[str, Any], check: Callable[[], None]) -> None:
    """Lay out an empty sweep. The metadata is consolidated last, which marks the layout as whole."""
    group = zarr.open_group(store, mode="a", zarr_format=3, attributes=attrs, use_consolidated=False)
    _write_coordinates(group, job, check)
    beside = [name for name in job.space.names if name not in job.space.sizes]
    shared = {"coordinates": " ".join(beside)} if beside else {}
    parts = {
        gradient_name(output, parameter): {"output": output, "parameter": parameter}
        for output in job.model.outputs
        for parameter in job.model.gradients
    }
    for name, variable in job.variables.items():
        sizes, own = job.space.sizes | variable.sizes, _described(variable) | parts.get(name, {}) | shared
        _array(group, name, sizes, (*chunks, *variable.sizes.values()), PRECISIONS[job.precision], own)
    _array(group, "status", job.space.sizes, chunks, np.int8, _STATUS | shared)
    _array(group, "warnings", job.space.sizes, chunks, np.uint16, _WARNINGS | shared)
    with warnings.catch_warnings():
        # Zarr warns that this is not yet in the specification; without it, xarray warns every reader.
        warnings.filterwarnings("ignore", "Consolidated metadata")
        warnings.filterwarnings("ignore", "Object at")  # a user's own file, which overwriting spares
        zarr.consolidate_metadata(store)


def _write_coordinates(group: zarr.Group, job: Job, check: Callable[[], None]) -> None:
    for axis in axes_of(job.space):
        arrays, step = {}, min(axis.size, _COORDINATE_CHUNK)
        for start in range(0, axis.size, step):
            check()
            for name, column in axis.take(np.arange(start, min(start + step, axis.size))).items():
                if name not in arrays:
                    dtype = str if column.dtype.kind == "U" else column.dtype
                    attrs = _described(job.coordinate(name))
                    arrays[name] = _array(group, name, {axis.dimension: axis.size}, (step,), dtype, attrs)
                arrays[name][start : start + step] = column


def _described(variable: Variable) -> dict[str, Any]:
    return {"units": variable.units, "long_name": variable.long_name}


def _array(
    group: zarr.Group, name: str, sizes: dict[str, int], chunks: tuple[int, ...], dtype: Any, attrs: dict[str, Any]
) -> Any:
    return group.create_array(
        name,
        shape=tuple(sizes.values()),
        dimension_names=tuple(sizes),
        chunks=chunks,
        dtype=dtype,
        fill_value=np.nan if np.dtype(dtype).kind == "f" else None,
        compressors=BloscCodec(cname="lz4", clevel=1, shuffle="shuffle"),
        attributes=attrs,
    )
