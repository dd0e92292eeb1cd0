"""Compile every family of model for two GPUs, with none present: `make gpu-check`, or with CASES="FILE ..." just those.

XLA's whole GPU compiler runs, from a description of each card. No kernel runs, and nothing is timed. It fails on a
compile error, a call to the host, or a float32 product that a GPU would round to TF32.
"""

import multiprocessing
import os
import re
import sys
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import jax
from jax.experimental import topologies

import jaxbearing as jb
import optim.study
import sweeps.study
from jaxbearing.files import read_document

ROOT = Path(__file__).parents[1]
BATCH = 256
# Triton's products do not compile in double precision without a device.
# cuSOLVER's general eigensolver, geev, works partly on the host, one matrix at a time.
ON_HOST = re.compile("callback|lapack|hybrid|geev|host", re.IGNORECASE)


class Card(NamedTuple):
    """A GPU, from NVIDIA's data sheets."""

    capability: tuple[int, int]
    multiprocessors: int
    threads_per_multiprocessor: int
    shared_kib: int
    cache_mib: int
    memory_gib: int
    gigabytes_per_second: int
    gigahertz: float

    def device(self) -> jax.Device:
        """A device that can be compiled for, but not run on."""
        facts = {
            "cuda_compute_capability": "{{major: {} minor: {}}}".format(*self.capability),
            "core_count": self.multiprocessors,
            "fpus_per_core": 128,
            "clock_rate_ghz": self.gigahertz,
            "threads_per_warp": 32,
            "threads_per_block_limit": 1024,
            "threads_per_core_limit": self.threads_per_multiprocessor,
            "registers_per_block_limit": 2**16,
            "registers_per_core_limit": 2**16,
            "block_dim_limit_x": 2**31 - 1,
            "block_dim_limit_y": 2**16 - 1,
            "block_dim_limit_z": 2**16 - 1,
            "shared_memory_per_block": 48 * 2**10,
            "shared_memory_per_block_optin": (self.shared_kib - 1) * 2**10,
            "shared_memory_per_core": self.shared_kib * 2**10,
            "l2_cache_size": self.cache_mib * 2**20,
            "device_memory_size": self.memory_gib * 2**30,
            "memory_bandwidth": self.gigabytes_per_second * 10**9,
        }
        described = " ".join(f"{name}: {value}" for name, value in facts.items())
        libraries = 'platform_name: "CUDA" dnn_version_info {major: 9} runtime_version {major: 12 minor: 9}'
        target = f"gpu_device_info {{{described}}} {libraries}"
        return topologies.get_topology_desc("card", "cuda", target_config=target, topology="1x1x1").devices[0]


CARDS = {
    "H100": Card((9, 0), 132, 2048, 228, 50, 80, 3350, 1.98),
    "RTX 4090": Card((8, 9), 128, 1536, 100, 72, 24, 1008, 2.52),
}


def load(path: Path) -> jb.Case:
    """The case of a file, which may be a study."""
    document = read_document(path)
    if "sweep" in document:
        return sweeps.study.load(path).case
    return optim.study.load(path).case if "optimize" in document else jb.load(path)


def traits(case: jb.Case) -> set[object]:
    """What sets a case's program apart: its choices together, and each key and output of its method."""
    choices = {key: value for key, value in case.values.items() if isinstance(value, str)}
    family = frozenset(pair for pair in choices.items() if pair[0] not in ("name", "resolution"))
    return {family, *((choices.get("method"), name) for name in (*case.values, *case.outputs))}


def families(paths: Iterable[Path]) -> list[Path]:
    """A few files that have, between them, every trait of them all."""
    left, chosen = {}, []
    for path in paths:
        try:
            left[path] = traits(load(path))
        except jb.CaseError as error:
            print(f"{path} is left out: {error}", file=sys.stderr)
    while any(left.values()):
        chosen.append(max(left, key=lambda path: len(left[path])))
        left = {path: own - left[chosen[-1]] for path, own in left.items()}
    return sorted(chosen)


def tf32_products(lowered: str) -> int:
    """How many products of float32 matrices, in StableHLO, do not ask for full precision."""
    products = re.findall(r"stablehlo\.(?:dot_general|dot|convolution)\b.*", lowered)
    single = [line for line in products if "f32" in line.rpartition(" : ")[2].partition("->")[0]]
    return sum(line.count("HIGHEST") < 2 for line in single)


def host_calls(compiled: str) -> list[str]:
    """What a compiled program asks the host to do."""
    targets = set(re.findall(r'custom_call_target="([^"]+)"', compiled))
    return sorted(filter(ON_HOST.search, targets)) + ["a transfer"] * ("is_host_transfer=true" in compiled)


def launches(compiled: str) -> tuple[int, int, int, int]:
    """Fused kernels, library calls and loops, and the launches of a Newton step.

    That step is one pass of the costliest search. In it, a loop of known length counts in full and any other once, and
    a conditional takes its longest branch.
    """
    bodies = dict(re.findall(r"^(?:ENTRY )?%?([\w.-]+) [^\n]*\{\n(.*?)^\}", compiled, re.MULTILINE | re.DOTALL))

    def inner(line: str) -> list[str]:
        names = re.findall(r"%([\w.-]+)", line.partition("metadata=")[0])
        return [name for name in names if name in bodies] if re.search(r" (while|conditional|call)\(", line) else []

    def count(name: str, operation: str) -> int:
        deeper = (count(each, operation) for line in bodies[name].splitlines() for each in inner(line))
        return bodies[name].count(f" {operation}(") + sum(deeper)

    def launched(line: str) -> int:
        parts = [sum(map(launched, bodies[name].splitlines())) for name in inner(line)]
        trips = re.search(r'"known_trip_count":\{"n":"(\d+)"', line)
        own = " fusion(" in line or " custom-call(" in line
        return max(parts) if " conditional(" in line else own + sum(parts) * (int(trips[1]) if trips else 1)

    entry = re.findall(r"^ENTRY %?([\w.-]+)", compiled, re.MULTILINE)[0]
    searches = [line for line in compiled.splitlines() if " while(" in line and "known_trip_count" not in line]
    totals = (count(entry, operation) for operation in ("fusion", "custom-call", "while"))
    return *totals, max(map(launched, searches), default=0)


def check(path: Path, card: Card) -> tuple[list[object], list[str]]:
    """The figures of a batch of one case on one card, and its faults."""
    place = jax.sharding.SingleDeviceSharding(card.device())
    batch = jax.tree.map(lambda _: jax.ShapeDtypeStruct((BATCH,), float, sharding=place), load(path))
    lowered = jax.jit(
        jax.vmap(jb.solve),
        compiler_options={name: value for name, value in jb.compiler_options().items() if "gpu" in name},
    ).lower(batch)
    program = lowered.compile()
    faults = [f"calls the host: {name}" for name in host_calls(program.as_text())]
    if count := tf32_products(lowered.as_text()):
        faults.append(f"{count} products in TF32")
    return [*launches(program.as_text()), f"{program.memory_analysis().temp_size_in_bytes / BATCH / 1e3:,.1f}"], faults


def main(paths: list[Path]) -> int:
    os.environ |= {"JAX_PLATFORMS": "cpu", "JAX_SKIP_CUDA_CONSTRAINTS_CHECK": "1"}
    jax.config.update("jax_platforms", "cpu")
    paths = paths or families(sorted([*ROOT.glob("examples/*.toml"), *ROOT.glob("tests/cases/**/*.toml")]))
    print(f"Compiled with jax {jax.__version__} for batches of {BATCH} points, and not timed.\n")
    print("| case | GPU | kernels | library calls | loops | launches in a Newton step | kB a point | faults |")
    print("| --- " * 8 + "|", flush=True)
    failed = 0
    for path in paths:
        for name, card in CARDS.items():
            # A process for each, since the compiler may abort.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
                try:
                    figures, faults = process.submit(check, path, card).result()
                except Exception as error:
                    print(f"{path}, {name}: {error}", file=sys.stderr)
                    figures, faults = [""] * 5, [f"does not compile ({type(error).__name__})"]
            failed += bool(faults)
            cells = (f"`{path.parent.name}/{path.stem}`", name, *figures, "; ".join(faults) or "none")
            print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    print(f"\n{failed} of {len(paths) * len(CARDS)} programs have a fault.")
    return int(failed > 0)


if __name__ == "__main__":
    sys.exit(main([Path(word) for word in sys.argv[1:]]))
