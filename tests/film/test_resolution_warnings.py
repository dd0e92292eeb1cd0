"""An answer with no warning is right, on seeded random bearings."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import reference

import jaxbearing as jb
from jaxbearing import solve

NEAR_CONTACT = jb.load(reference.FOLDER / "warned/damping_near_contact.toml")
THRUST = jb.load(reference.FOLDER / "warned/few_grooves.toml")


def spread(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def test_a_drawn_step_warns_and_a_flow_with_no_warning_is_right():
    seal = jb.load(reference.FOLDER / "warned/seal_sonic.toml").replace(taper=None, outer_pressure=3e5)

    # The function is part of the program, so the step's size, place and width come in as traced values.
    @jax.jit
    def solved(height, place, width):
        def extra(r, _):
            return height * (1 + jnp.tanh((r - place) / width)) / 2

        return solve(seal.replace(gap_function=extra, outputs=["inner_flow"]))

    rng, r, quiet = np.random.default_rng(0), np.linspace(0.035, 0.045, 20001), 0
    for sharp in [True, False] * 15:
        height, place = spread(rng, 1e-7, 3e-5), rng.uniform(0.0355, 0.0445)
        width = 1e-9 if sharp else spread(rng, 1e-4, 5e-3)
        result = solved(height, place, width)
        if not result.warnings & jb.Caution.under_resolved:
            gap = seal.clearance + height * (1 + np.tanh((r - place) / width)) / 2
            gas = 12 * seal.viscosity * seal.gas_constant * seal.temperature
            flow = (
                np.pi * (seal.outer_pressure**2 - seal.ambient_pressure**2) / (gas * np.trapezoid(1 / (r * gap**3), r))
            )
            assert not sharp and float(result.inner_flow) == pytest.approx(flow, rel=0.01)
            quiet += 1
    assert quiet >= 5


def test_a_stepped_slider_warns_even_with_its_step_on_a_joint():
    slider = jb.Case(
        jb.Rectangle(length=0.04, width=0.02, clearance=1e-5),
        form=jb.FormError(gap_function=lambda _, x: jnp.where(x < 0, 1e-5, 0.0)),
        operation=jb.Operation(sliding_speed=0.01),
        solver=jb.Solver(resolution="coarse"),
        outputs=["load"],
    )
    assert jb.solve(slider).warnings & jb.Caution.under_resolved


def test_narrow_grooves_with_no_warning_are_within_five_per_cent():
    rng, quiet = np.random.default_rng(1), 0
    for _ in range(40):
        case = THRUST.replace(
            groove_count=spread(rng, 20, 400),
            groove_angle=rng.uniform(0.15, 1.0),
            groove_depth=rng.uniform(1, 5) * THRUST.clearance,
            groove_width_ratio=rng.uniform(0.3, 0.7),
            groove_extent=rng.uniform(0.3, 0.95),
            speed=spread(rng, 50, 1e4),
        )
        narrow = jb.solve(case)
        if not narrow.warnings & jb.Caution.few_grooves:
            full, quiet = jb.solve(case.replace(method="full")), quiet + 1
            assert [narrow.load, narrow.stiffness] == pytest.approx([full.load, full.stiffness], rel=0.05)
    assert quiet >= 10


def test_dynamic_coefficients_and_peaks_with_no_warning_are_right():
    rng, quiet = np.random.default_rng(2), 0
    for _ in range(20):
        case = NEAR_CONTACT.replace(
            eccentricity=1 - spread(rng, 0.02, 1),
            speed=spread(rng, 3, 3e4),
            length=spread(rng, 0.01, 0.06),
            whirl_ratio=float(rng.choice([0.0, 0.5, 1.0, 2.0])),
            outputs=["cxx", "cxy", "cyx", "cyy", "kxx", "kxy", "kyx", "kyy", "peak_pressure"],
        )
        result = jb.solve(case)
        if result.warnings & jb.Caution.under_resolved:
            assert case.eccentricity > 0.8
            continue
        fine, quiet = jb.solve(case.replace(resolution="fine")), quiet + 1
        assert result.peak_pressure == pytest.approx(fine.peak_pressure, rel=0.01)
        for names in (case.outputs[:4], case.outputs[4:8]):
            got, right = (np.array([each[name] for name in names]) for each in (result, fine))
            assert got == pytest.approx(right, abs=0.05 * np.abs(right).max())
    assert quiet >= 8


def test_a_load_does_not_warn_for_a_damping_that_was_not_asked_for():
    assert not jb.solve(NEAR_CONTACT, ["load"]).warnings & jb.Caution.under_resolved


def test_tilted_journals_with_slip_solve_close_to_contact():
    rng = np.random.default_rng(3)
    for _ in range(60):
        eccentricity, least, length = rng.uniform(0, 0.9), spread(rng, 0.01, 0.04), spread(rng, 0.01, 0.06)
        tilt = (1 - least - eccentricity) * NEAR_CONTACT.clearance / (length / 2)
        case = NEAR_CONTACT.replace(eccentricity=eccentricity, tilt=tilt, length=length, speed=spread(rng, 100, 1e4))
        result = jb.solve(case, ["load", "minimum_gap"])
        assert result.ok and result.minimum_gap == pytest.approx(least * case.clearance)


def test_a_coarse_mesh_has_points_enough_for_inserts_near_contact_at_speed():
    hard = {"eccentricity": 0.871, "bearing_number": 170.0, "length": 0.185, "permeability": 2.54e-12}
    case = reference.case("porous_inserts").replace(whirl_ratio=None, outputs=["load"], **hard)
    coarse, standard = (float(jb.solve(case.replace(resolution=name)).load) for name in ("coarse", "standard"))
    assert coarse == pytest.approx(standard, rel=0.02)
