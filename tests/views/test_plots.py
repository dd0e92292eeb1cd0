"""What a picture of a sweep draws, read back from its axes and compared with the toy's closed form."""

import math

import jax.numpy as jnp
import numpy as np
import pytest
from matplotlib.collections import QuadMesh
from matplotlib.contour import ContourSet

import optim
import sweeps
from jaxbearing import CaseError, Caution, Status
from jaxbearing_app.views.sources import open_data, plot_data
from sweeps.analysis import reading
from sweeps.analysis.plots import scatter
from sweeps.analysis.selection import Request

RPM = 30 / math.pi


def draw(store, *outputs, **request):
    return plot_data(open_data(store) if isinstance(store, str) else store, Request(outputs, **request))


def legend(figure):
    return [text.get_text() for text in figure.legends[0].get_texts()]


def beneath(figure):
    return " ".join(figure.get_supxlabel().split())


def test_curves_are_in_the_units_of_the_workshop(grid):
    figure = draw(grid, "stiffness", x="clearance", by="speed", at={"eccentricity": "0.4"})
    (axes,) = figure.axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("clearance [µm]", "stiffness [N/µm]")
    assert legend(figure) == ["0 rpm", "11459 rpm", "22918 rpm"]
    assert figure.get_suptitle() == "At eccentricity = 0.4"
    microns = np.array([10, 20, 30, 40])
    for line, speed in zip(axes.lines, (0, 1200, 2400), strict=True):
        np.testing.assert_allclose(line.get_xdata(), microns)
        np.testing.assert_allclose(line.get_ydata(), 2000 * (1 + speed / 1000) / microns**2)


def test_a_gradient_is_per_shown_unit(grid):
    (axes,) = draw(grid, "d_load_d_clearance", x="clearance", at={"eccentricity": "0.2", "speed": "0"}).axes
    assert axes.get_ylabel() == "d load / d clearance [N per µm]"
    np.testing.assert_allclose(axes.lines[0].get_ydata(), -400 / np.array([10, 20, 30, 40]) ** 2)


def test_three_parameters_give_curves_in_columns_and_a_failed_point_is_a_gap(grid):
    figure = draw(grid)
    assert [axes.get_title() for axes in figure.axes[:3]] == [f"speed = {n} rpm" for n in (0, 11459, 22918)]
    assert legend(figure) == ["10 µm", "20 µm", "30 µm", "40 µm"]
    np.testing.assert_allclose(figure.axes[1].lines[3].get_ydata(), [0, 22, 44, 66, np.nan])
    assert "No value at 12 of 60 points: 12 film_collapse." in beneath(figure)


def test_a_number_stored_at_a_point_that_is_not_ok_is_never_drawn(grid):
    ds = open_data(grid).compute()
    ds["status"][2] = 0  # as a kill leaves a chunk: outputs written, and no status
    figure = draw(ds, "load", at={"clearance": "2e-5", "speed": "0"})
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), [0, 20, np.nan, 60, np.nan])
    assert "1 not_run, 1 film_collapse" in beneath(figure)


def test_a_map_has_a_cell_for_each_point_and_greys_the_failed(grid):
    figure = draw(grid, "load", x="clearance", y="eccentricity", at={"speed": "0"})
    failed, _, values = (each.get_array() for each in figure.axes[0].collections if isinstance(each, QuadMesh))
    expected = np.outer([0, 0.2, 0.4, 0.6, np.nan], 2000 / np.array([10, 20, 30, 40]))
    np.testing.assert_allclose(values.filled(np.nan), expected)
    assert np.array_equal(~failed.mask, np.isnan(expected))
    assert "Grey: failed." in beneath(figure)


def test_the_stability_boundary_lies_where_the_margin_is_zero(grid):
    axes = draw(grid, kind="stability", x="clearance", y="speed").axes[0]
    (boundary,) = (each for each in axes.collections if isinstance(each, ContourSet))
    microns, rpm = boundary.get_paths()[0].vertices.T
    assert (microns.min(), microns.max()) == pytest.approx((10, 40))
    np.testing.assert_allclose(rpm, 50 * microns * RPM)
    assert axes.get_ylabel() == "speed [rpm]"


def test_an_infinite_threshold_is_told_and_not_drawn(swept):
    def model(a):
        return {"threshold_speed": jnp.where(a > 2, jnp.inf, 100.0 * a)}

    figure = draw(swept({"a": [1.0, 2.0, 3.0]}, model, units={"threshold_speed": "rad/s"}), kind="stability")
    np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), [100 * RPM, 200 * RPM, np.nan])
    shade = figure.axes[0].collections[0].get_paths()[0]
    assert shade.contains_points([(1.1, 80 * RPM), (1.1, 150 * RPM), (2.9, 210 * RPM)]).tolist() == [True, False, True]
    assert "threshold_speed is infinite, and not drawn, at 1 point." in beneath(figure)


def test_samples_are_dots_and_a_large_cloud_is_thinned_evenly(swept, monkeypatch):
    store = swept(sweeps.sobol({"clearance": (10e-6, 40e-6), "eccentricity": (0, 1)}, 1024))
    monkeypatch.setattr(scatter, "MOST_DOTS", 300)
    monkeypatch.setattr(reading, "SLAB", 100)
    figure = draw(store, "stiffness", x="clearance")
    microns, stiffness = np.asarray(figure.axes[0].collections[0].get_offsets()).T
    np.testing.assert_allclose(stiffness, 4000 / microns**2)
    assert np.histogram(microns, 3, (10, 40))[0] == pytest.approx([100] * 3, abs=25)
    assert "A random 300 of the 768 solved points" in beneath(figure)


def test_tolerances_are_a_band_along_a_curve_and_a_histogram_at_one_design(swept):
    spread = sweeps.tolerances({"speed": sweeps.Uniform(-100, 100)}, 256)
    store = swept(sweeps.grid({"clearance": [20e-6, 30e-6]}) * spread)
    axes = draw(store, "stability_margin").axes[0]
    np.testing.assert_allclose(axes.lines[0].get_ydata(), [0, 500], atol=1)
    band = axes.collections[0].get_paths()[0].vertices[:, 1]
    assert (band.min(), band.max()) == pytest.approx((-90, 590), abs=1)

    axes = draw(store, "stability_margin", kind="histogram", at={"clearance": "30 µm"}).axes[0]
    assert [line.get_xdata()[0] for line in axes.lines] == pytest.approx([410, 500, 590], abs=1)
    assert sum(bar.get_height() for bar in axes.patches) == pytest.approx(100)


def test_a_case_takes_any_unit_and_otherwise_holds_its_own_value(bearing):
    assert draw(bearing, "load", at={"clearance": "0.081 mm"}).get_suptitle() == "At clearance = 80 µm"
    assert draw(bearing, "pressure").get_suptitle() == "At eccentricity = 0.3, clearance = 102 µm"


@pytest.mark.parametrize(
    ("outputs", "asked", "message"),
    [
        (["lod"], {}, "--output 'lod' is not an output.*load"),
        ([], {"x": "sped"}, "--x 'sped' is not swept.*speed"),
        ([], {"kind": "pie"}, "--kind 'pie'"),
        ([], {"at": {"clearance": "30"}}, "from 10 µm to 40 µm, with its unit"),
        ([], {"at": {"speed": "nan"}}, "outside the sweep"),
        ([], {"at": {"speed": "fast"}}, "not a number"),
        ([], {"at": {"speed": "0"}, "x": "speed"}, "--x speed is fixed by --at"),
        ([], {"kind": "map", "x": "speed", "y": "speed"}, "not an axis of its own"),
        ([], {"kind": "histogram", "x": "speed"}, "does not apply to a histogram"),
    ],
)
def test_a_picture_that_cannot_be_drawn_is_refused_by_name(grid, outputs, asked, message):
    with pytest.raises(CaseError, match=message):
        draw(grid, *outputs, **asked)


def test_any_request_gives_a_picture_or_a_clear_refusal(grid):
    ds, random, drawn = open_data(grid).compute(), np.random.default_rng(0), 0
    names = [None] * 5 + ["eccentricity", "clearance", "speed", "load"]
    kinds = [None, "curves", "map", "scatter", "histogram", "stability"]
    for _ in range(50):
        x, y, by = random.choice(names, 3)
        at = {name: "0" for name in ("eccentricity", "speed") if random.random() < 0.3}
        try:
            drawn += bool(draw(ds, "stability_margin", x=x, y=y, by=by, at=at, kind=random.choice(kinds)).axes)
        except CaseError as error:
            assert "--" in str(error)
    assert drawn > 15


def test_a_history_ends_at_the_optimum_and_a_front_lies_on_the_hill(searches):
    objective, design = draw(searches[0]).axes
    assert objective.get_ylabel() == "height"
    assert np.nanmax(objective.lines[-1].get_ydata()) == pytest.approx(1)
    steps = design.lines[-1].get_ydata()
    assert steps[np.isfinite(steps)][-1] == pytest.approx(0.7, abs=1e-4)

    cost, height = draw(searches[1]).axes[0].lines[0].get_data()
    assert len(cost) == 4
    np.testing.assert_allclose(height, 1 - (cost - 0.7) ** 2)


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_the_command_writes_the_form_that_the_name_gives(run, bearing, tmp_path, suffix, start):
    out = tmp_path / f"picture.{suffix}"
    assert run("plot", bearing, "--output", "load", "--out", out).stdout == f"{out}\n"
    assert out.read_bytes().startswith(start)
    assert list(tmp_path.iterdir()) == [out]


def test_the_command_replaces_nothing_but_a_picture_and_only_with_a_picture(run, grid, tmp_path):
    case, old = tmp_path / "case.toml", tmp_path / "old.png"
    for path in (case, old):
        path.write_text("mine")
    for words in ([grid, "--out", case], [grid, "--out", old, "--x", "nothing"], [tmp_path / "none", "--out", old]):
        result = run("plot", *words)
        assert (result.exit_code, result.stderr[:6]) == (2, "Error:")
    assert case.read_text() == old.read_text() == "mine"


def test_parameters_that_move_together_are_all_named(swept):
    group = sweeps.together({"a": [1, 2], "b": [3, 4], "c": [5, 6], "d": [7, 8]})
    store = swept({"x": [0, 1, 2]} * group, lambda x, a, b, c, d: x + a + b + c + d)
    assert legend(draw(store)) == ["a = 1\nb = 3\nc = 5 …", "a = 2\nb = 4\nc = 6 …"]
    assert draw(store, at={"d": "8"}).get_suptitle() == "At a = 2, b = 4, c = 6, d = 8"
    assert beneath(draw(store, x="b", y="x")) == "Moving with b: a, c, d."


def test_an_index_is_never_read_among_renumbered_rows(swept):
    store = swept(sweeps.table({"a": [1, 2, 2], "b": [3, 4, 5]}), lambda a, b: a * b)
    with pytest.raises(CaseError, match="fixed already"):
        draw(store, at={"a": "2", "point": "1"})


def test_the_points_that_carry_a_warning_are_marked(swept, grid):
    def model(a=0.0, b=0.0):
        status = jnp.where(a > 3.5, int(Status.film_collapse), int(Status.ok))
        return {"y": a + 10 * b, "cost": a, "status": status, "warnings": jnp.where(a + b > 2.5, int(min(Caution)), 0)}

    def marks(figure):
        return [each for each in figure.axes[0].collections if each.get_gid() == "warned"]

    store = swept({"a": [1.0, 2.0, 3.0, 4.0], "b": [0.0, 1.0]}, model)
    for kind in ("curves", "scatter"):
        figure = draw(store, "y", x="a", kind=kind)
        assert sorted(marks(figure)[0].get_offsets().tolist()) == [[2, 12], [3, 3], [3, 13]]
        assert "Orange rings" in beneath(figure)
    boxes = marks(draw(store, "y", x="a", y="b"))[0].get_paths()
    assert [box.get_extents().extents.tolist() for box in boxes] == [[2.5, -0.5, 3.5, 0.5], [1.5, 0.5, 3.5, 1.5]]
    assert not marks(draw(grid, "load")) and not marks(draw(grid, "load", kind="map"))
    options = {"vary": {"a": (0.0, 3.0)}, "starts": 1, "workers": 0}
    rings = marks(draw(optim.maximize(model, "y", **options).history))[0].get_offsets()
    assert rings[:, 1].min() > 2.5 and rings[-1, 1] == pytest.approx(3)
    front = optim.pareto(model, {"y": "maximize", "cost": "minimize"}, points=3, **options).dataset
    np.testing.assert_allclose(marks(draw(front))[0].get_offsets(), [[3, 3]], rtol=1e-3)
