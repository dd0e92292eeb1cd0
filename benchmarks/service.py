"""Warm solves per second through a real service, and their latency: alone, under 8 clients, and beside a sweep.

    python benchmarks/service.py [SECONDS for each row] [EXAMPLE ...]

The clients run on the same machine, and so take some of its time.
"""

import json
import random
import secrets
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import numpy as np
import yardstick

EXAMPLES = Path(__file__).parents[1] / "examples"
SECONDS = float(sys.argv[1]) if len(sys.argv) > 1 else 8.0
NAMES = sys.argv[2:] or ["optimise_gas_fraction", "plain_journal", "porous_inserts"]  # a closed form, and two films
TOKEN = secrets.token_hex(16)


def ask(connection: HTTPConnection, route: str, body: Any = None) -> Any:
    headers = {"Content-Type": "application/json", "Authorization": f"Bearer {TOKEN}"}
    method, data = ("GET", None) if body is None else ("POST", json.dumps(body).encode())
    connection.request(method, route, data, headers)
    answer = connection.getresponse()
    content = json.load(answer)
    if answer.status >= 400:
        sys.exit(content["detail"])
    return content


def once(address: str, route: str, body: Any = None) -> Any:
    with closing(HTTPConnection(address)) as connection:
        return ask(connection, route, body)


def latencies(address: str, case: dict[str, Any], seed: int) -> list[float]:
    """One client, which asks for a new eccentricity as soon as it has an answer."""
    draws, times, end = random.Random(seed), [], time.perf_counter() + SECONDS
    with closing(HTTPConnection(address)) as connection:
        while (start := time.perf_counter()) < end:
            operation = case["operation"] | {"eccentricity": draws.uniform(0.05, 0.8)}
            if (status := ask(connection, "/solve", case | {"operation": operation})["status"]) != "ok":
                sys.exit(f"A solve ended {status}.")
            times.append(time.perf_counter() - start)
    return times


def row(address: str, title: str, case: dict[str, Any], clients: int) -> None:
    start = time.perf_counter()
    with ThreadPoolExecutor(clients) as pool:
        times = np.concatenate(list(pool.map(lambda seed: latencies(address, case, seed), range(clients))))
    rate, spread = times.size / (time.perf_counter() - start), np.percentile(1e3 * times, [50, 95, 100])
    print(f"{title:<42}{clients:>8}{rate:>10.1f}" + "".join(f"{value:>11.1f}" for value in spread), flush=True)


def measure(address: str) -> None:
    cases = {name: tomllib.loads((EXAMPLES / f"{name}.toml").read_text(encoding="utf-8")) for name in NAMES}
    for name, case in cases.items():
        start = time.perf_counter()
        once(address, "/solve", case)
        print(f"{name}: first answer in {time.perf_counter() - start:.1f} s", flush=True)
    print(f"{'case':<42}{'clients':>8}{'solves/s':>10}{'median ms':>11}{'95 % ms':>11}{'worst ms':>11}")
    for name, case in cases.items():
        for clients in (1, 8):
            row(address, name, case, clients)

    # The first case's sweep keeps every worker busy for longer than the rows take.
    space = {"eccentricity": {"start": 0.05, "stop": 0.4, "count": 10**4}}
    space["diameter"] = {"start": 0.05, "stop": 0.07, "count": 10**4}
    study = {table: content for table, content in cases[NAMES[0]].items() if table != "optimize"}
    study |= {"outputs": ["load"], "sweep": space, "solver": {"method": "full"}}
    for name, case in cases.items():
        job = f"/jobs/{once(address, '/jobs', study)['id']}"
        while not (seen := once(address, job))["progress"]["done"] and not seen["finished"]:
            time.sleep(0.2)
        for clients in (1, 8):
            row(address, f"{name}, beside a sweep", case, clients)
        if (seen := once(address, job))["state"] != "running":
            sys.exit(f"The sweep is {seen['state']}, so it did not last the rows above. {seen['error'] or ''}")
        once(address, f"{job}/cancel", {})


if __name__ == "__main__":
    print(f"yardstick: {yardstick.plain_point_ms():.1f} ms per point")
    with tempfile.TemporaryDirectory() as data:
        command = [sys.executable, "-m", "jaxbearing_app", "serve", "--port", "0", "--data", data, "--token", TOKEN]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                measure(server.stdout.readline().strip().removeprefix("http://") or sys.exit("No service started."))
            finally:
                server.terminate()
