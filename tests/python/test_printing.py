"""What a user sees: tables, completion, pictures and help."""

import doctest
import inspect
import pydoc
import rlcompleter
import subprocess
import sys

import jax
import numpy as np
import pytest
from docstrings import OF_MACHINES, run_example
from matplotlib.figure import Figure
from xarray.plot.utils import label_from_attrs

import jaxbearing as jb
import optim
import sweeps
from jaxbearing.files import to_si
from jaxbearing.parts import Part

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name) for module in (jb, sweeps, optim) for name in module.__all__
}
PARTS = [each for each in PUBLIC.values() if inspect.isclass(each) and issubclass(each, Part)]


def words(thing):
    return " ".join(repr(thing).split())


def test_a_result_prints_in_the_units_of_its_case_also_after_jit(case):
    result = jb.solve(case)
    assert f"Result: ok load {float(result.load):.5g} N/m " in words(result)
    assert f"attitude_angle {np.degrees(result.attitude_angle):.5g} deg" in words(result)
    assert repr(jax.jit(lambda same: same)(result)) == str(result) and "<table>" in result._repr_html_()


def test_status_and_warnings_are_words_and_a_failed_point_has_no_number():
    failed = jb.Result({"load": np.nan}, 5, 0)
    assert words(failed) == "Result: overloaded No solution (overloaded). The film cannot carry the applied load."
    batch = jb.Result({"stiffness": np.array([2e6, np.nan, 3e6])}, np.array([1, 3, 1]), np.array([32, 0, 0]))
    for part in ("3 points: 2 ok, 1 not_converged", "2 to 3 N/µm", "Warning (pneumatic_hammer) at 1 of them"):
        assert part in words(batch)
    assert "&lt;b&gt;" in jb.Result({"<b>": 1.0}, 1, 0)._repr_html_()


def test_a_case_prints_with_units_but_a_gradient_or_a_tracer_gets_none(case):
    assert "clearance 102 µm" in words(case) and "speed 2482.817 rpm" in words(case)
    assert "µm" not in words(jax.grad(lambda case: case.clearance)(case))
    seen = []
    jax.eval_shape(lambda case: seen.append(repr(case) + repr(jb.Result({"load": case.clearance}, 1, 0))), case)
    assert "Tracer" in seen[0] and "µm" not in seen[0]


def test_an_optimum_prints_its_status_design_and_warnings(optimum):
    assert words(optimum).startswith("Status: ok Greatest load") and "clearance 80 µm" in words(optimum)
    assert f"Warning: {optimum.warnings[0]}" in str(optimum) and "80 µm" in optimum._repr_html_()


def test_names_complete_on_tab(case):
    completer = rlcompleter.Completer({"result": jb.solve(case), "case": case})
    assert completer.attr_matches("result.fr") == ["result.friction_torque"]
    assert completer.attr_matches("case.cl") == ["case.clearance"]
    assert "load" in jb.solve(case)._ipython_key_completions_()


def test_figures_show_the_numbers(case, ds, optimum):
    pressure = jb.plot(case)
    assert isinstance(pressure, Figure) and pressure._repr_png_().startswith(b"\x89PNG")
    peak = jb.solve(case, ["pressure"]).pressure.max()
    assert pressure.axes[0].lines[0].get_ydata().max() == pytest.approx(peak / 1e5)
    for figure in (ds.sweep.plot("load", at={"clearance": 90e-6}), ds.sel(clearance=90e-6).sweep.plot("load")):
        assert figure.get_suptitle() == "At clearance = 90 µm"
        np.testing.assert_allclose(figure.axes[0].lines[0].get_ydata(), ds["load"].sel(clearance=90e-6))
    assert 80 in np.round(optimum.plot("clearance").axes[0].lines[-1].get_ydata(), 9)
    with pytest.raises(jb.CaseError, match="not a case"):
        jb.plot(jb.solve(case))


def test_the_labels_of_xarray_are_short_and_the_meaning_is_kept(ds, optimum):
    assert label_from_attrs(ds.clearance) == label_from_attrs(optimum.history.clearance) == "clearance [m]"
    assert ds.d_load_d_clearance.long_name == "d load / d clearance"
    assert ds.clearance.description == jb.PARAMETERS["clearance"].meaning


def test_importing_loads_no_library_for_pictures_units_or_datasets():
    script = "import sys, jaxbearing; print({'matplotlib', 'pint', 'xarray'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "set()\n"


@pytest.mark.parametrize("part", PARTS, ids=lambda part: part.__name__)
def test_help_on_a_part_has_each_key_and_an_example_that_reads(part):
    assert all(f" {key}: " in pydoc.render_doc(part) for key in part.keys())
    names = {"jb": jb}
    (example,) = doctest.DocTestParser().get_examples(part.__doc__)
    exec(example.source, names)
    for key, value in names["part"].given().items():
        read = to_si(f"zone.{key}" if part is jb.Zone else key, value)
        assert read == part.example[key] or abs(read / part.example[key] - 1) < 5e-3


def test_help_gives_units_and_defaults_from_the_declarations():
    text = " ".join(jb.Gas.__doc__.split())
    assert "ambient_pressure: Absolute pressure around the bearing. In Pa. Default: 101325." in text
    assert "rotor_mass: " in jb.Machine.__doc__ and "position: z of the bearing" in jb.Mounted.__doc__
    assert "In m. Required." in jb.Journal.__doc__


def documented():
    """Each public class and function, with the public methods of the classes."""
    others = {"sweeps.study.load": sweeps.study.load, "optim.study.load": optim.study.load}
    for name, thing in (PUBLIC | others | {"ds.sweep": sweeps.analysis.accessor.SweepAccessor}).items():
        members = vars(thing).items() if inspect.isclass(thing) else ()
        for title, each in [(name, thing), *((f"{name}.{key}", one) for key, one in members if key[0] != "_")]:
            if callable(each) and ">>>" in (each.__doc__ or "") and each not in (*PARTS, *OF_MACHINES):
                yield pytest.param(each, id=title)


@pytest.mark.parametrize("thing", list(documented()))
def test_the_example_in_a_docstring_runs(thing, case, ds, store, optimum, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bearing.toml").write_text(jb.files.case_text(case))
    studies = '[sweep]\neccentricity = [0.1, 0.2]\n[optimize]\nmaximize = "load"\nvary.clearance = [8e-5, 9e-5]'
    (tmp_path / "study.toml").write_text(jb.files.case_text(case) + studies)
    (tmp_path / "points.csv").write_text("clearance [um],speed [rpm]\n90,2000\n")
    (tmp_path / "run.zarr").symlink_to(store)
    run_example(thing, jax=jax, sweeps=sweeps, optim=optim, case=case, ds=ds, optimum=optimum)
