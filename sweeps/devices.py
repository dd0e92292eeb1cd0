"""Which device does the work: the machine's GPUs, or its cores."""

import logging
import os
import subprocess
import sys
from functools import cache
from importlib import metadata
from typing import NamedTuple

import jax

from jaxbearing import CaseError

_DRIVER_SECONDS = 120
_INSTALL = "Install the extra jaxbearing[cuda] or jaxbearing[cuda13] on a machine with one"


class Found(NamedTuple):
    """The GPUs that JAX can use, as CUDA names them. `fault` says why an installed plugin finds none."""

    gpus: tuple[str, ...] = ()
    fault: str = ""


def share_gpu_memory() -> None:
    """Take a GPU's memory as it is needed, unless the user has chosen. JAX's default is 75 % at once."""
    if not {"XLA_PYTHON_CLIENT_MEM_FRACTION", "XLA_CLIENT_MEM_FRACTION"} & os.environ.keys():
        os.environ.setdefault("XLA_PYTHON_CLIENT_PREALLOCATE", "false")


@cache
def find_gpus() -> Found:
    """Another process looks, so that this one takes no GPU memory, and outlives a driver that crashes or hangs."""
    visible = os.environ.get("CUDA_VISIBLE_DEVICES")
    if visible in ("", "-1") or os.environ.get("JAX_PLATFORMS") == "cpu":
        return Found()
    if not metadata.entry_points(group="jax_plugins"):
        return Found()
    look = [sys.executable, "-P", "-c", "import jax; print(len(jax.devices('gpu')))"]
    try:
        done = subprocess.run(look, capture_output=True, text=True, errors="replace", timeout=_DRIVER_SECONDS)
    except subprocess.TimeoutExpired:
        return Found(fault=f"the driver did not answer within {_DRIVER_SECONDS} s")
    if done.returncode:
        # The first error is the driver's. The last says only that there is no GPU.
        errors = [line for line in done.stderr.splitlines() if line.partition(": ")[0].endswith("Error")]
        return Found(fault=errors[0][:300].rstrip(".") if errors else f"JAX ended with the code {done.returncode}")
    count = int(done.stdout.split()[-1])
    return Found(tuple(visible.split(",")[:count] if visible else map(str, range(count))))


def check_name(device: str | None) -> None:
    """Refuse anything but "cpu", "gpu" and None."""
    if device not in (None, "cpu", "gpu"):
        raise CaseError(f"device = {device!r} is not offered. Give 'cpu' or 'gpu'.", "device")


def local_device(device: str | None, workers: int | None = None) -> str:
    """The device to use on this machine: the one asked for, or else the GPUs if there is one for each worker."""
    check_name(device)
    if device == "cpu":
        return device
    gpus, fault = find_gpus()
    if not gpus:
        reason = f"JAX's GPU plugin is installed but fails ({fault})" if fault else "JAX finds no GPU here"
        remedy = "Check the driver with nvidia-smi" if fault else _INSTALL
        if device:
            raise CaseError(f"device = 'gpu', but {reason}. {remedy}, or use the device 'cpu'.", "device")
        if fault:
            _say_once(f"Warning: {reason}, so the CPU does the work. {remedy}, or ask for the device 'cpu'.")
        return "cpu"
    if (workers or 0) > len(gpus):
        reason = f"workers = {workers}, but each takes a GPU, and this machine has {len(gpus)}"
        if device:
            raise CaseError(f"{reason}. Give fewer, or use the device 'cpu'.", "workers")
        _say_once(f"Note: {reason}, so they run on the CPU. Leave out the number of workers to use the GPUs.")
        return "cpu"
    return "gpu"


def default_workers(device: str) -> int:
    """One per GPU, or one per core that this process may use."""
    from dask.system import CPU_COUNT

    return len(find_gpus().gpus) if device == "gpu" else int(CPU_COUNT)


def worker_settings(device: str, number: int) -> dict[str, str]:
    """The environment that gives a worker its own GPU, or keeps it off them all."""
    return {"CUDA_VISIBLE_DEVICES": find_gpus().gpus[number]} if device == "gpu" else {"JAX_PLATFORMS": "cpu"}


def first_device(device: str | None) -> "jax.Device | None":
    """This process's device of that kind. None leaves the choice to JAX."""
    try:
        return jax.devices(device)[0] if device else None
    except RuntimeError:
        remedy = "Check JAX_PLATFORMS and the driver where the work runs, or use the device 'cpu'."
        raise CaseError(f"device = {device!r}, but JAX was started without one. {remedy}", "device") from None


def default_device() -> "jax.Device":
    """The device on which JAX would compute now."""
    chosen = jax.default_device.value
    return jax.devices(chosen)[0] if chosen is None or isinstance(chosen, str) else chosen


def is_out_of_memory(error: jax.errors.JaxRuntimeError) -> bool:
    """Whether a smaller batch might succeed."""
    return "RESOURCE_EXHAUSTED" in str(error) or "out of memory" in str(error).lower()


@cache
def _say_once(message: str) -> None:
    logging.getLogger("jaxbearing").warning(message)
