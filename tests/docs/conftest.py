import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from models.quick import OPTIONS

HERE = Path(__file__).parent


@pytest.fixture
def follow(tmp_path):
    """Follow a page in a scratch folder that holds examples/, and give the number of steps that were run.

    It takes a process of its own, since only XLA_FLAGS makes every compilation quick, and XLA reads that once.
    """
    shutil.copytree(HERE.parents[1] / "examples", tmp_path / "examples")
    flags = [os.environ.get("XLA_FLAGS", ""), *(f"--{name}={str(value).lower()}" for name, value in OPTIONS.items())]
    environment = os.environ | {"XLA_FLAGS": " ".join(flags).strip(), "MPLBACKEND": "agg"}

    def run(page):
        (tmp_path / "page.md").write_text(page, encoding="utf-8")
        command = [sys.executable, HERE / "reader.py", "page.md"]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return int(done.stdout.split()[-1])

    return run
