"""Drawing realisations on a user's executor. Its workers send them back, so they need no shared disk."""

import contextlib
import hashlib
import pickle
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

from .ensemble import POLL_SECONDS, Keeper, StoppedError, Task
from .errors import InputError
from .progress import Progress, silent

_USUAL_WORKERS = 16  # of an executor that does not say
_KEPT = 2  # tasks that a process remembers, as one pool may serve two runs

_tasks: dict[str, Task] = {}
_turn = threading.Lock()


class Crew(NamedTuple):
    """Workers that have been told of a task."""

    submit: Callable[[int, bool], Future]  # a realisation, with or without sending the task again
    size: Callable[[], int]
    lost: type[Exception] = BrokenExecutor  # what is raised when workers keep dying


Hiring = Callable[[Task], contextlib.AbstractContextManager[Crew]]


@contextlib.contextmanager
def reach(executor: Any) -> Iterator[Hiring]:
    """Make sure of an executor, a Dask client or a scheduler's address, before any long work."""
    if isinstance(executor, Executor):
        try:
            executor.submit(int).cancel()
        except RuntimeError as error:
            raise InputError(f"The executor takes no work: {error}.") from None
        yield lambda task: (_threads if isinstance(executor, ThreadPoolExecutor) else _processes)(executor, task)
        return
    try:
        from . import cluster
    except ImportError:
        raise InputError("A scheduler's address needs Dask. Install geowave-plugin[dask].") from None
    with cluster.connected(executor) as client:
        yield lambda task: cluster.crew_of(client, task)


def draw_on(hire: Hiring, task: Task, indices: Sequence[int], keep: Keeper, progress: Progress) -> None:
    """Keep a little ahead of the workers, so that finished realisations cannot pile up."""
    waiting, done = deque(indices), 0
    running: dict[Future, int] = {}
    finished: SimpleQueue[Future] = SimpleQueue()  # see Pool for why not `concurrent.futures.wait`

    def submit(index: int, sending: bool) -> None:
        running[future := crew.submit(index, sending)] = index
        future.add_done_callback(finished.put)

    with hire(task) as crew:
        try:
            while waiting or running:
                progress(done / len(indices))
                for _ in range(min(2 * crew.size() - len(running), len(waiting))):
                    submit(waiting.popleft(), False)
                try:
                    index = running.pop(future := finished.get(timeout=POLL_SECONDS))
                except Empty:
                    continue
                if (drawn := future.result()) is None:
                    submit(index, True)
                else:
                    keep(index, drawn)
                    done += 1
            progress(1.0)
        except CancelledError as error:
            raise ChildProcessError("The executor cancelled the work, or its scheduler is gone.") from error
        except crew.lost as error:
            raise ChildProcessError(f"The executor lost its workers, perhaps for lack of memory. {error}") from error
        finally:
            for future in running:
                future.cancel()


def pickled(task: Task) -> tuple[str, bytes]:
    """A token for the task, and its bytes."""
    payload = pickle.dumps(task, protocol=5)
    return hashlib.sha256(payload).hexdigest(), payload


def remembered(token: str, fetch: Callable[[], bytes | None]) -> Task | None:
    """In a worker: the task, which is fetched and unpickled only the first time."""
    with _turn:
        if token not in _tasks and (payload := fetch()) and hashlib.sha256(payload).hexdigest() == token:
            for old in list(_tasks)[: 1 - _KEPT]:
                del _tasks[old]
            _tasks[token] = pickle.loads(payload)
        return _tasks.get(token)


def forget(token: str) -> None:
    """In a worker: free a task's memory."""
    _tasks.pop(token, None)


def _size_of(executor: Executor) -> int:
    return getattr(executor, "_max_workers", None) or _USUAL_WORKERS


@contextlib.contextmanager
def _threads(executor: Executor, task: Task) -> Iterator[Crew]:
    task.simulator.compile()
    stop = threading.Event()

    def report(_: float) -> None:
        if stop.is_set():
            raise StoppedError

    try:
        yield Crew(lambda index, _: executor.submit(task, index, report), lambda: _size_of(executor))
    finally:
        stop.set()


@contextlib.contextmanager
def _processes(executor: Executor, task: Task) -> Iterator[Crew]:
    """An executor cannot address one worker. So the task waits in a file, and is sent to those that cannot see it."""
    token, payload = pickled(task)
    with tempfile.TemporaryDirectory(prefix="geowave-", ignore_cleanup_errors=True) as folder:
        file = Path(folder, "task")
        with contextlib.suppress(OSError):
            file.write_bytes(payload)
        yield Crew(
            lambda index, sending: executor.submit(_draw, token, payload if sending else file, index),
            lambda: _size_of(executor),
        )


def _draw(token: str, source: bytes | Path, index: int) -> list[Any] | None:
    def fetch() -> bytes | None:
        with contextlib.suppress(OSError):
            return source.read_bytes() if isinstance(source, Path) else source
        return None

    task = remembered(token, fetch)
    return None if task is None else task(index, silent)
