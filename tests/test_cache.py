"""The cache of compiled programs mends itself, and is never a folder that others can write."""

import os
import subprocess
import sys

import jax
import pytest
import reference
from jax.experimental.compilation_cache import compilation_cache

from jaxbearing import cache

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs POSIX permissions")


@pytest.fixture
def name_folder(tmp_path, monkeypatch):
    """Name a folder as JAX_COMPILATION_CACHE_DIR does. The user's own cache is tmp_path/home."""
    monkeypatch.setattr(cache, "user_cache_path", lambda name: tmp_path / "home" / name)
    before = cache.cache_folder()

    def name(folder):
        jax.config.update("jax_compilation_cache_dir", folder and str(folder))
        compilation_cache.reset_cache()
        cache.enable_compilation_cache()
        return cache.cache_folder()

    yield name
    name(before)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kept", [0, 100, -1])
def test_a_truncated_entry_is_written_again(name_folder, tmp_path, kept):
    name_folder(tmp_path / "named")
    jax.config.update("jax_persistent_cache_min_compile_time_secs", 0)

    def compile_anew():
        assert jax.jit(lambda x: 3 * x + 1)(2.0) == 7.0

    compile_anew()
    (entry,) = (tmp_path / "named").glob("*lambda*-cache")
    cut = entry.read_bytes()[:kept]
    entry.write_bytes(cut)
    compile_anew()
    written = entry.stat().st_mtime_ns
    compile_anew()
    assert entry.read_bytes() != cut and entry.stat().st_mtime_ns == written


@pytest.mark.parametrize(
    ("parent", "own", "used"),
    [
        (0o755, 0o755, True),
        (0o1777, 0o700, True),
        (0o755, 0o777, False),
        (0o755, 0o1777, False),
        (0o755, 0o770, False),
        (0o777, 0o700, False),
    ],
)
def test_a_named_folder_is_used_only_if_others_cannot_write(
    name_folder, tmp_path, monkeypatch, caplog, parent, own, used
):
    monkeypatch.setattr(cache, "_own_group", lambda number: False)
    folder = tmp_path / "parent" / "named"
    folder.mkdir(parents=True)
    folder.chmod(own)
    folder.parent.chmod(parent)
    (tmp_path / "link").symlink_to(folder)
    for path in (folder, tmp_path / "link"):
        assert name_folder(path) == str(folder if used else tmp_path / "home" / "jaxbearing" / "compiled")
    assert caplog.text.count("other users can write") == (not used)


def test_the_folder_of_another_user_is_not_used():
    assert cache._others_can_write(os.stat_result((0o40700, 0, 0, 0, os.geteuid() + 1, 0, 0, 0, 0, 0)), is_parent=False)


def test_the_default_folder_is_checked_too(name_folder):
    folder = cache.private_folder("compiled")
    assert folder.stat().st_mode & 0o777 == folder.parent.stat().st_mode & 0o777 == 0o700
    folder.chmod(0o777)
    assert cache.private_folder("compiled") is None and name_folder(None) == ""


def test_a_shared_folder_is_dropped_before_anything_is_compiled(tmp_path):
    tmp_path.chmod(0o777)
    settings = {"JAX_COMPILATION_CACHE_DIR": str(tmp_path), "JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS": "0"}
    command = [sys.executable, "-c", "import jax, jaxbearing; jax.jit(lambda x: x + 1)(1.0)"]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True, text=True, check=True)
    assert "other users can write" in done.stderr and not list(tmp_path.iterdir())


def test_a_program_is_the_same_in_every_process():
    """The cache is keyed by the program's text, so tracing in the order of a set would compile on every run."""
    script = (
        "import hashlib, sys, jax, jaxbearing as jb\n"
        "for path in sys.argv[1:]:\n"
        "    print(hashlib.sha256(jax.jit(jb.solve).lower(jb.load(path)).as_text().encode()).hexdigest())"
    )
    paths = [reference.FOLDER / f"{name}.toml" for name in ("plain_journal", "porous_disc", "machine_spindle")]
    first, second = (
        subprocess.check_output([sys.executable, "-c", script, *paths], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second and len(first.split()) == len(paths)
