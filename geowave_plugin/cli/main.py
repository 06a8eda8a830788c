"""The command line. A command's module is imported only when it runs."""

import contextlib
import io
import pkgutil
import signal
import sys
import warnings
from collections.abc import Iterator, Sequence
from typing import Any

from ..core.errors import InputError
from .commands import parse


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one message and the status 2."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a rock's name may be beyond the console's code page
    try:
        with warnings.catch_warnings(), _stopping_gently():
            warnings.showwarning = _show_warning
            runner, arguments = parse(words)
            run = pkgutil.resolve_name(f"{__package__}.{runner}")
            return run(**arguments) or 0
    except BrokenPipeError:  # as when `head` has seen enough
        sys.stdout = None
        return 141
    except (InputError, OSError, MemoryError) as error:
        _say(str(error) or "Out of memory.")
        return 2
    except KeyboardInterrupt:
        _say("stopped")
        return 130


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    _say(f"warning: {message}")


def _say(message: str) -> None:
    print(f"geowave: {message}", file=sys.stderr)


@contextlib.contextmanager
def _stopping_gently() -> Iterator[None]:
    """A scheduler's SIGTERM unwinds as Ctrl-C does, so that no draft is left behind."""
    before: Any = None
    with contextlib.suppress(ValueError):  # not on the main thread
        before = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        yield
    finally:
        if before is not None:
            signal.signal(signal.SIGTERM, before)
