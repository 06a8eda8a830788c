"""Spreading the pieces of one piece of work over threads."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .progress import Progress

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
