"""A Dask cluster as a pool of workers. Only this module imports Dask, which is optional."""

import contextlib
import secrets
import time
from collections.abc import Iterator
from typing import Any

from distributed import Client, KilledWorker, Worker, WorkerPlugin, get_worker

from ..core.errors import InputError
from ..core.progress import silent
from .drawing import Task, WorkerPool, cached_task, forget, pickled

_FEWEST_WORKERS = 8  # Work is queued for at least so many, so that an adaptive cluster that starts empty grows.
_RECOUNT_SECONDS = 2  # Counting the workers is a call to the scheduler, too slow to make for every realisation.
_PREFIX = "geowave-"


class _TaskPlugin(WorkerPlugin):
    """A task as a plugin, which Dask hands to each worker once, also to a late one. Scattered data can be lost."""

    def __init__(self, task: Task) -> None:
        self.token, self.payload = pickled(task)

    def teardown(self, worker: Worker) -> None:
        forget(self.token)


@contextlib.contextmanager
def connected(given: Client | str) -> Iterator[Client]:
    """Yield the user's client, which stays open, or a temporary one for an address."""
    if not isinstance(given, str):
        if given.status != "running":
            raise InputError(f"The Dask client is {given.status}. Give one that is connected.")
        yield given
        return
    try:
        client = Client(given, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {given!r}: {error}.") from None
    with client:
        yield client


@contextlib.contextmanager
def pool_of(client: Client, task: Task) -> Iterator[WorkerPool]:
    """Give the task to the cluster's workers. Dask itself reruns what a dead worker had begun."""
    name = f"{_PREFIX}{secrets.token_hex(8)}@{client.id}"
    counted_at = -float("inf")
    threads = 0

    def size() -> int:
        nonlocal counted_at, threads
        if time.monotonic() > counted_at + _RECOUNT_SECONDS:
            counted_at = time.monotonic()
            threads = sum(client.nthreads().values())
        return max(threads, _FEWEST_WORKERS)

    executor = client.get_executor(pure=False)
    _remove_orphans(client)
    try:
        client.register_plugin(_TaskPlugin(task), name)
        yield WorkerPool(lambda index, _: executor.submit(_draw, name, index), size, KilledWorker)
    finally:
        with contextlib.suppress(OSError, RuntimeError, ValueError):  # the scheduler may be gone
            client.unregister_worker_plugin(name)


def _remove_orphans(client: Client) -> None:
    """Remove the plugins that killed callers have left on the scheduler, which would send them to every new worker."""
    with contextlib.suppress(OSError, RuntimeError, ValueError):  # another run may remove one first
        # A lambda is sent whole, so the scheduler does not need GeoWave.
        plugins, clients = client.run_on_scheduler(
            lambda dask_scheduler: (list(dask_scheduler.worker_plugins), list(dask_scheduler.clients))
        )
        for name in plugins:
            if name.startswith(_PREFIX) and "@" in name and name.partition("@")[2] not in clients:
                client.unregister_worker_plugin(name)


def _draw(name: str, index: int) -> list[Any] | None:
    plugin = get_worker().plugins.get(name)
    if plugin is None:
        return None
    task = cached_task(plugin.token, lambda: plugin.payload)
    return task(index, silent) if task else None
