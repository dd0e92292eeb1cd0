"""Parts that a user defines, against what they must reduce to."""

import runpy
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from parts.contract import jit

import jaxbearing as jb
import sweeps
from jaxbearing import parts
from jaxbearing.film import statics
from jaxbearing.film.dynamics import Channel
from jaxbearing.models.finite.evaluation import rotor_of


@pytest.fixture
def script():
    """The example's names. The registry is put back, so that other tests see the built-in parts only."""
    shapes, keys = dict(parts.TABLES["bearing"]), dict(jb.PARAMETERS)
    yield runpy.run_path(str(Path(__file__).parents[2] / "examples/own_shape.py"))
    for table, before in ((parts.TABLES["bearing"], shapes), (jb.PARAMETERS, keys)):
        table.clear()
        table.update(before)


def test_a_barrel_of_the_balls_radius_is_a_sphere_also_in_a_sweep_on_a_worker(script, tmp_path):
    barrel = script["case"].replace(resolution="coarse")
    sphere = barrel.replace(shape="sphere", length=None, profile_radius=None, outer_latitude=0.75)
    ds = sweeps.run(barrel, {"profile_radius": [0.02, 0.06]}, tmp_path / "run.zarr", workers=1, check=False)
    expected = jit(jb.solve)(sphere)
    np.testing.assert_allclose([ds["kxx"][0], ds["kzz"][0]], [expected.kxx, expected.kzz], rtol=1e-4)
    assert ds["kzz"][1] < ds["kzz"][0] / 5


def test_a_shape_that_leaves_an_answer_out_fails_at_once():
    class Unfinished(parts.Shape, label="unfinished"):
        diameter: float

    with pytest.raises(TypeError, match="abstract"):
        Unfinished(0.04)


def test_a_key_that_is_not_declared_is_refused():
    class Misspelt(parts.Journal, label="misspelt"):
        lenght: float = 0.0

    with pytest.raises(TypeError, match="lenght"):
        parts.register(Misspelt)


class OnSprings(parts.Wall):
    """A rigid sleeve of some mass, which springs hold in x and y."""

    spring: float
    mass: float

    def effect(self, setting, site):
        shapes = jnp.stack([jnp.broadcast_to(turn(site.phi), site.points) for turn in (jnp.cos, jnp.sin)])
        unit = jnp.eye(2) * setting.clearance / setting.force_unit
        inertia = unit * self.mass / setting.time_unit**2
        return parts.Effect(coupling=parts.Coupling(shapes, unit * self.spring, jnp.zeros(2), True, inertia))


def test_a_wall_on_springs_is_in_series_with_the_film():
    spring, mass, frequency, rotor_mass = 2e7, 0.3, 3000.0, 0.5
    case = jb.Case(
        jb.Journal(0.04, 0.04, 1e-5),
        feed=jb.PorousWall(5e5, 5e-3, 2e-15),
        operation=jb.Operation(speed=2000.0, eccentricity=0.5, rotor_mass=rotor_mass),
        solver=jb.Solver(resolution="coarse"),
    )

    def both(case):
        rotor = rotor_of(case)
        rigid, q = rotor.bearing, rotor.position
        rotor = rotor._replace(bearing=rigid._replace(features=(*rigid.features[:-1], OnSprings(spring, mass))))
        film = rotor.film(moving=True)
        x = film.steady()
        (shift,), growth = film.split(x)[1], rotor.modes(film, x, ("radial",))[0][0]
        shift, growth = shift * case.clearance, growth / jnp.asarray(film.setting.time_unit, complex)
        # The rigid sleeve sees the shaft's position relative to the sprung one.
        held = rigid.film(q._replace(x=q.x - shift[0], y=q.y - shift[1]), moving=True)
        steady = held.steady()
        force = jnp.stack([statics.force(held, held.state(steady), motion) for motion in "xy"])
        scale = (
            jnp.asarray(held.setting.force_unit / case.clearance, complex),
            jnp.asarray(held.setting.time_unit, complex),
        )
        at = jax.vmap(lambda rate: Channel(held, steady, "xy").impedance(rate * scale[1]).impedance * scale[0])
        sprung = Channel(film, x, "xy").impedance(1j * frequency * scale[1]).impedance * scale[0]
        return shift, force, sprung, growth, at(jnp.stack([1j * frequency, growth]))

    shift, force, sprung, growth, films = jax.device_get(jit(both)(case))
    np.testing.assert_allclose(spring * shift, -force, rtol=1e-6)

    def in_series(film, rate):
        return np.linalg.inv(np.linalg.inv(film) + np.eye(2) / (spring + mass * rate**2))

    np.testing.assert_allclose(sprung, in_series(films[0], 1j * frequency), rtol=1e-6)
    roots = np.linalg.eigvals(in_series(films[1], growth)) + rotor_mass * growth**2
    assert np.abs(roots).min() < 1e-5 * rotor_mass * abs(growth) ** 2
