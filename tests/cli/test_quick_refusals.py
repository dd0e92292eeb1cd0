"""Input that could take all memory or time is refused. The commands run in one process, with a cap on both."""

import json
import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The caps are Linux's.")

# The caps are set above what the imports took. They count processor time, which a busy machine does not stretch.
SCRIPT = """
import json, resource, sys, time
import jax, psutil
from typer.testing import CliRunner
import optim, sweeps
from jaxbearing_app.cli import app

sys.modules["s3fs"] = None
jax.numpy.zeros(1).block_until_ready()
resource.setrlimit(resource.RLIMIT_DATA, (psutil.Process().memory_info().data + 2**30, resource.RLIM_INFINITY))
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 60, resource.RLIM_INFINITY))
for words in json.load(sys.stdin):
    done = CliRunner().invoke(app, words, catch_exceptions=False)
    print(json.dumps([done.exit_code, done.stderr]))
"""
SMALL = '[bearing]\nshape = "journal"\ndiameter = 1\nlength = 1\nclearance = 2e-5\n[operation]\neccentricity = 0.3\n'
LARGE = f"""{SMALL}[solver]
resolution = "fine"
[feed]
kind = "orifices"
supply_pressure = 6e5
orifice_diameter = 1e-4
rows = 16
per_row = 200
row_spacing = 0.05
"""
SWEEP = "[sweep]\nclearance = [2e-5, 3e-5]\n"
OPTIMIZE = '[optimize]\nmaximize = "load"\nvary.clearance = [2e-5, 3e-5]\n'
DOTTED, HUGE = ".".join("a" * 20_000), "9" * 400
REFUSED = {
    "dotted key": ("solve in.toml", f"{DOTTED} = 1", "nested too deeply"),
    "dotted table": ("solve in.toml", f"[{DOTTED}]\nb = 1", "nested too deeply"),
    "dotted key in braces": ("solve in.toml", f"b = {{ {DOTTED} = 1 }}", "nested too deeply"),
    "dotted quoted key": ("solve in.toml", "\"a\" . 'b'." * 10_000 + "c = 1", "nested too deeply"),
    "dotted key after a string": ("solve in.toml", f'b = """\n"#""""\n{DOTTED} = 1', "nested too deeply"),
    "dotted key once straightened": ("solve in.toml", "“a”\u00a0." * 20_000 + "c = 1", "nested too deeply"),
    "many keys": ("solve in.toml", "".join(f"k{n}.a.b.c = 1\n" for n in range(10**5)), "too many"),
    "open quotes": ("solve in.toml", 'a = "' + '\\"' * 10**5, "not valid"),
    "count in a case": ("solve in.toml", LARGE.replace("200", HUGE), "per_row has over 300 digits"),
    "count too long to parse": ("solve in.toml", LARGE.replace("200", HUGE * 20), "per_row has over 300 digits"),
    "count in hexadecimal": ("solve in.toml", LARGE.replace("200", "0x" + HUGE * 20), "per_row has over 300 digits"),
    "count in --set": (f"solve in.toml --set per_row={HUGE}", LARGE, "per_row = "),
    "count of a range": (
        "sweep in.toml -o a.zarr",
        f"{SMALL}{SWEEP}speed = {{start=0, stop=1, count={HUGE}}}",
        "count",
    ),
    "count in quotes": ("sweep in.toml -o a.zarr", f'{SMALL}[sweep.samples]\ncount="{HUGE}"\nspeed=[0,1]', "count"),
    "count of starts": ("optimize in.toml", f"{SMALL}{OPTIMIZE}starts = {HUGE}", "starts"),
    "large case": ("solve in.toml", LARGE, "GB of memory"),
    "large plot": ("plot in.toml -o a.png", LARGE, "GB of memory"),
    "large report": ("report in.toml -o a.html", LARGE, "GB of memory"),
    "large export": ("coefficients in.toml --speeds 1krpm -o a.csv", LARGE, "GB of memory"),
    "large sweep": ("sweep in.toml -o a.zarr", LARGE + SWEEP, "GB of memory"),
    "large estimate": ("sweep in.toml --dry-run", LARGE + SWEEP, "GB of memory"),
    "large optimisation": ("optimize in.toml --workers 0", LARGE + OPTIMIZE, "GB of memory"),
    "over the cap alone": ("solve in.toml --set rows=8 --set per_row=60", LARGE, "GB of memory"),
    "no driver to write": ("sweep in.toml -o s3://bucket", SMALL + SWEEP, "s3fs"),
    "no driver to read": ("status s3://bucket", "", "s3fs"),
    "no driver to start from": ("optimize in.toml", f'{SMALL}{OPTIMIZE}start_from = "s3://bucket"', "s3fs"),
    "URL for a path": ("optimize in.toml --history s3://bucket", SMALL + OPTIMIZE, "s3://bucket is a URL"),
}


def test_each_is_refused_within_the_caps(tmp_path):
    commands = []
    for number, (words, text, _) in enumerate(REFUSED.values()):
        (tmp_path / f"{number}.toml").write_text(text, encoding="utf-8")
        commands.append(words.replace("in.toml", f"{number}.toml").split())
    options = {"cwd": tmp_path, "capture_output": True, "text": True, "timeout": 300}
    done = subprocess.run([sys.executable, "-c", SCRIPT], input=json.dumps(commands), **options)
    assert done.returncode == 0, done.stderr
    for (name, (_, _, words)), line in zip(REFUSED.items(), done.stdout.splitlines(), strict=True):
        code, message = json.loads(line)
        assert code == 2 and words in message and len(message) < 400, (name, message)
    assert not [path.name for path in tmp_path.glob("[!.]*") if path.suffix != ".toml"]
