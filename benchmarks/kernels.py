"""On one core: each kernel's time, the cost of its gradient, and its share of the rate of matrix products.

Usage: python benchmarks/kernels.py
"""

import one_core  # noqa: F401  # isort: skip

import gzip
import json
import math
import re
import tempfile
import time
from pathlib import Path

import jax
import numpy as np
import yardstick
from workloads import WORKLOADS

import jaxbearing as jb

GYRO = jb.load(Path(__file__).parents[1] / "tests/cases/gyro_k6.toml")


def seconds(compiled, batches: list) -> float:
    """The median over five passes."""
    times = []
    for _ in range(6):
        start = time.perf_counter()
        jax.block_until_ready([compiled(batch) for batch in batches])
        times.append(time.perf_counter() - start)
    return float(np.median(times[1:]))


def product_flops(program: str) -> dict[str, float]:
    """The real operations in each instruction of an optimised program that is, or wraps, a matrix product."""
    shapes = {name: dims for name, dims in re.findall(r"%(\S+) = \w+\[([\d,]*)\]", program)}  # noqa: C416
    flops, computation = {}, ""
    for line in program.splitlines():
        computation = line.split()[0].lstrip("%") if line.endswith("{") else computation
        if found := re.search(r"%(\S+) = (\w)\w+\[([\d,]*)\]\S* dot\(%([^,]+),.*lhs_contracting_dims=\{(\d)", line):
            name, kind, result, left, axis = found.groups()
            terms = math.prod(map(int, filter(None, result.split(",")))) * int(shapes[left].split(",")[int(axis)])
            flops[name] = flops[computation] = terms * (8 if kind == "c" else 2)
        elif found := re.search(r"%(\S+) = .* fusion\(.*calls=%([^,\s]+)", line):
            flops[found[1]] = flops.get(found[2], 0)
    return flops


def profile(compiled, batches: list) -> tuple[float, float, int]:
    """The operations in matrix products, their share of the time, and the count of all instructions run."""
    with tempfile.TemporaryDirectory() as folder:
        with jax.profiler.trace(folder):
            jax.block_until_ready([compiled(batch) for batch in batches])
        events = json.loads(gzip.decompress(next(Path(folder).rglob("*.trace.json.gz")).read_bytes()))["traceEvents"]
    flops = product_flops(compiled.as_text())
    steps = [(event["args"]["hlo_op"], event["dur"]) for event in events if "hlo_op" in event.get("args", {})]
    steps = [(flops.get(name, 0), time) for name, time in steps if not name.startswith(("while", "cond", "call"))]
    work, times = np.array(steps).T
    return work.sum(), times[work > 0].sum() / times.sum(), len(steps)


def report(title: str, case: jb.Case, columns: dict, batch: int, differentiated: str | None, rate: float) -> None:
    count = len(next(iter(columns.values())))
    points = jax.vmap(lambda point: case.replace(**point))(columns)
    batches = [jax.tree.map(lambda leaf, k=k: leaf[k : k + batch], points) for k in range(0, count, batch)]

    def compiled(function):
        return jax.jit(jax.vmap(function)).lower(batches[0]).compile()

    def one(case):
        return jb.solve(case, [differentiated])[differentiated]

    kernel = compiled(jb.solve)
    spent, (work, share, steps) = seconds(kernel, batches), profile(kernel, batches)
    print(f"{title}: {spent / count * 1e3:.3g} ms a point; {work / spent / 1e9:.1f} GFLOP/s, ", end="")
    print(f"{work / spent / rate:.0%} of the rate; products take {share:.0%} of the time; ", end="")
    print(f"{spent / steps * 1e6:.1f} µs an instruction", flush=True)
    if differentiated:
        ratio = seconds(compiled(jax.value_and_grad(one)), batches) / seconds(compiled(one), batches)
        print(f"  {differentiated} with its gradient in {len(jax.tree.leaves(points))} parameters: {ratio:.2f} times")


square = jax.numpy.ones((1024, 1024))
rate = 2 * 1024**3 / seconds(jax.jit(lambda a: a @ a), [square])
print(f"yardstick {yardstick.plain_point_ms():.1f} ms; large float64 matrix products {rate / 1e9:.0f} GFLOP/s")
for (title, workload), batch in zip(WORKLOADS.items(), (32, 4), strict=True):
    report(title, workload.case, workload.columns(16 * batch), batch, "load", rate)
counts = {"groove_count": np.linspace(5.5, 6.5, 4)}
margins = GYRO.replace(outputs=["axial_stability_margin", "radial_stability_margin"])
report("gyroscope, both margins", margins, counts, 1, "radial_stability_margin", rate)
thresholds = GYRO.replace(outputs=["axial_threshold_speed", "radial_threshold_speed"])
report("gyroscope, both thresholds", thresholds, counts, 1, "radial_threshold_speed", rate)
print(f"yardstick {yardstick.plain_point_ms():.1f} ms")
