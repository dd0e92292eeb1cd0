"""Fixed and tilting pads, against their balance of forces and the dense eigenvalues of their films."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import reference
from parts.contract import jit
from scipy.linalg import eig

import jaxbearing as jb
from jaxbearing.film.dynamics import Channel
from jaxbearing.film.validity.flutter import flutters
from jaxbearing.models.finite.evaluation import rotor_of

solve = jit(jb.solve)
EACH = ["pad_load", "pad_tilt", "pad_minimum_gap", "pivot_deflection", "pad_unbalanced", "pad_flutter"]
PADS = reference.case("pads_tilting").replace(
    pivot_stiffness=1e8, pad_mass=0.01, resolution="coarse", outputs=[*EACH, "minimum_gap", "eccentricity"]
)
PIVOTS = np.radians(45 + 90 * np.arange(4))


@pytest.mark.parametrize("angle", [-90, -45], ids=["between pads", "on a pad"])
def test_the_pivots_carry_the_load(angle):
    result = solve(PADS.replace(load_angle=np.radians(angle), applied_load=30.0))
    assert (result.status, result.warnings) == (jb.Status.ok, 0)
    loads = np.asarray(result.pad_load)
    assert loads @ np.exp(1j * PIVOTS) == pytest.approx(30 * np.exp(1j * np.radians(angle)), rel=1e-6)
    np.testing.assert_allclose(result.pivot_deflection, loads / 1e8, rtol=1e-6)
    assert result.minimum_gap == np.min(result.pad_minimum_gap)


def test_turning_backward_mirrors_the_pads():
    forward, backward = solve(PADS), solve(PADS.replace(speed=-PADS.speed, pivot_offset=0.4))
    mirror = np.array([1, 0, 3, 2])
    np.testing.assert_allclose(backward.pad_tilt, -forward.pad_tilt[mirror], rtol=1e-6)
    np.testing.assert_allclose(backward.pad_load, forward.pad_load[mirror], rtol=1e-6)


def test_the_pad_that_finds_no_balance_is_named():
    result = solve(PADS.replace(preload=0.1, pivot_offset=0.55, load_angle=np.radians(-45)))
    assert result.ok and int(result.warnings) & jb.Caution.pad_unbalanced
    assert np.asarray(result.pad_unbalanced).tolist() == [0, 1, 0, 0]


def test_pads_with_little_preload_settle_and_carry_the_load():
    """Unloaded pads lose their balance here, which is where the search is hardest."""
    ranges = {"preload": (0.15, 0.3), "pivot_offset": (0.5, 0.68), "applied_load": (10, 80), "load_angle": (0, 1.57)}
    random, unbalanced = np.random.default_rng(0), 0
    for _ in range(60):
        design = {key: random.uniform(*ends) for key, ends in ranges.items()}
        result = solve(PADS.replace(**design))
        assert result.ok, design
        if result.warnings & jb.Caution.pad_unbalanced:
            unbalanced += 1
        else:
            load = design["applied_load"] * np.exp(1j * design["load_angle"])
            assert np.asarray(result.pad_load) @ np.exp(1j * PIVOTS) == pytest.approx(load, rel=1e-6), design
    assert 10 < unbalanced < 60


def test_flutter_and_the_margin_are_those_of_the_dense_eigenvalues():
    def pencil(case):
        rotor = rotor_of(case).settled()[0]
        film = rotor.film(moving=True)
        x = film.steady()
        channel = Channel(film, x, "xy")
        each = jnp.eye(channel.reading.shape[1])
        a, m = jax.vmap(lambda v: channel.operator(None, v))(each).T, jax.vmap(channel.mass)(each).T
        mass = case.rotor_mass * case.clearance / (film.setting.time_unit**2 * film.setting.force_unit)
        found = flutters(film, x), rotor.modes(film, x, ("radial",))[0][0]
        return a, m, channel.by_position.T, channel.by_velocity.T, channel.reading, mass, *found

    run, seen = jit(pencil), set()
    for inertia in (2e-7, 3e-6, 3e-5):
        a, m, b, c, g, mass, flags, growth = jax.device_get(run(PADS.replace(pad_inertia=inertia, rotor_mass=0.5)))
        a = a + np.diag(~a.any(1))  # the nodes on the pads' ends
        values, vectors = eig(-a, m)
        growing = np.isfinite(values) & (values.real > 0) & (np.abs(values) < 1e6)
        tilts = np.abs(vectors[-16:-12, growing])
        assert set(np.flatnonzero(flags)) == set(np.flatnonzero((tilts > 1e-3 * tilts.max(0, initial=0)).any(1)))
        one, none = np.eye(2), np.zeros((2, 2))
        values = eig(
            -np.block([[a, -b, -c], [0 * g, none, -one], [g, none, none]]),
            np.block([[m, 0 * b, 0 * c], [0 * g, one, none], [0 * g, none, mass * one]]),
            right=False,
        )
        assert growth.real == pytest.approx(values[np.abs(values) < 1e6].real.max(), rel=1e-3)
        seen.add(bool(flags.any()))
    assert seen == {False, True}


def test_orifices_feed_each_pad_alike_and_their_gas_leaves_by_every_edge():
    feed = {"kind": "orifices", "supply_pressure": 3e5, "orifice_diameter": 1e-4, "per_row": 4}
    outputs = ["pad_load", "pad_tilt", "mass_flow", "arc_flow", "outer_flow"]
    result = solve(PADS.replace(**feed, speed=0.0, pivot_offset=0.5, applied_load=0.0, outputs=outputs))
    assert result.ok and result.pad_load[0] > 1
    np.testing.assert_allclose(result.pad_load, result.pad_load[0], rtol=1e-6)
    np.testing.assert_allclose(result.pad_tilt, 0, atol=1e-9)
    assert 0 < result.outer_flow < result.arc_flow < result.mass_flow


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"pad_arc": 1.7}, "pad_arc"),
        ({"pivot": "fixed"}, "pad_inertia"),
        ({"pivot_stiffness": None}, "pivot_stiffness"),
        ({"kind": "orifices", "supply_pressure": 3e5, "orifice_diameter": 1e-4, "per_row": 6}, "per_row"),
    ],
)
def test_what_does_not_fit_is_refused_by_name(changes, key):
    with pytest.raises(jb.CaseError) as error:
        PADS.replace(**changes)
    assert error.value.key == key
