from functools import partial

import jax
import numpy as np
import pytest
import reference
from compiling import quick_options

import jaxbearing as jb

jit = partial(jax.jit, compiler_options=quick_options())


def test_a_journal_settles_where_it_carries_the_load():
    outputs = ["eccentricity", "displacement_angle", "attitude_angle", "load", "stiffness"]
    case = reference.case("plain_journal").replace(applied_load=124.32, load_angle=-np.pi / 2, outputs=outputs)

    @jit
    def settled(load):
        return jax.jvp(lambda load: jb.solve(case.replace(applied_load=load)), (load,), (1.0,))

    result, slope = settled(124.32)
    assert result.eccentricity == pytest.approx(0.6, abs=1e-4)
    assert result.load == pytest.approx(124.32, rel=1e-8)
    assert result.displacement_angle == pytest.approx(-np.pi / 2 + result.attitude_angle)
    assert slope.eccentricity * case.clearance * result.stiffness == pytest.approx(1, rel=1e-6)

    for load in (0.0, 1e-3, 5.0, 700.0):
        assert settled(load)[0].load == pytest.approx(load, rel=1e-6, abs=1e-6)
    crushed, slope = settled(1e5)
    assert crushed.status == jb.Status.overloaded
    assert np.isnan([crushed.eccentricity, slope.eccentricity]).all()


def test_a_pad_flies_where_it_carries_the_load():
    pad = reference.case("porous_disc")
    case = pad.replace(clearance=None, applied_load=409.0004, outputs=["clearance"])
    flown = jit(jax.value_and_grad(lambda load: jb.solve(case.replace(applied_load=load)).clearance))
    height, slope = flown(409.0004)
    assert height == pytest.approx(pad.clearance, rel=1e-4)
    assert -1 / slope == pytest.approx(jb.solve(pad).stiffness, rel=1e-4)
    most = np.pi * pad.diameter**2 / 4 * (pad.supply_pressure - pad.ambient_pressure)
    assert jb.solve(case.replace(applied_load=0.99 * most)).ok
    assert jb.solve(case.replace(applied_load=1.001 * most)).status == jb.Status.overloaded


def test_an_angle_alone_takes_the_place_of_neither_a_position_nor_a_load():
    placed = reference.case("plain_journal")
    loaded = placed.replace(applied_load=124.32)
    assert "eccentricity" not in loaded and loaded.replace(load_angle=1.0).applied_load == 124.32
    for case, angle in ((placed, "load_angle"), (loaded, "displacement_angle")):
        with pytest.raises(jb.CaseError, match=f"{angle} .*are alternatives"):
            case.replace(**{angle: 1.0})
