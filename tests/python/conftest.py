import pytest
import reference

import jaxbearing as jb
import optim
import sweeps


@pytest.fixture(scope="session")
def case():
    """A closed form, which compiles in a moment."""
    return jb.load(reference.FOLDER / "gas_liquid_series.toml")


@pytest.fixture(scope="session")
def store(case, tmp_path_factory):
    path = tmp_path_factory.mktemp("sweep") / "run.zarr"
    space = {"clearance": [90e-6, 100e-6], "eccentricity": [0.1, 0.2, 0.9, 1.5]}
    sweeps.run(case, space, path, gradients="clearance", check=False, workers=0)
    return path


@pytest.fixture(scope="session")
def ds(store):
    return sweeps.open_store(store).compute().isel(eccentricity=[0, 1])


@pytest.fixture(scope="session")
def optimum(case):
    return optim.maximize(case, "load", vary={"clearance": ("80 µm", "120 µm")})
