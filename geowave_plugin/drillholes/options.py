"""The options of the steps that prepare drillholes."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from ..core.errors import InputError
from ..core.option_types import ArrayName, Kind, PerArray, Real, Text
from ..core.options import Options, option

Rock: TypeAlias = str | int
"""A rock type's name or code."""

RockGroups: TypeAlias = Mapping[Rock | None, tuple[str, ...]]
"""The logged rocks of each group. Those of the group None are left out."""

GroupsLike: TypeAlias = Mapping[Any, Collection[Rock] | Rock | None] | str
"""Each group's logged rocks, or each logged rock's group, or text such as "Cover: soil, gravel | Ore: *breccia*"."""

_ROCKS = "The array of rock types. By default the only one that the intervals have, or the active one."


@dataclass(frozen=True)
class CompositeOptions(Options):
    """The options of `composite`."""

    length: float | None = option(
        None, Real(positive=True), "The length to aim for. By default the median length of the assayed intervals."
    )
    by: str | None = option(
        None, ArrayName("data"), f"{_ROCKS} With 'hole', composites cross every contact.", absent=True
    )
    density: str | None = option(
        None,
        ArrayName("data"),
        "An array of densities, to weigh grades by mass and not by length.",
        advanced=True,
        absent=True,
    )


@dataclass(frozen=True)
class CapOptions(Options):
    """The options of `cap`."""

    limit: float | Mapping[str, float] | None = option(
        None, PerArray(), "The top cut. Higher values are set to it.", absent=True
    )
    quantile: float | None = option(
        None,
        Real(positive=True),
        "In place of a limit: the share of the sampled length to leave below it, as in 0.99.",
        absent=True,
    )
    scalars: str | None = option(None, ArrayName("data"), "The grade. By default the only one, or the active one.")
    by: str | None = option(
        None, ArrayName("data"), "An array of rock types, each of which gets its own quantile.", absent=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.quantile is not None and self.quantile >= 1:
            raise InputError(f"quantile must lie between 0 and 1, as 0.99 does, and is {self.quantile:g}.")
        if self.limit is not None and self.quantile is not None:
            raise InputError("Give either a limit or a quantile.")


@dataclass(frozen=True)
class ContactOptions(Options):
    """The options of `contacts`."""

    scalars: str | None = option(None, ArrayName("data"), "The grade. By default the only one, or the active one.")
    by: str | None = option(None, ArrayName("data"), _ROCKS, absent=True)
    step: float | None = option(
        None, Real(positive=True), "The width of a class of distance. By default the median length of the intervals."
    )
    reach: float | None = option(None, Real(positive=True), "How far from a contact to look. By default ten steps.")


class Groups(Kind):
    """The kind of an option that maps groups to their logged rocks, or logged rocks to their groups."""

    def wanted(self) -> str:
        return "a mapping from each group to a list of its logged rocks, such as 'Cover: soil, gravel | Ore: *breccia*'"

    def clean(self, value: object) -> RockGroups | None:
        if isinstance(value, str) and ":" in value:
            entries = [entry.partition(":") for entry in value.split("|")]
            value = {group.strip(): rocks.split(",") for group, _, rocks in entries}
        if not isinstance(value, Mapping) or not value:
            return None
        groups = _by_group(value)
        cleaned = {}
        for group, rocks in groups.items():
            cleaned[_code_or_name(group)] = tuple(str(rock).strip() for rock in rocks)
        all_named = all(group is None or RockName().clean(group) is not None for group in groups)
        none_blank = all(rocks and all(rocks) for rocks in cleaned.values())
        return cleaned if all_named and none_blank else None


def _by_group(given: Mapping[Any, Any]) -> dict[Any, list[object]]:
    """Return the rocks of each group. A mapping without any list is taken to run from rocks to their groups."""
    if any(isinstance(rocks, list | tuple | set | np.ndarray) for rocks in given.values()):
        return {group: [rocks] if np.isscalar(rocks) else list(rocks) for group, rocks in given.items()}
    groups: dict[Any, list[object]] = {}
    for rock, group in given.items():
        groups.setdefault(group, []).append(rock)
    return groups


class RockName(Text):
    """The kind of an option that takes a rock's name or its code."""

    def wanted(self) -> str:
        return "a rock's name or code"

    def clean(self, value: object) -> Any:  # wider than that of Text
        if isinstance(value, int | np.integer):
            return int(value)
        return _code_or_name(super().clean(value))


def _code_or_name(rock: Rock | None) -> Rock | None:
    """Turn text that spells a whole number into that code."""
    return int(rock) if isinstance(rock, str) and re.fullmatch(r"-?[0-9]{1,9}", rock) else rock


@dataclass(frozen=True)
class RecodeOptions(Options):
    """The options of `recode`."""

    groups: RockGroups = option(
        None,
        Groups(),
        "The rocks that go into each group. Case does not count, and * stands for any text. A mapping from each "
        "logged rock to its group will also do.",
    )
    scalars: str | None = option(None, ArrayName("data"), "The logged array. By default the one that has those rocks.")
    others: Rock | None = option(
        None, RockName(), "The group of every rock that is not named. By default they are left out.", absent=True
    )
    name: str | None = option(None, Text(), "The new array. By default it takes the logged array's place.")
