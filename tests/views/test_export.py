"""An export holds exactly what the store holds, and reading it takes a slab of memory, not a store."""

import csv
import io
import tracemalloc

import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from jaxbearing_app.views import export
from jaxbearing_app.views.report import tables
from jaxbearing_app.views.sources import open_data, plot_data
from sweeps.analysis import reading
from sweeps.analysis.selection import Request


def table(text):
    rows = pd.read_csv(io.StringIO(text), dtype=object)  # pandas' own parser may lose the last bit
    return rows.astype({name: float for name in rows if name not in reading.FLAGS})


def test_csv_has_every_point_to_the_last_bit_whatever_the_slab(run, grid, monkeypatch):
    text = run("export", grid, "--out", "-").stdout
    rows, ds = table(text), xr.open_zarr(grid)
    assert list(rows)[:4] == ["eccentricity", "clearance [m]", "speed [rad/s]", "load [N]"]
    for column, name in (("load [N]", "load"), ("d_load_d_clearance [N/m]", "d_load_d_clearance")):
        np.testing.assert_array_equal(rows[column], ds[name].values.ravel())
    ok = rows[rows["status"] == "ok"]
    expected = 2e-3 * ok["eccentricity"] * (1 + ok["speed [rad/s]"] / 1000) / ok["clearance [m]"]
    np.testing.assert_allclose(ok["load [N]"], expected)
    assert text.splitlines()[-1] == "0.8,4e-05,2400.0,,,,,,,film_collapse,"
    monkeypatch.setattr(reading, "SLAB", 4 * 7)
    assert run("export", grid, "--out", "-").stdout == text


def test_rows_and_columns_can_be_chosen(run, grid):
    result = run("export", grid, "--out", "-", "--output", "load", "--at", "speed=11000rpm", "--only-ok")
    rows = table(result.stdout)
    assert list(rows) == ["eccentricity", "clearance [m]", "speed [rad/s]", "load [N]", "status", "warnings"]
    assert (len(rows), set(rows["speed [rad/s]"]), set(rows["status"])) == (16, {1200}, {"ok"})
    assert result.stderr == "At speed = 11459 rpm.\n"


def test_netcdf_is_the_store_with_its_fields_and_attributes(run, bearing, tmp_path):
    assert run("export", bearing, "--out", tmp_path / "run.nc").exit_code == 0
    store = xr.open_zarr(bearing)
    with xr.open_dataset(tmp_path / "run.nc") as copy:
        xr.testing.assert_equal(copy, store)
        assert copy.attrs["study"] == store.attrs["study"]
        assert copy["pressure"].attrs["units"] == "Pa"
        assert copy["status"].attrs["flag_values"].dtype == copy["status"].dtype


def test_a_half_written_point_has_no_number_in_either_form(grid, tmp_path):
    ds = open_data(grid).compute()
    ds["status"][1] = 0
    rows = table("".join(export.csv_text(ds, ["load"])))
    assert rows["load [N]"].isna().equals(rows["status"] != "ok")
    export.write_netcdf(ds, ["load"], tmp_path / "run.nc")
    with xr.open_dataset(tmp_path / "run.nc") as copy:
        assert copy["load"].isnull().equals(copy["status"] != 1)


def test_text_stays_text_in_a_spreadsheet(run, swept, tmp_path):
    words = ["=1+1", "a;@b", 'plain, "quoted"']
    store = swept({"word": words, "x": [-1.0]}, lambda word, x: {"size": len(word) * x})
    rows = list(csv.reader(io.StringIO(run("export", store, "--out", "-").stdout)))
    assert [row[0] for row in rows[1:]] == ["'=1+1", "a;'@b", 'plain, "quoted"']
    assert rows[1][1:3] == ["-1.0", "-4.0"]
    run("export", store, "--out", tmp_path / "run.nc")
    with xr.open_dataset(tmp_path / "run.nc") as copy:
        assert copy["word"].values.tolist() == words


def test_a_front_is_a_row_for_each_design(run, searches, tmp_path):
    rows = table(run("export", searches[1], "--out", "-").stdout)
    assert len(rows) == 4
    np.testing.assert_allclose(rows["height"], 1 - (rows["a"] - 0.7) ** 2)
    assert run("export", searches[0], "--out", tmp_path / "history.nc").exit_code == 0
    with xr.open_dataset(tmp_path / "history.nc") as copy:
        assert float(copy["objective"].max()) == pytest.approx(1)


def test_fields_are_left_out_of_csv_aloud(run, bearing):
    result = run("export", bearing, "--out", "-")
    assert "left out: pressure" in result.stderr and "pressure" not in result.stdout
    assert "Export it to NetCDF" in run("export", bearing, "--out", "-", "--output", "pressure").stderr


def test_a_file_is_replaced_only_when_asked_and_only_by_a_whole_one(run, grid, tmp_path, monkeypatch):
    out = tmp_path / "run.csv"
    out.write_text("mine")
    assert "--overwrite" in run("export", grid, "--out", out).stderr
    assert "names no format" in run("export", grid, "--out", tmp_path / "run.xlsx").stderr

    def filling(*args):
        yield "a,b\n"
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(export, "csv_text", filling)
        result = run("export", grid, "--out", out, "--overwrite")
    assert (result.exit_code, result.stderr) == (2, f"Error: {out}: No space left on device.\n")
    assert list(tmp_path.iterdir()) == [out] and out.read_text() == "mine"
    assert run("export", grid, "--out", out, "--overwrite").exit_code == 0
    assert len(table(out.read_text())) == 60


@pytest.mark.parametrize("seed", range(5))
def test_slabs_cover_any_space_once_and_in_order(seed):
    random = np.random.default_rng(seed)
    shape, most = random.integers(1, 9, 3), int(random.integers(1, 80))
    places = np.arange(shape.prod()).reshape(shape)
    parts = [places[tuple(slab.values())].ravel() for slab in reading.slabs(dict(enumerate(shape)), most)]
    assert max(map(len, parts)) <= most
    assert np.array_equal(np.concatenate(parts), places.ravel())


@pytest.mark.parametrize(
    "view",
    [
        tables.Survey,
        lambda ds: next(rows for rows in export.csv_text(ds, ["height"]) if "ok" in rows),
        *(lambda ds, kind=kind: plot_data(ds, Request(kind=kind)) for kind in ("curves", "map", "scatter")),
    ],
    ids=["report", "csv", "curves", "map", "scatter"],
)
def test_no_view_holds_a_whole_output_in_memory(view, monkeypatch):
    monkeypatch.setattr(reading, "SLAB", 2**17)
    shape, chunks, dims = (40, 256, 256), (2, 256, 256), ("a", "b", "c")
    fills = {"height": 1.5, "status": np.int8(1), "warnings": np.uint32(0)}
    variables = {name: (dims, da.full(shape, fill, chunks=chunks)) for name, fill in fills.items()}
    ds = xr.Dataset(variables, {dim: np.linspace(0, 1, size) for dim, size in zip(dims, shape, strict=True)})
    tracemalloc.start()
    try:
        view(ds)
        assert tracemalloc.get_traced_memory()[1] < 0.75 * ds["height"].nbytes
    finally:
        tracemalloc.stop()
