"""One worker of the embedded cluster: `python -m sweeps.execution.worker ADDRESS`.

The first line of its standard input holds the cluster's TLS key. It ends when that input closes.
"""

import asyncio
import json
import logging
import os
import sys
import threading

from sweeps.execution.cluster import DASK_SETTINGS


def _take_input() -> int:
    """Move the parent's pipe off standard input.

    On Windows, a read that waits on standard input blocks every library that looks at it while it loads.
    """
    pipe = os.dup(0)
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    return pipe


def _end_with_parent(pipe: int) -> None:
    # The pipe closes however the parent ends, so not even `kill -9` leaves a worker behind.
    try:
        while os.read(pipe, 1):
            pass
    finally:
        os._exit(0)


async def _serve(address: str, key: str, certificate: str) -> None:
    import dask
    from distributed import Security, Worker

    dask.config.set(DASK_SETTINGS)
    logging.disable(logging.ERROR)  # the client reports what matters, once
    security = Security(
        require_encryption=True, tls_ca_file=certificate, tls_worker_cert=certificate, tls_worker_key=key
    )
    loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0", "security": security}
    async with Worker(address, nthreads=1, memory_limit=0, death_timeout=60, **loopback) as worker:  # type: ignore[arg-type]
        worker.http_server.stop()
        await worker.finished()


def main() -> None:
    """Work for the scheduler at the address on the command line."""
    pipe = _take_input()
    with open(pipe, "rb", closefd=False) as lines:
        credentials = lines.readline()
    if credentials.endswith(b"\n"):  # or else the parent has gone already
        threading.Thread(target=_end_with_parent, args=(pipe,), daemon=True).start()
        asyncio.run(_serve(sys.argv[1], *json.loads(credentials)))


if __name__ == "__main__":
    main()
