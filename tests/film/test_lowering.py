"""Without a GPU to run on, each kind of kernel is lowered for one."""

import jax
import numpy as np
import pytest
import reference

import jaxbearing as jb

KERNELS = {
    "plain_journal": ({"applied_load": 100.0}, ["load", "cxx", "critical_mass"]),
    "porous_inserts": ({}, ["stiffness", "mass_flow"]),
    "fed_sphere_lines": ({}, ["load"]),
    "orifice_disc": ({"pocket_depth": 1e-5, "applied_load": 100.0}, ["load"]),
    "herringbone": ({"method": "narrow_groove", "rarefaction": "kinetic"}, ["load"]),
    "gyro_k6": ({}, ["radial_threshold_speed", "axial_stability_margin"]),
    "gyro_published_k6": ({}, ["axial_load"]),
}


@pytest.mark.parametrize("name", KERNELS)
def test_the_batched_value_and_gradient_lower_for_cuda(name):
    changes, outputs = KERNELS[name]
    case = reference.case(name).replace(**changes, outputs=outputs)

    def total(viscosity):
        return sum(jb.solve(case.replace(viscosity=viscosity)).outputs.values())

    traced = jax.jit(jax.vmap(jax.value_and_grad(total))).trace(np.full(4, case.viscosity))
    text = traced.lower(lowering_platforms=("cuda",)).as_text()
    assert "stablehlo.dot_general" in text
    assert "lapack" not in text and "callback" not in text and "geev" not in text
    assert all("HIGHEST" in line for line in text.splitlines() if "dot_general" in line and "f32>" in line)


@pytest.mark.parametrize("name", ["orifice_disc", "gyro_published_k6"])
def test_single_precision_leaves_nothing_behind_in_a_double_program(name):
    changes, _ = KERNELS[name]
    case = reference.case(name).replace(**changes, viscosity=1.8e-5)
    with jax.enable_x64(False):
        single = jax.jit(lambda case: jb.solve(case)).lower(case)
    assert "f64" not in single.as_text() and "f32" not in jax.jit(lambda case: jb.solve(case)).lower(case).as_text()
