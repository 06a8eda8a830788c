"""Docstrings that take the descriptions of their options from the one declaration."""

import inspect
import re
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from ..core.options import Option, Options

Function = TypeVar("Function", bound=Callable[..., Any])

_HEADING = "Parameters\n----------\n"


def documents(*groups: type[Options]) -> Callable[[Function], Function]:
    """Put the groups' options in place of `{options}` in a function's docstring, and sort its parameters.

    An option that the docstring describes itself keeps that description.
    """

    def decorate(function: Function) -> Function:
        before, _, rest = inspect.cleandoc(function.__doc__ or "").partition(_HEADING)
        section, gap, after = rest.partition("\n\n")
        entries = [entry for entry in re.split(r"\n(?=\S)", section) if entry != "{options}"]
        described = {name for entry in entries for name in _names(entry)}
        for group in groups:
            entries += [_entry(option) for option in group.declared() if option.name not in described]
        ranks = {name: rank for rank, name in enumerate(inspect.signature(function).parameters)}
        entries.sort(key=lambda entry: ranks.get(_names(entry)[0], len(ranks)))
        if function.__doc__:  # which `python -OO` removes
            function.__doc__ = before + _HEADING + "\n".join(entries) + gap + after
        return function

    return decorate


def _entry(option: Option) -> str:
    description = textwrap.fill(f"{option.help} It takes {option.kind.wanted()}.", 90)
    return f"{option.name}\n{textwrap.indent(description, '    ')}"


def _names(entry: str) -> list[str]:
    """Return the parameters that an entry describes."""
    first_line = entry.partition("\n")[0]
    return first_line.partition(" : ")[0].split(", ")
