"""Running a sweep, in this process or on a dask cluster."""
