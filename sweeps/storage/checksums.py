"""The checksums of a store's files, and the checks that are left for a store without them."""

import json
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import google_crc32c
from numcodecs import blosc

ROOT = "zarr.json"
MANIFEST = "checksums/layout"  # within an array's folder, where zarr does not look
MISSING, ALTERED = "missing", "cut or altered"

Document = dict[str, Any]  # as JSON gives it
Faults = dict[str, str]  # what is wrong with each damaged file, by its path in the store

_BLOSC_HEADER = 16


def checksum(data: bytes) -> str:
    """The CRC-32 of a file. Not CRC-32C, which is the same for every chunk that ends in its own."""
    return f"{zlib.crc32(data):08x}"


def json_checksum(value: object) -> str:
    """The checksum of what some JSON says, however it is spaced and ordered."""
    return checksum(json.dumps(value, sort_keys=True).encode())


def parsed(data: bytes | None) -> Document | None:
    """The JSON object in a file, if it holds one."""
    try:
        value = json.loads(data or b"")
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None


def sealed(document: Mapping[str, object]) -> bytes:
    """A file of checksums: one line of JSON, and then that line's own checksum."""
    line = json.dumps(document).encode()
    return line + b"\n" + checksum(line).encode()


def unsealed(data: bytes | None) -> Document | None:
    """What a file of checksums holds, if it is whole."""
    line, _, stated = (data or b"").rpartition(b"\n")
    return parsed(line) if stated == checksum(line).encode() else None


def arrays_of(root: Document | None) -> dict[str, Document]:
    """The consolidated metadata of each array; nothing if the root does not hold it."""
    try:
        nodes = (root or {})["consolidated_metadata"]["metadata"]
        return {name: node for name, node in nodes.items() if node["node_type"] == "array"}
    except (KeyError, TypeError, AttributeError):
        return {}


def array_checksum(metadata: Document | None) -> str:
    """The checksum of an array's metadata, less what xarray adds when it appends another variable."""
    attrs = (metadata or {}).get("attributes")
    kept = {key: value for key, value in attrs.items() if key != "_FillValue"} if isinstance(attrs, dict) else attrs
    return json_checksum((metadata or {}) | {"attributes": kept})


def root_checksum(root: Document | None, attributes: Iterable[str], arrays: Iterable[str]) -> str:
    """The checksum of the root's metadata. Attributes and arrays that a user adds do not count."""
    root, nodes = root or {}, arrays_of(root)
    attrs, index = (part if isinstance(part := root.get(key), dict) else {} for key in _NESTED)
    frame = [{key: value for key, value in part.items() if key not in (*_NESTED, "metadata")} for part in (root, index)]
    own = {key: attrs.get(key) for key in attributes}, {name: array_checksum(nodes.get(name)) for name in arrays}
    return json_checksum([*frame, *own])


_NESTED = ("attributes", "consolidated_metadata")


def manifest_of(root: Document, chunks: Mapping[str, str]) -> Document:
    """What a reader checks the metadata against, and some chunks, whose checksums are given."""
    attributes, arrays = list(root["attributes"]), arrays_of(root)
    return {
        "root": root_checksum(root, attributes, arrays),
        "attributes": attributes,
        "arrays": {name: array_checksum(metadata) for name, metadata in arrays.items()},
        "files": dict(chunks),
    }


def file_fault(data: bytes | None, expected: str) -> str | None:
    """What is wrong with a file whose checksum is known."""
    return MISSING if data is None else None if checksum(data) == expected else ALTERED


def chunk_is_whole(data: bytes, metadata: Document) -> bool:
    """Whether a chunk agrees with itself. Blosc would decode one that is cut by a few bytes into wrong numbers."""
    codecs = [codec["name"] for codec in metadata["codecs"]]
    if codecs[-1] == "crc32c":
        data, stated = data[:-4], data[-4:]
        return bool(data) and google_crc32c.value(data) == int.from_bytes(stated, "little")
    if codecs[-1] != "blosc":
        return bool(data)
    if len(data) < _BLOSC_HEADER or int.from_bytes(data[12:16], "little") != len(data):
        return False
    try:
        blosc.decompress(data)
    except (RuntimeError, ValueError, SystemError, MemoryError):
        return False
    return True
