"""The options of the summaries and of the resource statement."""

from collections.abc import Mapping
from dataclasses import dataclass

from ..core.errors import InputError
from ..core.option_types import ArrayName, Choice, Integer, Kind, Names, Numbers, Real, Text, Vector, by_rock, pairs_in
from ..core.options import option
from ..core.realisations import EnsembleOptions


@dataclass(frozen=True)
class Density(Kind):
    """One density, one for each rock type, or an array of them."""

    def wanted(self) -> str:
        return "a positive number, a mapping from codes or rock names to such numbers, or a cell array's name"

    def clean(self, value: object) -> float | str | dict[str, float] | None:
        if isinstance(value, str):
            return Text().clean(value)
        if isinstance(value, Mapping):
            return by_rock(value, Real(positive=True).clean)
        return Real(positive=True).clean(value)

    def parse(self, text: str) -> object:
        """Read `2.8`, `granite=2.7, 3=3.6` or an array's name."""
        if "=" not in text:
            return Real().parse(text)
        return {rock: self.parse(density) for rock, density in pairs_in(text).items()}


_UNITS = Choice(("%", "ppm", "g/t", "ppb", "fraction"))
_SIZE = Vector(None, positive=True)


@dataclass(frozen=True)
class MassOptions(EnsembleOptions):
    """The options that give each cell its mass."""

    density: float | str | Mapping[str, float] | None = option(
        None, Density(), "Mass for a unit of volume. Without it there are volumes and no tonnages.", absent=True
    )
    rocks: str | None = option(
        None,
        Text(),
        "For grades with a density for each rock type: the ensemble or the array of rock types. By default the one "
        "that they were simulated in, or the only one.",
        advanced=True,
    )


@dataclass(frozen=True)
class CutoffOptions(MassOptions):
    """The options of a plain table of volumes and tonnages."""

    cutoffs: tuple[float, ...] | None = option(None, Numbers(), "For values: what counts is above a cutoff.")


@dataclass(frozen=True)
class SummaryOptions(CutoffOptions):
    """The options of the summary arrays."""

    quantiles: tuple[float, ...] = option((0.1, 0.5, 0.9), Numbers(0, 1), "For values: the quantiles of each cell.")


@dataclass(frozen=True)
class MetalOptions(CutoffOptions):
    """The options of a table of grades, tonnages and metal."""

    by_products: str | tuple[str, ...] | None = option(
        None, Names(), "Other grades to report in the same ore. By default those that were simulated with this one."
    )
    unit: str | None = option(
        None, _UNITS, "The grade's unit, for the mass of metal. By default its name tells, as in Cu_pct.", advanced=True
    )
    bench_height: float | None = option(
        None, Real(positive=True), "The height of a bench. By default each layer of blocks is one.", advanced=True
    )


@dataclass(frozen=True)
class TonnageOptions(MetalOptions):
    """The options of `tonnage`."""

    by: str | None = option(
        None,
        Text(),
        "What to split the table by: 'rock', 'bench', 'class', or an array or ensemble of codes.",
        absent=True,
    )


@dataclass(frozen=True)
class ReblockOptions(MassOptions):
    """The options of `reblock`."""

    name: str | None = option(None, Text(), "The one ensemble to reblock. By default all are.", advanced=True)
    spacing: tuple[float, ...] | None = option(
        None, _SIZE, "The size of a mining unit, which is a whole number of the model's blocks along each axis."
    )


@dataclass(frozen=True)
class RuleOptions(MassOptions):
    """The rule by which blocks are classified."""

    production: float | None = option(
        None,
        Real(positive=True),
        "A year's production: a tonnage if there is a density, and else a volume.",
        absent=True,
    )
    panel: tuple[float, ...] | None = option(
        None, _SIZE, "In place of production: the size of a year's panel.", absent=True
    )
    precision: float = option(0.15, Real(positive=True), "How near a panel's metal must be to its mean, as a share.")
    confidence: float = option(0.9, Real(positive=True), "The share of the realisations in which it must be that near.")
    periods: int = option(
        4, Integer(2, 365), "Measured blocks pass for this part of a year's panel, so 4 is a quarter.", advanced=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.production is not None and self.panel is not None:
            raise InputError("Give either production or panel.")
        for name in ("precision", "confidence"):
            share = getattr(self, name)
            if share >= 1:
                raise InputError(f"{name} is a share below 1, and is {share:g}. For {share:g}%, pass {share / 100:g}.")


@dataclass(frozen=True)
class ClassifyOptions(RuleOptions):
    """The options of `classify`."""

    cutoff: float | None = option(
        None, Real(), "Only metal in blocks above it counts. By default all does.", absent=True
    )


@dataclass(frozen=True)
class SwathOptions(EnsembleOptions):
    """The options of `swath`."""

    data_scalars: str | None = option(None, ArrayName("data"), "The data's array. By default the simulated one.")
    axis: str | None = option(None, Choice(("x", "y", "z")), "The grid's axis to go along. By default each in turn.")
    width: float | None = option(
        None, Real(positive=True), "The width of a slice, to the nearest block. By default there are about 20."
    )


@dataclass(frozen=True)
class StatementOptions(RuleOptions, MetalOptions):
    """The options of `statement`."""

    spacing: tuple[float, ...] | None = option(
        None, _SIZE, "The size of the mining unit that cutoffs apply to. By default it is the model's block."
    )
    data_scalars: str | None = option(None, ArrayName("data"), "The data's array. By default the simulated one.")
