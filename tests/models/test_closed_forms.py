"""What every public closed form promises: broadcasting, gradients, NaN out of range, and clear refusals."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from models.quick import approx, run_and_lower_for_cuda

import jaxbearing as jb
from jaxbearing import closed_forms as forms

# Each function at a sound point, and the argument that is out of range when its sign is changed.
POINTS = {
    "gas_liquid": ((0.2, 2.0, 0.6, 50.0), 2),
    "gas_liquid_profile": ((1.0, 0.2, 2.0, 0.6, 50.0), 4),
    "insert_series": ((0.4, 0.2), 0),
    "insert_series_pressure": ((1.0, 0.4, 0.2), 1),
    "long_journal": ((0.3, 2.0, 1.1), 2),
    "long_journal_pressure": ((1.0, 0.3, 2.0, 1.1), 1),
    "thermal_groups": ((1.7, 0.03, 0.1, 3.0), 3),
    "two_line_journal": ((0.3, 0.3, 5.0, 1.2, 0.5), 1),
    "line_journal": ((0.3, 0.3, 5.0, 1.2, 0.5), 4),
    "line_sphere": ((0.3, 0.3, 5.0, 1.2, 0.5), 2),
}


def test_every_closed_form_is_listed_here():
    assert POINTS.keys() == set(forms.__all__)


@pytest.mark.parametrize("name", POINTS)
def test_gradients_agree_with_differences_beside_a_point_out_of_range(name):
    point, signed = POINTS[name]

    def measure(x):
        groups = (*x[:-1], [-x[-1], x[-1]]) if name.startswith("line_") else x
        return sum(leaf for leaf in jax.tree.leaves(getattr(forms, name)(*groups)) if leaf.dtype.kind == "f")

    steps = 1e-5 * np.eye(len(point))
    batch = np.array(point) * (1 + np.vstack([0 * steps[0], steps, -steps, -2e5 * steps[signed]]))
    values, gradients = run_and_lower_for_cuda(jax.vmap(jax.value_and_grad(measure)), batch)
    up, down = values[1:-1].reshape(2, -1)
    assert gradients[0] * point == approx((up - down) / 2e-5, rel=1e-6, abs=1e-9)
    assert np.isnan([values[-1], *gradients[-1]]).all()


def test_arguments_broadcast_and_bad_points_stay_apart():
    eccentricities = np.array([0.0, 0.3, 1.0, np.nan])
    limit = forms.two_line_journal(eccentricities, 1 / 3, np.array([[2 * np.pi], [np.inf]]), 1, 0.5)
    assert limit.load[0, :2] == approx([0, 0.334802], abs=5e-7)
    assert np.isnan(limit.load).tolist() == [[False, False, True, True], [True] * 4]
    assert not np.any(limit.warnings)


def test_the_load_has_its_one_sided_slope_at_the_centre():
    def loads(e):
        return jnp.stack([forms.long_journal(e, 2.0).load, forms.line_journal(e, 0.5, 0.0, 1.0, [0.0]).load])

    assert run_and_lower_for_cuda(jax.jacfwd(loads), 0.0) == approx([np.pi / np.sqrt(5), np.pi / 4])


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: forms.long_journal(0.1, 1.0, order=4), "order = 4 .* from 1 to 3"),
        (lambda: forms.insert_series(0.1, 1.0, order=0), "order = 0 .* from 1 to 4"),
        (lambda: forms.long_journal(0.1, 1.0, closure="seald"), "closure.*sealed"),
        (lambda: forms.line_journal(0.1, 0.3, 1.0, 1.0, []), "lines .* at least one"),
        (lambda: forms.line_sphere(0.1, 0.3, 1.0, 1.0, 0.5), "lines .* at least one"),
    ],
)
def test_bad_options_are_refused_by_name(call, words):
    with pytest.raises(jb.CaseError, match=words):
        call()
