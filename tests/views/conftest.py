"""Small stores of closed forms, so that every drawn number can be checked, and none needs a film."""

from pathlib import Path

import jax.numpy as jnp
import pytest
from typer.testing import CliRunner

import jaxbearing as jb
import optim
import sweeps
from jaxbearing_app.cli import app

UNITS = {"clearance": "m", "speed": "rad/s", "load": "N", "stiffness": "N/m", "stability_margin": "1/s"}


def toy(clearance=20e-6, speed=1000.0, eccentricity=0.5):
    """Unstable above 5e7 × clearance, in rad/s. It collapses at an eccentricity over 0.75."""
    load = 100 * eccentricity * (1 + speed / 1000) * 20e-6 / clearance
    return {
        "load": load,
        "stiffness": 100 * (1 + speed / 1000) * 20e-6 / clearance**2,
        "stability_margin": 5e7 * clearance - speed,
        "status": jnp.where(eccentricity > 0.75, int(jb.Status.film_collapse), int(jb.Status.ok)),
    }


@pytest.fixture
def run():
    """Run the command line in this process. A traceback fails the test."""
    return lambda *words: CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture(scope="session")
def swept(tmp_path_factory):
    """Sweep a model, which is the toy unless another is given, and return the store's path."""

    def sweep(space, model=toy, **options):
        store = tmp_path_factory.mktemp("views") / "run.zarr"
        units = {"units": UNITS} if model is toy else {}
        sweeps.run(model, space, store, workers=0, **units, **options)
        return str(store)

    return sweep


@pytest.fixture(scope="session")
def grid(swept):
    space = {
        "eccentricity": [0.0, 0.2, 0.4, 0.6, 0.8],
        "clearance": [10e-6, 20e-6, 30e-6, 40e-6],
        "speed": [0.0, 1200.0, 2400.0],
    }
    return swept(space, gradients=["clearance"])


@pytest.fixture(scope="session")
def series_file():
    return Path(__file__).parents[1] / "cases" / "gas_liquid_series.toml"


@pytest.fixture(scope="session")
def bearing(swept, series_file):
    """A real case, with its pressure. An eccentricity of 1.5 is invalid."""
    case = jb.load(series_file).replace(outputs=["load", "attitude_angle", "pressure", "grid_angle", "grid_position"])
    return swept({"eccentricity": [0.1, 0.2, 0.3, 1.5], "clearance": [80e-6, 102e-6]}, case)


@pytest.fixture(scope="session")
def searches(tmp_path_factory):
    """The stores of an optimisation's history and of a Pareto front."""

    def hill(a):
        return {"height": 1 - (a - 0.7) ** 2, "cost": a}

    folder, options = tmp_path_factory.mktemp("searches"), {"vary": {"a": (0.0, 1.0)}, "starts": 2, "workers": 0}
    optim.maximize(hill, "height", **options).history.to_zarr(folder / "history.zarr", consolidated=False)
    front = optim.pareto(hill, {"height": "maximize", "cost": "minimize"}, points=4, **options)
    front.dataset.to_zarr(folder / "front.zarr", consolidated=False)
    return str(folder / "history.zarr"), str(folder / "front.zarr")
