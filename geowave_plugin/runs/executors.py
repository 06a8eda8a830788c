"""Drawing realisations on a user's executor. Its workers send them back, so they need no shared disk."""

import contextlib
import tempfile
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError, Executor, Future, ThreadPoolExecutor
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from ..core.errors import InputError
from ..core.progress import Progress, StopFlag, silent
from .drawing import POLL_SECONDS, Keeper, Task, WorkerPool, cached_task, pickled

if TYPE_CHECKING:
    from distributed import Client

_USUAL_WORKERS = 16  # assumed of an executor that does not give its size. Too many only lengthens its queue.

OpenPool = Callable[[Task], contextlib.AbstractContextManager[WorkerPool]]
"""Gives a task to the workers, for the length of a `with` block."""


@contextlib.contextmanager
def connect(executor: "Executor | Client | str") -> Iterator[OpenPool]:
    """Check that an executor, a Dask client or a scheduler's address takes work, before any long work is done."""
    if isinstance(executor, Executor):
        try:
            executor.submit(int).cancel()
        except RuntimeError as error:
            raise InputError(f"The executor takes no work: {error}.") from None
        open_pool = _threads if isinstance(executor, ThreadPoolExecutor) else _processes
        yield lambda task: open_pool(executor, task)
        return
    try:
        from . import dask_pool
    except ImportError:
        raise InputError("A scheduler's address needs Dask. Install geowave-plugin[dask].") from None
    with dask_pool.connected(executor) as client:
        yield lambda task: dask_pool.pool_of(client, task)


def draw_on(open_pool: OpenPool, task: Task, indices: Sequence[int], keep: Keeper, progress: Progress) -> None:
    """Draw the realisations on the workers. At most two per worker are queued, so that results cannot pile up."""
    waiting = deque(indices)
    done = 0
    running: dict[Future, int] = {}
    finished: SimpleQueue[Future] = SimpleQueue()  # `core.threads.Pool` says why `futures.wait` is not used

    def submit(index: int, sending: bool) -> None:
        future = pool.submit(index, sending)
        running[future] = index
        future.add_done_callback(finished.put)

    with open_pool(task) as pool:
        try:
            while waiting or running:
                progress(done / len(indices))
                for _ in range(min(2 * pool.size() - len(running), len(waiting))):
                    submit(waiting.popleft(), sending=False)
                try:
                    future = finished.get(timeout=POLL_SECONDS)
                    index = running.pop(future)
                except Empty:
                    continue
                drawn = future.result()
                if drawn is None:  # the worker lacks the task
                    submit(index, sending=True)
                else:
                    keep(index, drawn)
                    done += 1
            progress(1.0)
        except CancelledError as error:
            raise ChildProcessError("The executor cancelled the work, or its scheduler is gone.") from error
        except pool.lost as error:
            raise ChildProcessError(f"The executor lost its workers, perhaps for lack of memory. {error}") from error
        finally:
            for future in running:
                future.cancel()


def _size_of(executor: Executor) -> int:
    return getattr(executor, "_max_workers", None) or _USUAL_WORKERS


@contextlib.contextmanager
def _threads(executor: Executor, task: Task) -> Iterator[WorkerPool]:
    """Give the task to a pool of threads, which share it and are stopped when the block ends."""
    task.simulator.compile()
    stop = StopFlag()
    try:
        yield WorkerPool(lambda index, _: executor.submit(task, index, stop.check), lambda: _size_of(executor))
    finally:
        stop.set()


@contextlib.contextmanager
def _processes(executor: Executor, task: Task) -> Iterator[WorkerPool]:
    """Give the task to a pool of processes.

    An executor cannot address a chosen worker, so the task is put in a file that each reads once. A worker that cannot
    see the file returns None, and is then sent the task itself.
    """
    token, payload = pickled(task)
    with tempfile.TemporaryDirectory(prefix="geowave-", ignore_cleanup_errors=True) as folder:
        file = Path(folder, "task")
        with contextlib.suppress(OSError):
            file.write_bytes(payload)
        yield WorkerPool(
            lambda index, sending: executor.submit(_draw, token, payload if sending else file, index),
            lambda: _size_of(executor),
        )


def _draw(token: str, source: bytes | Path, index: int) -> list[Any] | None:
    def fetch() -> bytes | None:
        with contextlib.suppress(OSError):
            return source.read_bytes() if isinstance(source, Path) else source
        return None

    task = cached_task(token, fetch)
    return None if task is None else task(index, silent)
