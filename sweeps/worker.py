"""One worker of the embedded cluster: `python -m sweeps.worker ADDRESS`. It ends when its standard input closes."""

import asyncio
import logging
import os
import sys
import threading

from sweeps.cluster import QUIET


def _end_with_parent() -> None:
    # The pipe closes however the parent ends, so not even `kill -9` leaves a worker behind.
    while os.read(0, 1):
        pass
    os._exit(0)


async def _serve(address: str) -> None:
    import dask
    from distributed import Worker

    dask.config.set(QUIET | {"distributed.worker.http.routes": []})
    logging.disable(logging.ERROR)  # the client reports what matters, once
    loopback = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with Worker(address, nthreads=1, memory_limit=0, death_timeout=60, **loopback) as worker:  # type: ignore[arg-type]
        await worker.finished()


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    asyncio.run(_serve(sys.argv[1]))
