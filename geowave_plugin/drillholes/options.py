"""The options of the steps that prepare assays."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.option_types import ArrayName, Kind, PerArray, Real, Text
from ..core.options import Options, option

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

    def clean(self, value: Any) -> dict[Any, tuple[str, ...]] | None:
        if isinstance(value, str):
            entries = [entry.partition(":") for entry in value.split("|")]
            value = {group.strip(): rocks.split(",") for group, _, rocks in entries} if ":" in value else None
        if not isinstance(value, Mapping) or not value:
            return None
        groups: dict[Any, list[Any]] = {}
        if any(isinstance(rocks, list | tuple | set | np.ndarray) for rocks in value.values()):
            groups = {group: [rocks] if np.isscalar(rocks) else list(rocks) for group, rocks in value.items()}
        else:
            for rock, group in value.items():
                groups.setdefault(group, []).append(rock)
        cleaned = {_code_or_name(group): tuple(str(rock).strip() for rock in rocks) for group, rocks in groups.items()}
        named = all(group is None or isinstance(group, int | np.integer) or Text().clean(group) for group in groups)
        return cleaned if named and all(rocks and all(rocks) for rocks in cleaned.values()) else None


class RockName(Text):
    """The kind of an option that takes a rock's name or its code."""

    def wanted(self) -> str:
        return "a rock's name or code"

    def clean(self, value: Any) -> Any:
        return int(value) if isinstance(value, int | np.integer) else _code_or_name(super().clean(value))


def _code_or_name(rock: Any) -> Any:
    return int(rock) if isinstance(rock, str) and re.fullmatch(r"-?[0-9]{1,9}", rock) else rock


@dataclass(frozen=True)
class RecodeOptions(Options):
    """The options of `recode`."""

    groups: Any = option(
        None,
        Groups(),
        "The rocks that go into each group. Case does not count, and * stands for any text. A mapping from each "
        "logged rock to its group will also do.",
    )
    scalars: str | None = option(None, ArrayName("data"), "The logged array. By default the one that has those rocks.")
    others: Any = option(
        None, RockName(), "The group of every rock that is not named. By default they are left out.", absent=True
    )
    name: str | None = option(None, Text(), "The new array. By default it takes the logged array's place.")
