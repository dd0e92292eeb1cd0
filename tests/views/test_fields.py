"""A field is drawn where it lies on the bearing. Each mesh here carries a known function, so none needs a film."""

import numpy as np
import pytest
import xarray as xr

import jaxbearing as jb
from jaxbearing.plots import fields
from jaxbearing.plots.outlines import zone_outlines
from jaxbearing_app.views.sources import open_data, plot_data, plot_result
from sweeps.analysis.selection import Request

TURN = 2 * np.pi


def drawn(angle, position, pressure, **values):
    arrays = {"grid_angle": (angle, "rad"), "grid_position": (position, "m"), "pressure": (pressure, "Pa")}
    point = xr.Dataset({name: (("along", "around"), data, {"units": unit}) for name, (data, unit) in arrays.items()})
    return fields.fields(point, ["pressure"], values).axes


def highest(axes):
    """The corners of the topmost band of colour."""
    return axes.collections[0].get_paths()[-1].vertices.T


def test_a_journal_is_unrolled_from_0_to_360_wherever_its_mesh_starts():
    angle, z = np.meshgrid(np.linspace(2, 2 + TURN, 181), np.linspace(-0.02, 0.02, 41))
    axes, bar = drawn(angle, z, 1e5 * (3 + np.cos(angle - np.pi / 3) - ((z - 0.01) / 0.01) ** 2 / 9), shape="journal")
    degrees, millimetres = highest(axes)
    seen = (degrees > 0) & (degrees < 360)
    assert (degrees[seen].min() + degrees[seen].max()) / 2 == pytest.approx(60, abs=1)
    assert (millimetres.min() + millimetres.max()) / 2 == pytest.approx(10, abs=1)
    assert (axes.get_xlim(), axes.get_ylabel()) == ((0, 360), "axial position z [mm]")
    assert bar.get_ylabel() == "pressure [bar]"
    assert bar.get_ylim() == pytest.approx((1, 4), abs=1e-3)


def test_one_groove_of_a_pad_is_repeated_all_round():
    angle, radius = np.meshgrid(np.linspace(0, TURN / 5, 37), np.linspace(0.01, 0.02, 5))
    axes, _ = drawn(angle, radius, 2e5 - 1e5 * np.cos(5 * angle), shape="annulus", groove_count=5)
    x, y = highest(axes)
    assert set(np.round(np.degrees(np.arctan2(y, x)) % 360 / 36)) == {1, 3, 5, 7, 9}
    assert (np.hypot(x, y).min(), np.hypot(x, y).max()) == pytest.approx((10, 20), rel=1e-3)


def test_a_rectangle_keeps_its_size_and_padding_is_left_out():
    share, y = np.meshgrid(np.linspace(-0.5, 0.5, 11), np.linspace(-0.01, 0.01, 5))
    padded = (np.pad(part, (0, 2), constant_values=np.nan) for part in (share, y, 2e5 + 1e5 * share))
    axes, _ = drawn(*padded, shape="rectangle", length=0.08)
    assert (*axes.get_xlim(), *axes.get_ylim()) == pytest.approx((-40, 40, -10, 10))


def test_an_even_film_is_one_colour():
    angle, z = np.meshgrid(np.linspace(0, TURN, 9), np.linspace(-0.02, 0.02, 5))
    axes, _ = drawn(angle, z, 1e5 + 1e-9 * np.sin(angle), shape="journal")
    assert sum(len(path.vertices) > 0 for path in axes.collections[0].get_paths()) == 1


def test_a_stored_field_is_that_of_the_case_at_that_point(bearing, series_file):
    case = fields.with_pressure(jb.load(series_file)).replace(eccentricity=0.2, clearance=80e-6)
    result = jb.solve(case)
    angle, pressure = (np.ravel(result[name]) for name in ("grid_angle", "pressure"))
    stored = plot_data(open_data(bearing), Request(("pressure",), at={"eccentricity": "0.2", "clearance": "80um"}))
    for figure in (stored, plot_result(case, result, ["pressure"])):
        degrees, bars = figure.axes[0].lines[0].get_data()
        np.testing.assert_allclose(np.interp(np.degrees(angle) % 360, degrees, bars), pressure / 1e5)


def test_the_command_draws_a_case_and_never_a_point_that_failed(run, bearing, series_file, tmp_path):
    out = tmp_path / "field.png"
    refused = run("plot", bearing, "--output", "pressure", "--at", "eccentricity=1.5", "--out", out)
    assert refused.exit_code == 2 and "is invalid. Choose another with --at" in refused.stderr
    failed = run("plot", series_file, "--set", "eccentricity=", "--set", "applied_load=1e9", "--out", out)
    assert failed.exit_code == 1 and "No solution" in failed.stderr
    assert not out.exists()
    assert run("plot", series_file, "--out", out).exit_code == 0
    assert out.read_bytes().startswith(b"\x89PNG")


def test_a_zone_is_outlined_where_it_shows():
    zones = {"a": jb.Zone(length=0.04, width=0.02, depth=1e-5), "b": jb.Zone(length=0.02, x=0.02, depth=2e-5)}
    lines = zone_outlines(jb.Case(jb.Rectangle(0.04, 0.08, 1e-5), zones=zones).values)
    length = sum(np.hypot(0.08 * np.ptp(x), np.ptp(y)) for x, y in lines)
    assert length == pytest.approx(2 * 0.03 + 0.02 + 2 * 0.04)
