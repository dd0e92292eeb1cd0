"""The parts of `make gpu-check` that need no CUDA: it finds each family, and notices each fault."""

import gpu_check
import jax
import jax.numpy as jnp
import numpy as np
import pytest
import reference


@pytest.mark.parametrize(
    ("dtype", "precision", "count"),
    [(np.float32, None, 1), (np.complex64, "high", 1), (np.float32, "highest", 0), (np.float64, None, 0)],
)
def test_a_product_in_tf32_is_noticed(dtype, precision, count):
    traced = jax.jit(lambda a: jnp.matmul(a, a, precision=precision)).trace(np.eye(4, dtype=dtype))
    assert gpu_check.tf32_products(traced.lower(lowering_platforms=("cuda",)).as_text()) == count


def test_a_call_to_the_host_is_noticed():
    def compiled(function):
        return jax.jit(function).lower(np.ones(3)).compile().as_text()

    assert gpu_check.host_calls(compiled(lambda x: jax.pure_callback(np.sin, jax.ShapeDtypeStruct((3,), float), x)))
    assert not gpu_check.host_calls(compiled(jnp.sin))


def test_launches_are_counted_through_nested_loops():
    text = """
%fused (a: f64[]) -> f64[] {
  ROOT %b = f64[] fusion(%a), calls=%deeper
}
%inner (a: f64[]) -> f64[] {
  ROOT %b = f64[] custom-call(%a)
}
%twice (a: f64[]) -> f64[] {
  %b = f64[] custom-call(%a)
  ROOT %c = f64[] custom-call(%b)
}
%outer (a: f64[]) -> f64[] {
  %b = f64[] fusion(%a), calls=%fused
  %c = f64[] while(%b), body=%inner, backend_config={"known_trip_count":{"n":"5"}}
  ROOT %d = f64[] conditional(%c), branch_computations={%inner, %twice}
}
ENTRY %main (a: f64[]) -> f64[] {
  %b = f64[] fusion(%a), calls=%fused
  ROOT %c = f64[] while(%b), body=%outer
}
"""
    assert gpu_check.launches(text) == (2, 4, 2, 1 + 5 + 2)


def test_each_family_is_compiled_once():
    names = ("gyro_k6", "gyro_k12", "porous_disc", "porous_annulus", "gas_liquid", "gas_liquid_series")
    chosen = {path.stem for path in gpu_check.families(reference.FOLDER / f"{name}.toml" for name in names)}
    assert chosen >= set(names[2:]) and len(chosen & set(names[:2])) == 1
