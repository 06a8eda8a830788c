"""The options that place a section."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.option_types import ArrayName, Kind, Numbers, Real, as_numbers, numbers_in
from ..core.options import Options, option


@dataclass(frozen=True)
class Orientation(Kind):
    """An axis, or the two ends of a line in plan."""

    def wanted(self) -> str:
        return "'plan', 'x' or 'y' to cut across that axis, or the two ends of a line, as in ((x0, y0), (x1, y1))"

    def clean(self, value: Any) -> str | tuple[float, ...] | None:
        if isinstance(value, str) and (word := value.strip().lower()) in ("plan", "x", "y", "z"):
            return word.replace("z", "plan")
        ends = as_numbers(numbers_in(re.sub("[()]", " ", value)) or [] if isinstance(value, str) else value)
        if ends is None or ends.size not in (4, 6) or not np.isfinite(ends).all():
            return None
        return tuple(ends.ravel().tolist()) if np.ptp(ends.reshape(2, -1)[:, :2], axis=0).any() else None


@dataclass(frozen=True)
class PlaneOptions(Options):
    """The options of a series of parallel sections."""

    section: Any = option(None, Orientation(), "Which way the sections run.")
    dip: float = option(
        90.0,
        Real(positive=True),
        "For a line: the dip in degrees, to the right of its direction. Over 90 is to the left.",
    )
    corridor: float | None = option(
        None, Real(positive=True), "How far on either side of a section holes are drawn. By default it is one block."
    )
    step: float | None = option(None, Real(positive=True), "The distance from one section to the next.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 5 <= self.dip <= 175:
            raise InputError(f"dip must be from 5 to 175 degrees, not {self.dip:g}. For a level section, use 'plan'.")
        if self.dip != 90 and not isinstance(self.section, tuple):
            raise InputError("dip needs a line as the section, whose direction is the strike.")


_AT = "a coordinate, or the distance from the corner of a turned grid, or from a line."


@dataclass(frozen=True)
class SectionOptions(PlaneOptions):
    """The options of one section."""

    at: float | None = option(None, Real(), f"Where the section lies: {_AT} By default the middle, or the line itself.")


@dataclass(frozen=True)
class SheetOptions(PlaneOptions):
    """The options of printed sections."""

    at: tuple[float, ...] | None = option(None, Numbers(), f"Where the sections lie, each as {_AT}")
    scale: float | None = option(
        None, Real(positive=True), "5000 is 1:5,000, for metres. By default it is the largest round one that fits A3."
    )


@dataclass(frozen=True)
class SectionArrays(Options):
    """The arrays that colour the blocks and the holes."""

    scalars: str | None = option(None, ArrayName("grid"), "The grid's array. By default the active one.")
    data_scalars: str | None = option(None, ArrayName("data"), "The holes' array. By default the simulated one.")
