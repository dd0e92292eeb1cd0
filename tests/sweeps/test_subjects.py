"""What sweeps and optimisations share: one subject, one cache of programs, and one check of the resolution."""

import pickle

import jax.numpy as jnp
import numpy as np
import pytest

import jaxbearing as jb
import optim
import sweeps
from sweeps.subjects.kinds import subject_of
from sweeps.subjects.resolution import relative_changes


def machine(**given):
    front, depth = given["front.clearance"], given["groove.depth"]
    return {"upper.load": 4 - (front - 1) ** 2 - (depth - 2) ** 2, "lower.gap": jnp.array([front, depth])}


def test_dotted_names_are_swept_stored_and_optimised(tmp_path):
    space = {"front.clearance": [0.0, 1.5]} * sweeps.together({"groove.depth": [1.0, 2.5]})
    space *= sweeps.tolerances({"groove.depth": sweeps.Uniform(-1e-9, 1e-9)}, 2)
    sweeps.run(machine, space, tmp_path / "run.zarr", gradients="front.clearance")
    ds = sweeps.open_store(tmp_path / "run.zarr")
    best = ds.sweep.best(maximize="upper.load")
    assert [best[name].item() for name in ("upper.load", "d_upper.load_d_front.clearance")] == pytest.approx([3.5, -1])
    assert best.sweep.sensitivities("upper.load").item() == pytest.approx(-1.5 / 3.5)
    bounds = {"front.clearance": (0, 3), "groove.depth": (0, 3)}
    found = optim.maximize(machine, "upper.load", vary=bounds, start_from=ds, starts=1)
    assert found.design == pytest.approx({"front.clearance": 1, "groove.depth": 2}, abs=1e-5)


def test_a_function_is_compiled_anew_for_each_call_since_what_it_closes_over_may_change():
    centre = [0.25]

    def bowl(x):
        return {"height": (x - centre[0]) ** 2}

    for centre[0] in (0.25, 0.5):
        assert sweeps.run(bowl, {"x": [0.0]})["height"].item() == centre[0] ** 2
        assert optim.minimize(bowl, "height", vary={"x": (0, 1)}, starts=1).design["x"] == pytest.approx(centre[0])


def test_the_twin_is_the_next_finer_resolution_or_else_the_next_coarser(series):
    subject = subject_of(series)
    assert subject.twin({}).approximation == "method = 'series'"
    twins = [subject.twin({"method": "full", "resolution": each}) for each in ("coarse", "standard", "fine")]
    assert [twin.settings["resolution"] for twin in twins] == ["standard", "fine", "standard"]
    assert twins == sorted(twins, key=lambda twin: twin.trust)
    most = {name: int(jb.PARAMETERS[name].high) for name in ("harmonics", "elements")}
    assert subject.twin({"method": "fourier_galerkin"} | most).settings == {name: n // 2 for name, n in most.items()}
    assert subject_of(machine).twin({}) is None


def test_a_change_is_relative_but_for_angles_zeros_and_infinities():
    base, other = [1.1, 1e-15, np.inf, np.inf, 0.0], [1.0, -1e-15, np.inf, 5.0, 0.0]
    np.testing.assert_allclose(relative_changes(base, other, "N", 1e-6), [0.1, 2e-9, 0, np.inf, 0])
    assert relative_changes([np.pi], [-np.pi], "rad", 0.1) < 1e-12


@pytest.mark.parametrize(
    ("path", "now"),
    [
        ("sweeps.space.Space", sweeps.Space),
        ("sweeps.axes.Range", sweeps.Range),
        ("sweeps.distributions.Normal", sweeps.Normal),
        ("sweeps.running.Estimate", sweeps.Estimate),
        ("sweeps.store.open_store", sweeps.open_store),
        ("optim.optimum.Optimum", optim.Optimum),
        ("optim.watch.Progress", optim.Progress),
        ("optim.problem.Problem", optim.problem.statement.Problem),
        ("optim.search.Settings", optim.search.lockstep.Settings),
    ],
)
def test_a_pickle_of_release_0_1_finds_its_classes(path, now):
    module, _, name = path.rpartition(".")
    assert pickle.loads(f"c{module}\n{name}\n.".encode()) is now
