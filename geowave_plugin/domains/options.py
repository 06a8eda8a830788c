"""The options of the steps that lay out a grid and its domains."""

from dataclasses import dataclass

from ..core.content import SPACING, Triple
from ..core.errors import InputError
from ..core.option_types import Kind, Real, Text, Vector
from ..core.options import Options, option
from ..drillholes.options import Rock, RockName


class Azimuth(Kind):
    """The kind of an option that takes an azimuth in degrees, or 'auto'."""

    def wanted(self) -> str:
        return "a number of degrees, or 'auto'"

    def parse(self, text: str) -> object:
        return text if self.clean(text) else Real().parse(text)

    def clean(self, value: object) -> float | str | None:
        if isinstance(value, str) and value.strip().lower() == "auto":
            return "auto"
        return Real().clean(value)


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

    within: float | None = option(
        None, Real(positive=True), "How far from the holes in near a block's centre may lie.", absent=True
    )


@dataclass(frozen=True)
class FlagOptions(Options):
    """The options of `flag`."""

    outside: Rock = option("outside", RockName(), "The rock type of the blocks that lie in no solid.")
    name: str = option("rock", Text(), "The new array.")
