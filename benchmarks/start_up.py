"""Time the command line from start to exit, with an empty compilation cache and with a warm one.

Usage: python benchmarks/start_up.py [REPEATS]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import yardstick

EXAMPLES = Path(__file__).parents[1] / "examples"
REPEATS = int(sys.argv[1]) if len(sys.argv) > 1 else 3
COMMAND = [sys.executable, "-m", "jaxbearing_app"]
SOLVED = ("porous_pad", "plain_journal", "porous_inserts", "orifice_journal", "herringbone_journal")
SMALL_SWEEP = "\n[sweep]\neccentricity = { start = 0.1, stop = 0.7, count = 13 }\n"
SMALL_SEARCH = '\n[optimize]\nmaximize = "stiffness"\nvary.clearance = ["5 um", "30 um"]\n'


def seconds(command: list[str], folder: str) -> float:
    """The user's cache is in `folder`, and so is all that the command writes."""
    environment = {name: value for name, value in os.environ.items() if name != "JAX_COMPILATION_CACHE_DIR"}
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, cwd=folder, env=environment | {"XDG_CACHE_HOME": folder})
    return time.perf_counter() - start


commands = {
    "import jax, for comparison": [sys.executable, "-c", "import jax"],
    "jaxbearing --help": [*COMMAND, "--help"],
    **{f"solve {name}": [*COMMAND, "solve", str(EXAMPLES / f"{name}.toml")] for name in SOLVED},
    "sweep of 13 plain journals": [*COMMAND, "sweep", "small.toml", "--out", "small.zarr", "--overwrite"],
    "optimize a plain journal": [*COMMAND, "optimize", "search.toml"],
}
for title, command in commands.items():
    times = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            journal = (EXAMPLES / "plain_journal.toml").read_text(encoding="utf-8")
            Path(folder, "small.toml").write_text(journal + SMALL_SWEEP, encoding="utf-8")
            Path(folder, "search.toml").write_text(journal + SMALL_SEARCH, encoding="utf-8")
            times.append((seconds(command, folder), seconds(command, folder)))
    cold, warm = map(median, zip(*times, strict=True))
    print(
        f"{title:<30} cold {cold:5.2f} s, warm {warm:5.2f} s; yardstick {yardstick.plain_point_ms():.0f} ms", flush=True
    )
