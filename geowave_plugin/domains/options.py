"""The options of the steps that come before a simulation: grouping rocks, and laying out the grid and its domain."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.content import SPACING, Triple
from ..core.errors import InputError
from ..core.kinds import ArrayName, Kind, Real, Text, Vector
from ..core.options import Options, option


class Azimuth(Kind):
    """The kind of an option that takes an azimuth in degrees, or 'auto'."""

    def wanted(self) -> str:
        return "a number of degrees, or 'auto'"

    def parse(self, text: str) -> Any:
        return text if self.clean(text) else Real().parse(text)

    def clean(self, value: Any) -> Any:
        return "auto" if isinstance(value, str) and value.strip().lower() == "auto" else Real().clean(value)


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
    others: Any = option(None, RockName(), "The group of every rock that is not named. By default they are left out.")
    name: str | None = option(None, Text(), "The new array. By default it takes the logged array's place.")


@dataclass(frozen=True)
class AroundOptions(Options):
    """The options of `grid_around`."""

    spacing: Triple = option((10.0, 10.0, 10.0), SPACING, "The size of a block along each axis, in world units.")
    margin: Triple = option((0.0, 0.0, 0.0), Vector(0.0), "How far the grid reaches beyond the data along each axis.")
    azimuth: float | str = option(
        0.0, Azimuth(), "Where the grid's y axis points, in degrees clockwise from north. With auto, the tightest fit."
    )
    trim: float = option(
        0.0, Real(), "The share of the drilling that may lie beyond each side in plan, to leave out far scout holes."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if min(self.margin) < 0 or not 0 <= self.trim < 0.5:
            raise InputError("margin must be at least 0, and trim at least 0 and below 0.5.")


@dataclass(frozen=True)
class DomainOptions(Options):
    """The options of `domain`."""

    within: float | None = option(None, Real(positive=True), "How far from the holes in near a block's centre may lie.")


@dataclass(frozen=True)
class FlagOptions(Options):
    """The options of `flag`."""

    outside: Any = option("outside", RockName(), "The rock type of the blocks that lie in no solid.")
    name: str = option("rock", Text(), "The new array.")
