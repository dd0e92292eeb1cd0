"""Run as a script, by test_placement.py, where two CPU devices stand in for GPUs. Prints what ran where."""

import json
import os
import sys

import jax
import numpy as np

import optim
import sweeps

LOG = sys.argv[1]


def noted(x):
    """Zero, after a line in the log: the process, its device, and the points in the batch."""
    device = getattr(jax.config.jax_default_device, "id", 0)

    def note(x):
        with open(LOG, "a") as file:
            file.write(f"{os.getpid()} {device} {x.size}\n")
        return np.zeros_like(x)

    shape = jax.ShapeDtypeStruct((), x.dtype)
    return jax.pure_callback(note, shape, jax.lax.stop_gradient(x), vmap_method="broadcast_all")


def bowl(x, y):
    return {"height": noted(x) + (x - 0.3) ** 2 + (y - 0.6) ** 2}


def calls():
    with open(LOG, "r+") as file:
        rows = [[int(word) for word in line.split()] for line in file]
        file.truncate(0)
    return [{"here": pid == os.getpid(), "device": device, "points": points} for pid, device, points in rows]


space, bounds = {"x": sweeps.Range(0, 1, 30), "y": sweeps.Range(0, 1, 37)}, {"x": (0, 1), "y": (0, 1)}
found = {"preallocate": os.environ.get("XLA_PYTHON_CLIENT_PREALLOCATE")}
with sweeps.local_cluster() as client:
    client.wait_for_workers(2, timeout=120)
    found["cards"] = sorted(client.run(lambda: os.environ["CUDA_VISIBLE_DEVICES"]).values())
    ds = sweeps.run(bowl, space, client=client, device="gpu")
    found |= {"error": float(abs(ds["height"] - (ds.x - 0.3) ** 2 - (ds.y - 0.6) ** 2).max(skipna=False))}
    found |= {"sweep": calls()}
    best = optim.minimize(bowl, "height", vary=bounds, starts=4, client=client, device="gpu")
    found |= {"design": best.design, "search": calls()}
sweeps.run(bowl, {"x": [0.1, 0.2], "y": [0.3]})
found |= {"tiny sweep": calls()}
optim.minimize(bowl, "height", vary=bounds, starts=1, device="gpu")
print(json.dumps(found | {"search here": calls()}))
