import threading
from pathlib import Path

import pytest

import jaxbearing as jb
import sweeps

CASES = Path(__file__).parents[1] / "cases"


@pytest.fixture
def series_text():
    return (CASES / "gas_liquid_series.toml").read_text()


@pytest.fixture
def series():
    """A closed form, which compiles in a moment."""
    return jb.load(CASES / "gas_liquid_series.toml")


@pytest.fixture
def contents():
    """Every file under a folder, with its bytes and the time it was written."""

    def read(folder):
        files = (file for file in Path(folder).rglob("*") if file.is_file())
        return {str(file): (file.read_bytes(), file.stat().st_mtime_ns) for file in files}

    return read


@pytest.fixture
def begin():
    """Run a sweep in this process until at least `points` are stored."""

    def run(points, model, space, store, **options):
        stop = threading.Event()

        def watch(progress):
            if progress.stage == "solving" and progress.done >= points:
                stop.set()

        with pytest.raises(sweeps.Cancelled):
            sweeps.run(model, space, store, workers=0, progress=watch, cancel=stop, **options)

    return run
