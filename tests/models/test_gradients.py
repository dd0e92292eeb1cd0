"""Each model's batched value and gradient: against differences, beside a point that fails, and lowered for a GPU."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import reference
from models.quick import approx, run_and_lower_for_cuda

import jaxbearing as jb

# Fourth-order differences allow a long step. A short one would magnify what an iterative solve leaves unconverged.
STEP = 1e-3
HOT = reference.case("thermal_journal").replace(speed=200.0, eccentricity=0.4)
WET = reference.case("gas_liquid").replace(speed=3000.0, sleeve_speed=1000.0, polytropic_exponent=1.2)
WET_KEYS = ["gas_fraction", "liquid_viscosity", "speed", "sleeve_speed", "polytropic_exponent"]
LOADED = reference.case("gas_liquid_series").replace(applied_load=100.0, outputs=["eccentricity", "friction_torque"])
TILTED = reference.case("fed_journal_asymptote").replace(tilt=1e-4, tilt_direction=1.0, outputs=["load", "stiffness"])
SHIFTED = reference.case("fed_sphere_asymptote").replace(axial_eccentricity=0.2, outputs=["load", "axial_load"])
INSERTS = reference.case("porous_inserts_series").replace(resolution="coarse", outputs=["load"])

MODELS = {
    "thermal full": (HOT, ["eccentricity", "speed", "sleeve_temperature"]),
    "thermal series": (HOT.replace(method="series"), ["eccentricity", "speed", "sleeve_temperature"]),
    "gas-liquid full": (WET, ["eccentricity", *WET_KEYS]),
    "gas-liquid series": (WET.replace(method="series"), ["eccentricity", *WET_KEYS]),
    "applied load": (LOADED, ["applied_load", "gas_fraction", "speed"]),
    "journal asymptote": (TILTED, ["eccentricity", "tilt", "row_spacing", "supply_pressure", "max_mass_flow"]),
    "sphere asymptote": (SHIFTED, ["eccentricity", "axial_eccentricity", "row_latitude", "outer_latitude"]),
    "insert series": (INSERTS, ["eccentricity", "speed"]),
}


@pytest.mark.parametrize("model", MODELS)
def test_batched_gradients(model):
    case, names = MODELS[model]
    names = ["clearance", *names]

    def measure(factors):
        result = jb.solve(case.replace(**{name: case[name] * factors[i] for i, name in enumerate(names)}))
        return sum(jnp.log(value) for value in result.outputs.values()), result.status

    steps = STEP * np.eye(len(names))
    # The case, one and two steps each way in each parameter, and last a negative clearance.
    factors = 1 + np.vstack([0 * steps[0], steps, -steps, 2 * steps, -2 * steps, -2 / STEP * steps[0]])
    (values, status), gradients = run_and_lower_for_cuda(jax.vmap(jax.value_and_grad(measure, has_aux=True)), factors)
    assert status.tolist() == [jb.Status.ok] * (len(factors) - 1) + [jb.Status.invalid]
    up, down, far_up, far_down = np.reshape(values[1:-1], (4, -1))
    assert gradients[0] == approx((8 * (up - down) - (far_up - far_down)) / (12 * STEP), rel=1e-5, abs=1e-8)
    assert np.isnan(values[-1])
    assert np.isnan(gradients[-1]).all()


def test_solve_works_under_each_transformation_without_an_outer_jit():
    case = reference.case("gas_liquid_series")
    plain = float(jb.solve(case).load)

    def load(viscosity):
        return jb.solve(case.replace(viscosity=viscosity)).load / jb.solve(case).load

    assert float(jax.vmap(load)(np.array([case.viscosity]))[0]) == pytest.approx(1)
    slope = (float(jb.solve(case.replace(viscosity=case.viscosity * (1 + 1e-7))).load) / plain - 1) / 1e-7
    assert float(jax.grad(load)(case.viscosity)) * case.viscosity == pytest.approx(slope, rel=1e-4)
    assert float(jax.jit(load)(case.viscosity)) == pytest.approx(1)
    assert float(jax.lax.map(load, np.array([case.viscosity]))[0]) == pytest.approx(1)
    assert np.isfinite(jax.hessian(load)(case.viscosity))
