"""Spreading the pieces of one piece of work over threads."""

import itertools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")


def thread_count(workers: int | None) -> int:
    """The threads that were asked for, or one for each core that this process may use."""
    return workers or (len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)


def in_pieces(work: Callable[[slice], Result], total: int, size: int, threads: int, progress: Progress) -> list[Result]:
    """The results of `work` on each run of `size` items, in order. A piece should take well under a second."""
    pieces = [slice(start, min(start + size, total)) for start in range(0, total, size)]
    results = [work(piece) for piece in pieces[:1]]  # on this thread, where Ctrl-C can interrupt the compiler
    pool = ThreadPoolExecutor(threads, "geowave")
    try:
        for result in (pool.map if threads > 1 else map)(work, pieces[1:]):
            results.append(result)
            progress(len(results) / len(pieces))
    finally:
        pool.shutdown(cancel_futures=True)
    progress(1.0)
    return results


def ahead(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[Result]:
    """`map`, with threads that keep a little ahead. The first item is worked on this thread, as in `in_pieces`."""
    rest = iter(items)
    yield from map(work, itertools.islice(rest, 1 if threads > 1 else None))
    with ThreadPoolExecutor(threads, "geowave") as pool:
        running = deque(pool.submit(work, item) for item in itertools.islice(rest, 2 * threads))
        while running:
            yield running.popleft().result()
            running.extend(pool.submit(work, item) for item in itertools.islice(rest, 1))
