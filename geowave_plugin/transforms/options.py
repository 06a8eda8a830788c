"""The options of the indicator transform and its inverse."""

from dataclasses import dataclass

from ..core.option_types import ArrayName, Flag, Numbers, Text
from ..core.options import Options, option


@dataclass(frozen=True)
class IndicatorOptions(Options):
    """The options of the indicator transform."""

    scalars: str | None = option(
        None, ArrayName("dataset"), "The array to code. By default the only one, or the active one."
    )
    cutoffs: tuple[float, ...] | None = option(
        None, Numbers(), "For values: each indicator is 1 at or below its cutoff. By default the quartiles."
    )
    categorical: bool | None = option(
        None, Flag(), "Whether the array holds rock types. By default it does if it has at most 32 whole numbers."
    )


@dataclass(frozen=True)
class InverseOptions(Options):
    """The options of the inverse indicator transform."""

    name: str | None = option(
        None, Text(), "The name that the indicators' or probabilities' names start with. By default the only one."
    )
