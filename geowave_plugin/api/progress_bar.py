"""The progress bar of the public functions and the commands."""

import contextlib
import sys
from collections.abc import Iterator

from tqdm import tqdm

from ..core.progress import Progress

COMPILING = "GeoWave is compiling its kernels. That takes some seconds, and is done once."
_STEPS = 1000  # of the bar; any number well above the 100 that its percentage shows would do


@contextlib.contextmanager
def progress_bar_for(task: str, shown: bool | None) -> Iterator[Progress]:
    """Show a progress bar on standard error. With `shown=None` it appears only on a terminal, after one second."""
    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    hidden, delay = (None, 1) if shown is None else (not shown, 0)
    from ..core.jit import when_compiling  # reading a file needs this module, and not numba

    def say() -> None:
        if not bar.disable:
            bar.write(COMPILING, sys.stderr)

    with tqdm(desc=task, total=_STEPS, bar_format=layout, disable=hidden, delay=delay) as bar, when_compiling(say):

        def report(share: float) -> None:
            bar.update(max(round(share * _STEPS) - bar.n, 0))

        yield report
