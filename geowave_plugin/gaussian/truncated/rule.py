"""The truncation rule: a tree in which every node cuts one latent Gaussian field into its children, in order.

In `(cover, (a, b, c))` the first field separates the cover from the rest. The second has two thresholds, so b lies
between a and c, which touch only where b is thinner than a cell.
"""

import re
from collections.abc import Callable, Iterator
from typing import Any

from ...core.errors import InputError

Rule = Any
"""A rock, or a tuple of two or more rules."""

EXAMPLE = "(overburden, (breccia, (porphyry, granite)))"
# A bracket or a comma, or else a name in double quotes, in single quotes or in none.
_TOKEN = re.compile(r"""\s*(?:([][(),])|"([^"]*)"|'([^']*)'|([^][(),]+))""")
_DEEPEST = 100  # nested brackets; a safety limit that keeps the functions here within Python's recursion limit


def rocks_in(rule: Rule) -> list[Any]:
    """Return the rule's leaves, from left to right."""
    if not isinstance(rule, tuple):
        return [rule]
    return [rock for child in rule for rock in rocks_in(child)]


def nodes_of(rule: Rule) -> Iterator[tuple]:
    """Yield the rule's nodes, each before its children. Every node has one latent field."""
    if isinstance(rule, tuple):
        yield rule
        for child in rule:
            yield from nodes_of(child)


def pruned(rule: Rule, keep: Callable[[Any], bool]) -> Rule | None:
    """Return the rule with only the rocks that `keep` accepts. A node left with one child is replaced by it."""
    if not isinstance(rule, tuple):
        return rule if keep(rule) else None
    remains = [pruned(child, keep) for child in rule]
    children = tuple(child for child in remains if child is not None)
    if not children:
        return None
    return children if len(children) > 1 else children[0]


def renamed(rule: Rule, name: Callable[[Any], Any], join: Callable[[Any], Any] = tuple) -> Rule:
    """Return the same tree with `name` applied to each leaf and `join` to each list of children."""
    if not isinstance(rule, tuple | list):
        return name(rule)
    return join([renamed(child, name, join) for child in rule])


def spell(rule: Rule) -> str:
    """Return the rule as text that `parse` reads back."""

    def word(rock: object) -> str:
        name = str(rock)
        needs_quotes = re.search(r"""[][(),]|^['"]""", name)
        quote = "'" if '"' in name else '"'
        return f"{quote}{name}{quote}" if needs_quotes else name

    return renamed(rule, word, lambda children: f"({', '.join(children)})")


def parse(text: str) -> Rule:
    """Read a rule from rock names in nested brackets. A name that holds a bracket or a comma must be in quotes."""
    stack: list[list[Rule]] = [[]]
    for mark, *words in _TOKEN.findall(text.strip()):
        name = "".join(words).strip()
        if mark in ("(", "[") and len(stack) <= _DEEPEST:
            stack.append([])
        elif mark in (")", "]") and len(stack) > 1:
            children = tuple(stack.pop())
            stack[-1].append(children)
        elif name:
            stack[-1].append(name)
        elif mark in (")", "]") or len(stack) > _DEEPEST:
            stack.append([])  # left open, so that the text is refused below
            break
    if len(stack) > 1:
        raise InputError(f"The brackets of the rule {text!r} do not match. Write it like {EXAMPLE!r}.")
    return pruned(tuple(stack[0]), lambda _: True)
