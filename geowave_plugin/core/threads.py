"""Spreading the pieces of one piece of work over threads."""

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

    def submit(self, work: Callable[..., Any], *arguments: Any, to: SimpleQueue | None = None) -> SimpleQueue:
        """The queue in which `outcome` will find it."""
        if len(self._threads) < self._size:
            thread = threading.Thread(target=self._serve, name="geowave", daemon=True)
            thread.start()
            self._threads.append(thread)
        to = SimpleQueue() if to is None else to
        self._jobs.put((work, arguments, to))
        return to

    def map(self, work: Callable[..., Result], *items: Iterable[Any]) -> Iterator[Result]:
        """All are begun at once, and come in order."""
        return map(outcome, [self.submit(work, *each) for each in zip(*items, strict=False)])

    def _serve(self) -> None:
        while (job := self._jobs.get()) is not None and not self._closed:
            try:
                job[2].put((job[0](*job[1]), None))
            except BaseException as error:
                job[2].put((None, error))


def outcome(queue: SimpleQueue, timeout: float | None = None) -> Any:
    """The next result of a pool's work, or its error, or `queue.Empty`."""
    result, error = queue.get(timeout=timeout)
    if error is not None:
        raise error
    return result


def thread_count(workers: int | None) -> int:
    """The threads that were asked for, or one for each core that this process may use."""
    return workers or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def in_pieces(work: Callable[[slice], Result], total: int, size: int, threads: int, progress: Progress) -> list[Result]:
    """The results of `work` on each run of `size` items, in order. A piece should take well under a second."""
    pieces = [slice(start, min(start + size, total)) for start in range(0, total, size)]
    results = [work(piece) for piece in pieces[:1]]  # on this thread, where Ctrl-C can interrupt the compiler
    with Pool(threads) as pool:
        for result in (pool.map if threads > 1 else map)(work, pieces[1:]):
            results.append(result)
            progress(len(results) / len(pieces))
    progress(1.0)
    return results


def ahead(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """`map`, with threads that keep a little ahead. The first item is worked on this thread, as in `in_pieces`."""
    rest = iter(items)
    yield from map(work, itertools.islice(rest, 1 if threads > 1 else None))
    with Pool(threads) as pool:
        running = deque(pool.submit(work, item) for item in itertools.islice(rest, 2 * threads))
        while running:
            yield outcome(running.popleft())
            running.extend(pool.submit(work, item) for item in itertools.islice(rest, 1))
