"""The progress bar, and docstrings that take their options from the one declaration."""

import contextlib
import inspect
import re
import sys
import textwrap
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

from tqdm import tqdm

from ..core.options import Options
from ..core.progress import Progress

Function = TypeVar("Function", bound=Callable[..., Any])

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


def documents(*groups: type[Options]) -> Callable[[Function], Function]:
    """Put the groups' options in place of `{options}` in a function's docstring, and sort its parameters."""
    entries = [
        f"{each.name}\n" + textwrap.indent(textwrap.fill(f"{each.help} It takes {each.kind.wanted()}.", 90), "    ")
        for group in groups
        for each in group.declared()
    ]

    def decorate(function: Function) -> Function:
        text = inspect.cleandoc(function.__doc__ or "").replace("{options}", "\n".join(entries))
        function.__dict__["option_groups"] = groups  # for tools/signatures.py
        function.__doc__ = _in_signature_order(text, list(inspect.signature(function).parameters))
        return function

    return decorate


def _in_signature_order(docstring: str, parameters: list[str]) -> str:
    """Sort the entries under Parameters as the signature has them. An entry for several goes by its first name."""
    before, heading, rest = docstring.partition("Parameters\n----------\n")
    section, gap, after = rest.partition("\n\n")
    ranks = {name: rank for rank, name in enumerate(parameters)}
    entries = re.split(r"\n(?=\S)", section)
    entries.sort(key=lambda entry: ranks.get(re.split(r"[,\s]", entry)[0], len(ranks)))
    return before + heading + "\n".join(entries) + gap + after
