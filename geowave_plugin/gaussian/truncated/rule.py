"""The truncation rule: a tree whose every node cuts one hidden Gaussian field into its children, in order.

In `(cover, (a, b, c))` the first field parts the cover from the rest. The second has two thresholds, so that b lies
between a and c, which do not touch.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from ...core.errors import InputError

Rule = Any
"""A rock, or a tuple of two or more rules."""

EXAMPLE = "(overburden, (breccia, (porphyry, granite)))"
_TOKEN = re.compile(r"""\s*(?:([][(),])|"([^"]*)"|'([^']*)'|([^][(),]+))""")
_DEEPEST = 100


def rocks_in(rule: Rule) -> list[Any]:
    """Its leaves, from left to right."""
    return [rock for child in rule for rock in rocks_in(child)] if isinstance(rule, tuple) else [rule]


def nodes_of(rule: Rule) -> Iterator[tuple]:
    """Its nodes, each before its children. There is one hidden field for each."""
    if isinstance(rule, tuple):
        yield rule
        for child in rule:
            yield from nodes_of(child)


def pruned(rule: Rule, keep: Callable[[Any], bool]) -> Rule | None:
    """With only some rocks, and without the nodes that are left with one child."""
    if not isinstance(rule, tuple):
        return rule if keep(rule) else None
    children = tuple(rest for child in rule if (rest := pruned(child, keep)) is not None)
    return children if len(children) > 1 else children[0] if children else None


def renamed(rule: Rule, name: Callable[[Any], Any], join: Callable[[Any], Any] = tuple) -> Rule:
    """The same tree with other leaves, and with nodes that `join` makes."""
    return join([renamed(child, name, join) for child in rule]) if isinstance(rule, tuple | list) else name(rule)


def spell(rule: Rule) -> str:
    """The text that `parse` reads back."""

    def word(rock: Any) -> str:
        quote = "'" if '"' in str(rock) else '"'
        return f"{quote}{rock}{quote}" if re.search(r"""[][(),]|^['"]""", str(rock)) else str(rock)

    return renamed(rule, word, lambda children: f"({', '.join(children)})")


def parse(text: str) -> Rule:
    """From rocks in nested brackets. A name that holds a bracket or a comma is put in quotes."""
    stack: list[list[Rule]] = [[]]
    for mark, *words in _TOKEN.findall(text.strip()):
        if mark in ("(", "[") and len(stack) <= _DEEPEST:
            stack.append([])
        elif mark in (")", "]") and len(stack) > 1:
            children = tuple(stack.pop())
            stack[-1].append(children)
        elif name := "".join(words).strip():
            stack[-1].append(name)
        elif mark in (")", "]") or len(stack) > _DEEPEST:
            stack.append([])
            break
    if len(stack) > 1:
        raise InputError(f"The brackets of the rule {text!r} do not match. Write it like {EXAMPLE!r}.")
    return pruned(tuple(stack[0]), lambda _: True)
