"""Time the command line from start to exit, with a warm compilation cache."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

EXAMPLES = Path(__file__).parents[1] / "examples"
REPEATS = int(sys.argv[1]) if len(sys.argv) > 1 else 5
COMMAND = [sys.executable, "-m", "jaxbearing_app"]


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


commands = {
    "import jax, for comparison": [sys.executable, "-c", "import jax"],
    "jaxbearing --help": [*COMMAND, "--help"],
    "jaxbearing describe": [*COMMAND, "describe"],
    **{
        f"jaxbearing solve {name}": [*COMMAND, "solve", str(EXAMPLES / name)]
        for name in ("porous_inserts.toml", "plain_journal.toml")
    },
}
for title, command in commands.items():
    seconds(command)  # fills the cache
    print(f"{title:<40} {median(seconds(command) for _ in range(REPEATS)):5.2f} s (median of {REPEATS})", flush=True)
