"""What the caller and the workers of an executor share: the pool's interface, and the task that each worker keeps."""

import hashlib
import pickle
import threading
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, Future
from typing import NamedTuple

from .drawing import Task

_TASKS_KEPT = 2  # A task can be large, so a worker keeps few. Two let one pool serve two runs at once.

_tasks: dict[str, Task] = {}
_lock = threading.Lock()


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
        if token not in _tasks and (payload := fetch()) and hashlib.sha256(payload).hexdigest() == token:
            for old in list(_tasks)[: 1 - _TASKS_KEPT]:
                del _tasks[old]
            _tasks[token] = pickle.loads(payload)
        return _tasks.get(token)


def forget(token: str) -> None:
    """Free a task's memory in a worker."""
    _tasks.pop(token, None)
