"""Drawing the realisations of a prepared simulator on several threads."""

import threading
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import Protocol

from numpy.typing import NDArray

from .options import ArrayName, FloatType, Integer, Options, Text, option
from .progress import Progress
from .random import stream
from .threads import thread_count

_POLL_SECONDS = 0.05


@dataclass(frozen=True)
class RunOptions(Options):
    """The options of every simulator."""

    data_scalars: str | None = option(
        None,
        ArrayName("data"),
        "The hard data's array. By default the one named like the training array, else the only one, "
        "else the active one.",
    )
    n_realisations: int = option(1, Integer(1, 100_000), "How many realisations to draw.")
    seed: int | None = option(
        None, Integer(0), "The same seed gives the same realisations. By default one is drawn and recorded."
    )
    name: str | None = option(
        None,
        Text(),
        "Realisations are called <name>_0000 and so on. By default the training or data array's name.",
        advanced=True,
    )
    dtype: str = option(
        "float32",
        FloatType(),
        "The precision of values. Codes always take the smallest integer type that fits.",
        advanced=True,
    )
    workers: int | None = option(
        None,
        Integer(1, 4096),
        "Threads to use, by default one a core. The realisations do not depend on it.",
        advanced=True,
    )

    @property
    def threads(self) -> int:
        """The threads that will have a realisation to draw."""
        return min(thread_count(self.workers), self.n_realisations)


class Simulator(Protocol):
    """Prepared state that does not change and can be pickled."""

    def compile(self) -> None:
        """Compile the kernels, or load them from disk."""

    def draw(self, key: int, progress: Progress) -> NDArray:
        """The realisation of a random stream, as a flat array."""


class _StoppedError(Exception):
    """Unwinds a worker after the calling thread has given up."""


def draw_ensemble(simulator: Simulator, seed: int, count: int, threads: int, progress: Progress) -> list[NDArray]:
    """Realisations 0 to `count` - 1.

    `progress` is called on this thread alone. An exception from it, or Ctrl-C, ends the workers at their
    next report.
    """
    simulator.compile()  # on this thread, where Ctrl-C can interrupt the compiler
    stop = threading.Event()
    shares = [0.0] * count
    drawn: dict[int, NDArray] = {}
    waiting = iter(range(count))
    turn = threading.Lock()

    def draw_one(index: int) -> None:
        def report(share: float) -> None:
            if stop.is_set():
                raise _StoppedError
            shares[index] = share

        drawn[index] = simulator.draw(stream(seed, index), report)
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
