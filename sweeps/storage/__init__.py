"""The zarr store: its layout, its checksums, its one writer and its readers."""
