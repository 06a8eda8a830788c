"""Reporting the share of work done, which is also where a run can be stopped."""

import itertools
import threading
from collections.abc import Callable, Sequence

Progress = Callable[[float], None]
"""Called often with the share done, from 0 to 1. It stops the work by raising."""


class StoppedError(Exception):
    """Unwinds a worker after the calling thread has given up."""


class StopFlag(threading.Event):
    """The calling thread sets it, and each worker thread checks it whenever it reports progress."""

    def check(self, _share: float = 0.0) -> None:
        """Raise `StoppedError` if the flag is set. This method can serve as a `Progress`."""
        if self.is_set():
            raise StoppedError


def silent(_: float) -> None:
    """Report to nobody."""


def part(progress: Progress, start: float, stop: float) -> Progress:
    """Return the reporter for a step that advances the whole work from the share `start` to `stop`."""
    return lambda share: progress(start + share * (stop - start))


def parts(progress: Progress, costs: Sequence[float]) -> list[Progress]:
    """Return a reporter for each of several steps in a row, whose costs are in proportion to `costs`."""
    total = sum(costs) or 1
    marks = [sum(costs[:step]) / total for step in range(len(costs) + 1)]
    return [part(progress, start, stop) for start, stop in itertools.pairwise(marks)]
