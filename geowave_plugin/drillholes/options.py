"""The options of the steps that prepare assays."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.errors import InputError
from ..core.kinds import ArrayName, PerArray, Real
from ..core.options import Options, option

_ROCKS = "The array of rock types. By default the only one that the intervals have, or the active one."


@dataclass(frozen=True)
class CompositeOptions(Options):
    """The options of `composite`."""

    length: float | None = option(
        None, Real(positive=True), "The length to aim for. By default the median length of the assayed intervals."
    )
    by: str | None = option(None, ArrayName("data"), f"{_ROCKS} With 'hole', composites cross every contact.")
    density: str | None = option(
        None, ArrayName("data"), "An array of densities, to weigh grades by mass and not by length.", advanced=True
    )


@dataclass(frozen=True)
class CapOptions(Options):
    """The options of `cap`."""

    limit: float | Mapping[str, float] | None = option(None, PerArray(), "The top cut. Higher values are set to it.")
    quantile: float | None = option(
        None, Real(positive=True), "In place of a limit: the share of the sampled length to leave below it, as in 0.99."
    )
    scalars: str | None = option(None, ArrayName("data"), "The grade. By default the only one, or the active one.")
    by: str | None = option(None, ArrayName("data"), "An array of rock types, each of which gets its own quantile.")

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
    by: str | None = option(None, ArrayName("data"), _ROCKS)
    step: float | None = option(
        None, Real(positive=True), "The width of a class of distance. By default the median length of the intervals."
    )
    reach: float | None = option(None, Real(positive=True), "How far from a contact to look. By default ten steps.")
