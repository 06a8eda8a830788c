"""Spreading work over threads, in a way that Ctrl-C can stop."""

import itertools
import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from queue import SimpleQueue
from typing import Any, TypeVar

from .progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")


class Pool:
    """Threads that Ctrl-C cannot deadlock.

    An interrupt inside `concurrent.futures` can leave a future's lock held, and its thread then never ends.
    A SimpleQueue holds no lock while Python code runs.
    """

    def __init__(self, size: int) -> None:
        self._size = size
        self._closed = False
        self._jobs: SimpleQueue = SimpleQueue()
        self._threads: list[threading.Thread] = []

    def __enter__(self) -> "Pool":
        return self

    def __exit__(self, *_: object) -> None:
        """Drop what has not begun, and wait for the rest."""
        self._closed = True
        for _job in range(self._size):
            self._jobs.put(None)
        for thread in self._threads:
            thread.join()

    def submit(self, work: Callable[..., object], *arguments: object, to: SimpleQueue | None = None) -> SimpleQueue:
        """Queue a call, and return the queue from which `outcome` reads its result: `to`, or else a new one."""
        if len(self._threads) < self._size:
            thread = threading.Thread(target=self._serve, name="geowave", daemon=True)
            thread.start()
            self._threads.append(thread)
        results = SimpleQueue() if to is None else to
        self._jobs.put((work, arguments, results))
        return results

    def map(self, work: Callable[..., Result], *items: Iterable[object]) -> Iterator[Result]:
        """Queue a call for every item at once, and return their results in order."""
        queues = [self.submit(work, *arguments) for arguments in zip(*items, strict=False)]
        return map(outcome, queues)

    def _serve(self) -> None:
        for work, arguments, results in iter(self._jobs.get, None):
            if self._closed:
                return
            try:
                results.put((work(*arguments), None))
            except BaseException as error:
                results.put((None, error))


def outcome(queue: SimpleQueue, timeout: float | None = None) -> Any:
    """Return the next result of a pool's work, or raise its error. After `timeout` seconds, raise `queue.Empty`."""
    result, error = queue.get(timeout=timeout)
    if error is not None:
        raise error
    return result


def thread_count(workers: int | None) -> int:
    """Return the number of threads that was asked for, or else one for each core that this process may use."""
    if workers:
        return workers
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def in_pieces(work: Callable[[slice], Result], total: int, size: int, threads: int, progress: Progress) -> list[Result]:
    """Return the results of `work` on each `size` items, in order. A piece should take well under a second."""
    pieces = [slice(start, min(start + size, total)) for start in range(0, total, size)]
    results = [work(piece) for piece in pieces[:1]]  # on this thread, where Ctrl-C can interrupt the compiler
    with Pool(threads) as pool:
        apply = pool.map if threads > 1 else map
        for result in apply(work, pieces[1:]):
            results.append(result)
            progress(len(results) / len(pieces))
    progress(1.0)
    return results


def ahead(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """Do as `map` does, on threads that keep a little ahead of the caller. The first item is done on this thread."""
    rest = iter(items)
    yield from map(work, itertools.islice(rest, 1 if threads > 1 else None))
    with Pool(threads) as pool:
        running = deque(pool.submit(work, item) for item in itertools.islice(rest, 2 * threads))
        while running:
            yield outcome(running.popleft())
            running.extend(pool.submit(work, item) for item in itertools.islice(rest, 1))
