"""Drawing the realisations of a prepared simulator on threads, and the tasks that an executor's workers keep."""

import contextlib
import hashlib
import pickle
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, Future
from dataclasses import dataclass
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from ..core.progress import Progress, StopFlag, StoppedError
from ..core.random import stream
from ..core.records import models_of
from ..core.threads import Pool, outcome

POLL_SECONDS = 0.05  # The longest wait for a realisation, before progress is reported again.
_TASKS_KEPT = 2  # A task can be large, so a worker keeps few. Two let one pool serve two runs at once.

_tasks: dict[str, "Task"] = {}  # those that this process keeps as a worker, by their tokens
_lock = threading.Lock()

Keeper = Callable[[int, list[Any]], None]
"""Takes a finished realisation, by its number. It may be called from several threads at once."""


class Simulator(Protocol):
    """Prepared state that does not change and can be pickled."""

    def compile(self) -> None:
        """Compile the kernels, or load them from disk."""

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        """Draw realisation `index` from the random stream `key`, as a flat array for each variable."""


@dataclass(frozen=True)
class Alternating:
    """A simulator that shares the realisations among alternative models. A model with no weight may be None."""

    simulators: Sequence[Simulator | None]
    weights: Sequence[float]

    def compile(self) -> None:
        for simulator in filter(None, self.simulators):
            simulator.compile()

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        model = models_of(index + 1, self.weights)[-1]
        simulator = self.simulators[model]
        assert simulator is not None
        return simulator.draw(index, key, progress)


@dataclass(frozen=True)
class Task:
    """All that a worker needs to draw a realisation. The worker also applies `pack` to each array."""

    simulator: Simulator
    seed: int
    pack: Callable[[NDArray], object] | None = None

    def __call__(self, index: int, progress: Progress) -> list[Any]:
        drawn = self.simulator.draw(index, stream(self.seed, index), progress)
        return drawn if self.pack is None else list(map(self.pack, drawn))


def draw_ensemble(task: Task, indices: Sequence[int], threads: int, keep: Keeper, progress: Progress) -> None:
    """Draw the realisations on threads, and pass each to `keep`.

    `progress` is called on this thread alone. Its exception, or Ctrl-C, ends the workers at their next report.
    """
    task.simulator.compile()  # on this thread, where Ctrl-C can interrupt the compiler
    stop = StopFlag()
    shares = dict.fromkeys(indices, 0.0)
    left = len(indices)
    finished: SimpleQueue = SimpleQueue()

    def draw_one(index: int) -> None:
        def report(share: float) -> None:
            stop.check()
            shares[index] = share

        try:
            report(0.0)
            keep(index, task(index, report))
            report(1.0)
        except StoppedError:
            pass
        except BaseException:
            stop.set()
            raise

    with Pool(threads) as pool:
        try:
            for index in indices:
                pool.submit(draw_one, index, to=finished)
            while left:
                with contextlib.suppress(Empty):
                    outcome(finished, POLL_SECONDS)
                    left -= 1
                if finished.empty():
                    progress(sum(shares.values()) / len(shares))
        finally:
            stop.set()


class WorkerPool(NamedTuple):
    """Workers that have been given a task, and draw its realisations on request."""

    submit: Callable[[int, bool], Future]  # takes a realisation's number, and whether to send the task again
    size: Callable[[], int]
    lost: type[Exception] = BrokenExecutor  # what is raised when workers keep dying


def pickled(task: Task) -> tuple[str, bytes]:
    """Return a token that identifies the task, and the task's bytes."""
    payload = pickle.dumps(task, protocol=5)
    return hashlib.sha256(payload).hexdigest(), payload


def cached_task(token: str, fetch: Callable[[], bytes | None]) -> Task | None:
    """Return the task in a worker, which fetches and unpickles it only once. None means that it could not be had."""
    with _lock:
        if token in _tasks:
            return _tasks[token]
        payload = fetch()
        if not payload or hashlib.sha256(payload).hexdigest() != token:
            return None
        for old in list(_tasks)[: 1 - _TASKS_KEPT]:
            del _tasks[old]
        task = pickle.loads(payload)
        _tasks[token] = task
        return task


def forget(token: str) -> None:
    """Free a task's memory in a worker."""
    _tasks.pop(token, None)
