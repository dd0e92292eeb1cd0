"""Damage to any file of a store is named by every reader, and mended by the sweep. Version 1 opens and resumes."""

import json
import shutil
from pathlib import Path

import jax.numpy as jnp
import numpy as np
import pytest
import xarray as xr
from typer.testing import CliRunner

import jaxbearing as jb
import optim
import sweeps
from jaxbearing_app.cli import app
from optim.report.storing import open_search, store
from sweeps import DamagedStore

VERSION_1 = Path(__file__).parent / "version_1.zarr"
SPACE = {"x": [-1.0, 1.0, 4.0, 9.0], "side": ["left", "right"], "n": [0]}


def hill(x, side, n):
    return {"height": jnp.sqrt(x) + n, "profile": x * jnp.arange(3.0), "warnings": 2**20 * (side == "right")}


def alter(file):
    data = bytearray(file.read_bytes())
    at = next(at for at in range(len(data) // 2, len(data)) if file.suffix != ".json" or chr(data[at]).isalpha())
    data[at] ^= 1
    file.write_bytes(data)


HARMS = {"cut": lambda file: file.write_bytes(file.read_bytes()[:-8]), "altered": alter, "missing": Path.unlink}


def files(folder):
    return sorted(file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file())


def command(*words):
    return CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "run.zarr"
    sweeps.run(hill, SPACE, path, chunk_size=4)
    return path


@pytest.fixture
def copy(whole, tmp_path):
    return shutil.copytree(whole, tmp_path / "run.zarr")


@pytest.mark.parametrize("harm", HARMS)
def test_damage_to_any_file_is_named_and_mended(harm, whole, copy):
    for key in files(whole):
        if harm == "missing" and key.startswith("status/checksums/") and key != "status/checksums/layout":
            continue  # as after a kill; the chunks still carry their own checksums
        HARMS[harm](copy / key)
        with pytest.raises(DamagedStore, match=f"damaged: {key} is {'missing' if harm == 'missing' else 'cut or'}"):
            sweeps.open_store(copy)
        seen = []
        with pytest.warns(sweeps.SweepWarning, match=key):
            sweeps.run(hill, SPACE, copy, progress=seen.append)
        assert seen[0].done >= 4, key
        assert all((copy / each).read_bytes() == (whole / each).read_bytes() for each in files(whole)), key


def test_a_whole_chunk_in_the_wrong_place_and_a_lost_array_are_damage(whole, copy):
    shutil.copy(copy / "warnings/c/0/0/0", copy / "warnings/c/0/1/0")
    progress = sweeps.status(copy)
    assert (progress.stage, progress.done, progress.damage) == ("damaged", 4, {"warnings/c/0/1/0": "cut or altered"})
    for name in ("profile", "status", "x"):
        shutil.rmtree(copy / name)
        with pytest.raises(DamagedStore, match=f"{name}/zarr.json is missing"):
            sweeps.open_store(copy)
        with pytest.warns(sweeps.SweepWarning, match="damaged"):
            xr.testing.assert_identical(sweeps.run(hill, SPACE, copy), sweeps.open_store(whole))


@pytest.mark.parametrize("harm", ["cut", "missing"])
def test_every_reader_names_the_damage(harm, copy, tmp_path):
    earlier = sweeps.open_store(copy)
    HARMS[harm](copy / "height/c/0/1/0")
    for ds in (earlier, sweeps.open_store(copy, verify=False), xr.open_zarr(copy).sel(side="left")):
        with pytest.raises(DamagedStore, match="height/c/0/1/0"):
            ds.sweep.best(maximize="height")
    for name, suffix in (("status", ""), ("export", "csv"), ("export", "nc"), ("plot", "png"), ("report", "html")):
        result = command(name, copy, *(["--out", tmp_path / f"out.{suffix}"] if suffix else []))
        assert (result.exit_code, "height/c/0/1/0 is" in result.stderr) == (2, True)
    assert not list(tmp_path.glob("out.*"))
    assert list(json.loads(command("status", copy, "--json").stdout)["damage"]) == ["height/c/0/1/0"]


def test_xarray_alone_reads_32_bits_of_warnings_and_refuses_a_cut_chunk(copy):
    assert xr.open_zarr(copy)["warnings"].sel(x=1, n=0).values.tolist() == [0, 2**20]
    HARMS["cut"](copy / "height/c/0/1/0")
    with pytest.raises(ValueError, match="checksum"):
        xr.open_zarr(copy).load()


def test_an_altered_check_of_the_resolution_is_named_and_done_again(series, tmp_path):
    path = tmp_path / "run.zarr"
    expected = sweeps.run(series, {"eccentricity": [0.1, 0.2]}, path).sweep.refinement
    root = path / "zarr.json"
    root.write_text(root.read_text().replace('disagreements\\": 0', 'disagreements\\": 1'))
    with pytest.raises(DamagedStore, match=r"zarr\.json"):
        sweeps.status(path)
    with pytest.warns(sweeps.SweepWarning, match="damaged"):
        assert sweeps.run(series, {"eccentricity": [0.1, 0.2]}, path).sweep.refinement == expected


@pytest.mark.filterwarnings("ignore:Consolidated metadata", "ignore:The data type")
def test_what_a_user_saves_or_adds_with_xarray_is_not_damage(copy, tmp_path):
    part = sweeps.open_store(copy).isel(x=[0, 1])
    part.to_zarr(tmp_path / "part.zarr")
    xr.testing.assert_identical(sweeps.open_store(tmp_path / "part.zarr"), part)
    assert sweeps.status(tmp_path / "part.zarr").stage == "done"
    ds = xr.open_zarr(copy)
    ds.assign(twice=2 * ds.height)[["twice"]].assign_attrs(note="mine").to_zarr(copy, mode="a")
    assert sweeps.open_store(copy).twice.max() == 6


def version_1_study():
    space = {"name": ["air", "helium"], "eccentricity": [0.1, 0.3, 1.2]}
    case = sweeps.open_store(VERSION_1).sweep.base_case.replace(outputs=["load"])
    return case, space * sweeps.tolerances({"clearance": sweeps.Normal(0, 1e-6)}, 2)


def test_a_store_of_version_1_reads_as_xarray_reads_it_and_its_lost_or_cut_files_are_named(tmp_path):
    xr.testing.assert_identical(sweeps.open_store(VERSION_1), xr.open_zarr(VERSION_1))
    for key in files(VERSION_1):
        for harm in ("cut",) if key.startswith("status/c/") else ("cut", "missing"):
            path = shutil.copytree(VERSION_1, tmp_path / "old.zarr", dirs_exist_ok=True)
            HARMS[harm](path / key)
            with pytest.raises(DamagedStore, match=f"damaged: {key} is"):
                sweeps.open_store(path)


def test_an_unfinished_store_of_version_1_is_resumed_and_mended(tmp_path):
    path, old = shutil.copytree(VERSION_1, tmp_path / "old.zarr"), sweeps.open_store(VERSION_1).compute()
    HARMS["cut"](path / "load/c/0/0/0")
    with pytest.warns(sweeps.SweepWarning) as caught:
        ds = sweeps.run(*version_1_study(), path, gradients="clearance", check=False).compute()
    assert "8 points were solved by jaxbearing 0.1.0" in str(caught[-1].message)
    assert sweeps.status(path).stage == "done"
    assert (ds.format_version, ds.warnings.dtype, "resumed_with" in ds.attrs) == (1, np.uint16, True)
    np.testing.assert_array_equal(ds["load"][:, 1], old["load"][:, 1])
    assert ds["load"][0, 0, 0] == pytest.approx(
        float(jb.solve(ds.sweep.case_at(name="air", eccentricity=0.1, trial=0)).load)
    )


def test_damage_to_any_file_of_an_optimisations_store_is_named(tmp_path):
    history = optim.maximize(lambda a: {"height": a * (1 - a)}, "height", vary={"a": (0, 1)}, starts=2).history
    store(history, path := tmp_path / "steps.zarr")
    xr.testing.assert_equal(open_search(path), history)
    xr.testing.assert_equal(xr.open_zarr(path), history)
    for key in files(path):
        data = (path / key).read_bytes()
        for harm in ("cut", "altered") if key.endswith("layout") else HARMS:
            HARMS[harm](path / key)
            result = command("export", path, "--out", "-")
            assert (result.exit_code, result.stdout, f"damaged: {key} is" in result.stderr) == (2, "", True), key
            (path / key).write_bytes(data)
