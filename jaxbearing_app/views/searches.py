"""Telling an optimisation's store from a sweep's."""

import xarray as xr


def is_search(ds: xr.Dataset) -> bool:
    """Whether a dataset is an optimisation's history or front."""
    if "fingerprint" in ds.attrs:
        return False  # a sweep's picture need not wait for the optimiser's libraries to load
    from optim.report.storing import FORMAT

    return bool(ds.attrs.get("format") == FORMAT)
