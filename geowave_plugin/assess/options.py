"""The options of the summaries."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ..core.kinds import Kind, Numbers, Real, Text, by_rock, numbers_in, pairs_in
from ..core.options import option
from ..core.realisations import EnsembleOptions


@dataclass(frozen=True)
class Density(Kind):
    """One density, one for each rock type, or an array of them."""

    def wanted(self) -> str:
        return "a positive number, a mapping from codes or rock names to such numbers, or a cell array's name"

    def clean(self, value: Any) -> Any:
        if isinstance(value, str):
            return Text().clean(value)
        if isinstance(value, Mapping):
            return by_rock(value, Real(positive=True).clean)
        return Real(positive=True).clean(value)

    def parse(self, text: str) -> Any:
        """`2.8`, `granite=2.7, 3=3.6` or an array's name."""
        if "=" not in text:
            numbers = numbers_in(text)
            return numbers[0] if numbers and len(numbers) == 1 else text
        return {rock: self.parse(density) for rock, density in pairs_in(text).items()}


@dataclass(frozen=True)
class TonnageOptions(EnsembleOptions):
    """What decides the table of volumes and tonnages."""

    cutoffs: tuple[float, ...] | None = option(None, Numbers(), "For values: what counts is above a cutoff.")
    density: float | str | Mapping[str, float] | None = option(
        None, Density(), "Mass for a unit of volume. Without it there are volumes and no tonnages."
    )


@dataclass(frozen=True)
class SummaryOptions(TonnageOptions):
    """What decides the summary arrays."""

    quantiles: tuple[float, ...] = option((0.1, 0.5, 0.9), Numbers(0, 1), "For values: the quantiles of each cell.")
