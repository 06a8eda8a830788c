"""The options of pgsim."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from ...core.option_types import Flag, Kind
from ...core.options import Options, option
from ...runs.option_types import CleanProportions, CleanSoft, Probabilities, Proportions
from ..options import AUTO, RockModels, VariogramKind
from ..variogram import Variogram
from .rule import EXAMPLE, Rule, parse, pruned, renamed, rocks_in

# A limit by judgement. Time grows with the number of fields, and more distinct values than this are probably grades.
MOST_ROCKS = 40

RuleLike: TypeAlias = str | int | Sequence["RuleLike"]
"""Rock names or codes in nested lists, or the same as text in brackets."""


class TruncationRule(Kind):
    """A rule, which is kept as nested tuples of text."""

    def wanted(self) -> str:
        return f"rock types in nested lists, or text such as {EXAMPLE!r}"

    def clean(self, value: object) -> Rule | None:
        tree = parse(value) if isinstance(value, str) else renamed(value, lambda rock: rock)
        rocks = rocks_in(tree)
        if not rocks or not all(isinstance(rock, str | int | float | np.number) for rock in rocks):
            return None
        return pruned(renamed(tree, str), lambda _: True)


class FieldModels(RockModels):
    """One variogram for all latent fields, or one for each, by position or by name."""

    def wanted(self) -> str:
        return (
            f"{AUTO!r} or one model for all, or one for each field, as in 'cover: 1 gaussian(500, 500, 20) | ore: auto'"
        )

    def clean(self, value: object) -> object:
        if isinstance(value, list | tuple):
            return tuple(map(VariogramKind().clean, value))
        return super().clean(value)


@dataclass(frozen=True, eq=False)
class PgsimOptions(Options):
    """What pgsim would otherwise learn from the holes."""

    variogram: Variogram | str | tuple[Variogram | str, ...] | Mapping[str, Variogram | str] = option(
        AUTO,
        FieldModels(),
        "The variograms of the latent fields: one for all, a list in the rule's order, or a mapping whose keys are the "
        "first rock or group of each field's bracket. With auto, each is fitted by likelihood.",
    )
    rule: Rule | None = option(
        None,
        TruncationRule(),
        "The rock types in nested brackets. Each bracket is one field, cut into its entries in order, so that only "
        "neighbouring entries touch. By default it is chosen from the contacts down the holes.",
    )
    proportions: CleanProportions | None = option(
        None,
        Proportions(),
        "The shares that every realisation has, each one number or one for each layer from the first. By default they "
        "vary as far as the holes allow.",
        heading="Controls",
    )
    soft: CleanSoft | None = option(
        None,
        Probabilities(),
        "The local proportions of the rock types in each cell, in place of the learned trend, or NaN where they are to "
        "be learned. A name stands for the arrays <name>_<code> or <name>_probability_<code>.",
        absent=True,
        heading="Controls",
    )
    trend: bool = option(
        True, Flag(), "Whether proportions may vary with elevation, depth below the surface, and place in plan."
    )
    hole_effect: bool = option(
        True,
        Flag(),
        "Whether to allow for neighbouring holes that disagree more than the ground explains, as when they were logged "
        "by different people. Every datum is honoured either way.",
        advanced=True,
    )
