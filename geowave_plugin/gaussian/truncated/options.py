"""The options of pgsim."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.option_types import Flag, Kind
from ...core.options import Options, option
from ...runs.option_types import Probabilities, Proportions
from ..options import AUTO, RockModels, VariogramKind
from . import rule

# A limit by judgement. Time grows with the number of fields, and more distinct values than this are probably grades.
MOST_ROCKS = 40


class TruncationRule(Kind):
    def wanted(self) -> str:
        return f"rock types in nested lists, or text such as {rule.EXAMPLE!r}"

    def clean(self, value: Any) -> rule.Rule | None:
        tree = rule.parse(value) if isinstance(value, str) else rule.renamed(value, lambda rock: rock)
        rocks = rule.rocks_in(tree)
        if not rocks or not all(isinstance(rock, str | int | float | np.number) for rock in rocks):
            return None
        return rule.pruned(rule.renamed(tree, str), lambda _: True)


class FieldModels(RockModels):
    def wanted(self) -> str:
        return (
            f"{AUTO!r} or one model for all, or one for each field, as in 'cover: 1 gaussian(500, 500, 20) | ore: auto'"
        )

    def clean(self, value: Any) -> Any:
        return tuple(map(VariogramKind().clean, value)) if isinstance(value, list | tuple) else super().clean(value)


@dataclass(frozen=True, eq=False)
class PgsimOptions(Options):
    """What pgsim would otherwise learn from the holes."""

    variogram: Any = option(
        AUTO,
        FieldModels(),
        "The variograms of the latent fields: one for all, a list in the rule's order, or a mapping whose keys are the "
        "first rock or group of each field's bracket. With auto, each is fitted by likelihood.",
    )
    rule: Any = option(
        None,
        TruncationRule(),
        "The rock types in nested brackets. Each bracket is one field, cut into its entries in order, so that only "
        "neighbouring entries touch. By default it is chosen from the contacts down the holes.",
    )
    proportions: Any = option(
        None,
        Proportions(),
        "The shares that every realisation has, each one number or one for each layer from the first. By default they "
        "vary as far as the holes allow.",
        heading="Controls",
    )
    soft: Any = option(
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
