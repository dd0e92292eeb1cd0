"""The zarr store of a march in time."""

import errno
import json
import os
import shutil
import tempfile
import warnings
from pathlib import Path

import xarray as xr
from zarr.codecs import Crc32cCodec, ZstdCodec

from jaxbearing import CaseError
from jaxbearing.transients import FORMAT

FORMAT_VERSION = 1


def is_orbit_store(path: Path) -> bool:
    """Whether this folder says that it is one."""
    try:
        return bool(json.loads((path / "zarr.json").read_bytes())["attributes"]["format"] == FORMAT)
    except (OSError, ValueError, KeyError, TypeError):
        return False


def check_free(path: Path, overwrite: bool) -> None:
    """Raise `OSError` now, before any work is done, if the store should not or cannot be written."""
    if os.path.lexists(path) and not is_orbit_store(path):
        raise FileExistsError(errno.EEXIST, "it exists, and is not an orbit's store. Give another --out", str(path))
    if os.path.lexists(path) and not overwrite:
        raise FileExistsError(errno.EEXIST, "it exists. Give another --out, or --overwrite to replace it", str(path))
    if not path.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, "its folder does not exist. Make it, or give another --out", str(path))


def write(ds: xr.Dataset, path: Path) -> None:
    """Write the store whole, and only then put it in the place of an older one."""
    path, encoding = path.resolve(), {name: {"compressors": (ZstdCodec(), Crc32cCodec())} for name in ds.variables}
    folder = Path(tempfile.mkdtemp(prefix=f".{path.name}.", dir=path.parent))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Consolidated metadata")
            marked = ds.assign_attrs(format_version=FORMAT_VERSION)
            marked.to_zarr(folder / "new", consolidated=True, zarr_format=3, encoding=encoding, write_empty_chunks=True)
        if is_orbit_store(path):
            path.rename(folder / "old")
        (folder / "new").rename(path)
    finally:
        if path.exists() or not (folder / "old").exists():
            shutil.rmtree(folder)


def read(path: Path) -> xr.Dataset:
    """The stored march, in memory."""
    damaged = CaseError(f"{path} is damaged. Run `jaxbearing orbit` again, with --overwrite.", "store")
    try:
        ds: xr.Dataset = xr.open_zarr(path, chunks=None).load()
    except (RuntimeError, ValueError, KeyError, TypeError):
        raise damaged from None
    if ds.attrs.get("format_version") != FORMAT_VERSION:
        raise CaseError(f"{path} was written by a newer jaxbearing. Upgrade to read it.", "store")
    # A chunk that is lost reads as NaN, which no march stores.
    if any(bool(ds[name].isnull().any()) for name in ("time", *ds.data_vars)):
        raise damaged
    return ds
