"""The versions of what computes and stores a sweep."""

from collections.abc import Callable
from functools import cache

_MUST_AGREE = ("python", "jaxbearing", "jax", "jaxlib", "numpy", "zarr")


def _finder() -> Callable[[], dict[str, str]]:
    # A nested function is sent to a worker whole, so it also runs on one that lacks this package.
    def versions() -> dict[str, str]:
        import sys
        from importlib.metadata import distributions

        names = ("jaxbearing", "jax", "jaxlib", "numpy", "scipy", "zarr", "xarray", "dask", "distributed")
        found = {name: next((each.version for each in distributions(name=name)), "absent") for name in names}
        return {"python": "{}.{}".format(*sys.version_info)} | found

    return versions


find_versions = _finder()


@cache
def versions() -> dict[str, str]:
    """Those of this process, which keeps what it has imported whatever is installed later."""
    return find_versions()


def mismatch(client: dict[str, str], worker: dict[str, str]) -> str:
    """The differences that could change a result or break a task, in words; empty if there are none."""
    differing = [name for name in _MUST_AGREE if client[name] != worker[name]]
    return ", ".join(f"{name} {worker[name]} where the client has {client[name]}" for name in differing)
