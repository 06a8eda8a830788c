"""Drawing the realisations of a prepared simulator on several threads."""

import threading
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from typing import Protocol

from numpy.typing import NDArray

from .progress import Progress
from .random import stream

_POLL_SECONDS = 0.05

Drawn = list[NDArray]
"""One realisation: a flat array for each variable."""


class Simulator(Protocol):
    """Prepared state that does not change and can be pickled."""

    def compile(self) -> None:
        """Compile the kernels, or load them from disk."""

    def draw(self, index: int, key: int, progress: Progress) -> Drawn:
        """Realisation `index`, from the random stream `key`."""


class _StoppedError(Exception):
    """Unwinds a worker after the calling thread has given up."""


def draw_ensemble(simulator: Simulator, seed: int, count: int, threads: int, progress: Progress) -> list[Drawn]:
    """Realisations 0 to `count` - 1.

    `progress` is called on this thread alone. An exception from it, or Ctrl-C, ends the workers at their
    next report.
    """
    simulator.compile()  # on this thread, where Ctrl-C can interrupt the compiler
    stop = threading.Event()
    shares = [0.0] * count
    drawn: dict[int, Drawn] = {}
    waiting = iter(range(count))
    turn = threading.Lock()

    def draw_one(index: int) -> None:
        def report(share: float) -> None:
            if stop.is_set():
                raise _StoppedError
            shares[index] = share

        drawn[index] = simulator.draw(index, stream(seed, index), report)
        report(1.0)

    def work() -> None:
        while True:
            with turn:
                index = next(waiting, None)
            if index is None:
                return
            draw_one(index)

    with ThreadPoolExecutor(threads, "geowave") as pool:
        try:
            running = {pool.submit(work) for _ in range(threads)}
            while running:
                finished, running = wait(running, _POLL_SECONDS, FIRST_EXCEPTION)
                for worker in finished:
                    worker.result()
                progress(sum(shares) / count)
        finally:
            stop.set()
    return [drawn[index] for index in range(count)]
