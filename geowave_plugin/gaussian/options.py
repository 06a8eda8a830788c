"""The options that the Gaussian simulators share, and those of kriging and of grades by rock.

The options that are particular to one simulator are in `method_options`.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError, argument
from ..core.option_types import (
    ArrayName,
    Choice,
    Flag,
    FloatType,
    Integer,
    Kind,
    Real,
    Text,
    as_numbers,
    by_rock,
    numbers_in,
    pairs_in,
)
from ..core.options import Options, option
from ..core.records import MOST_REALISATIONS
from ..runs.options import JointRunOptions
from .method_options import KRIGING_KINDS
from .notation import EXAMPLE, as_variogram
from .registry import SIMULATORS
from .tails import LOWER_TAIL, UPPER_TAIL, Tail
from .variogram import Structure, Variogram

if TYPE_CHECKING:
    from .normal_score import NormalScore

AUTO = "auto"
_WITHIN_ROCKS = tuple(name for name, simulator in SIMULATORS.items() if not simulator.single_level)


class GSToolsModel(Protocol):
    """A `gstools.CovModel`. It is described here so that GSTools need not be installed."""

    def main_axes(self) -> NDArray: ...


VariogramLike: TypeAlias = Variogram | Structure | GSToolsModel | str
"""A model, a single structure, a GSTools model, or text such as "0.1 nugget + 0.9 spherical(60)"."""


class VariogramKind(Kind):
    """A variogram in any form, or the request to fit one."""

    def wanted(self) -> str:
        return f"{AUTO!r}, or a model such as {EXAMPLE!r}"

    def clean(self, value: object) -> Variogram | str:
        if isinstance(value, str) and value.strip().lower() == AUTO:
            return AUTO
        return as_variogram(value)


class Scoring(Flag):
    """Whether to use normal scores, or else the table to use."""

    def wanted(self) -> str:
        return "True, False or a NormalScore"

    def clean(self, value: object) -> Any:  # wider than that of Flag
        from .normal_score import NormalScore  # which loads numba, and the command line's help must not

        return value if isinstance(value, NormalScore) else super().clean(value)


class RockModels(Kind):
    """One variogram for all rock types, or one for each."""

    def wanted(self) -> str:
        return f"{AUTO!r} or one model for all, or one for each rock type, as in 'ore: 1 spherical(60) | waste: auto'"

    def clean(self, value: object) -> object:
        if isinstance(value, str) and ":" in value:
            entries = [entry.rpartition(":") for entry in value.split("|")]
            value = {rock.strip(): model for rock, _, model in entries}
        clean_model = VariogramKind().clean
        return by_rock(value, clean_model) if isinstance(value, Mapping) else clean_model(value)


class Histograms(Kind):
    """For some rock types: a normal-score table, a sample of values or a constant."""

    def wanted(self) -> str:
        return "a mapping from rock to a NormalScore, a sample of values or a constant, such as 'waste=0, ore=1 2 5'"

    def clean(self, value: object) -> object:
        return by_rock(value, self._clean_one) if isinstance(value, Mapping) else None

    @staticmethod
    def _clean_one(given: object) -> object:
        values = as_numbers(given)
        if values is None:
            return None if isinstance(given, bool) else Scoring().clean(given)
        values = values[~np.isnan(values)]
        return values if values.size and np.isfinite(values).all() else None

    def parse(self, text: str) -> object:
        return {rock: numbers_in(values) for rock, values in pairs_in(text).items()}


@dataclass(frozen=True)
class ModelOptions(Options):
    """The variogram of a simulation or of kriging."""

    variogram: Variogram | str = option(
        AUTO, VariogramKind(), "Each structure has its sill and (ranges; angles). With auto, one is fitted to the data."
    )


@dataclass(frozen=True)
class OverlayOptions(Options):
    """A model to show beside an experimental variogram."""

    variogram: Variogram | str | None = option(
        None, VariogramKind(), "A model to compare with. With auto, one is fitted."
    )


@dataclass(frozen=True)
class HistogramOptions(Options):
    """How a normal-score table is made from data."""

    decluster: bool | None = option(
        None,
        Flag(),
        "By default the data are weighed by cell declustering, and their mean is kriged. True takes the weights' mean. "
        "False holds the histogram at that of the data as they are.",
        heading="Data",
    )
    parameter_uncertainty: bool = option(
        True,
        Flag(),
        "Whether each realisation draws its own mean, histogram and fitted variogram, from those that the data allow.",
        advanced=True,
        heading="Data",
    )
    lower_tail: Tail | None = option(
        None,
        LOWER_TAIL,
        "How values go on below the least datum. By default they do not.",
        advanced=True,
        absent=True,
        heading="Data",
    )
    upper_tail: Tail | None = option(
        None,
        UPPER_TAIL,
        "How values go on above the greatest datum. By default they do not.",
        advanced=True,
        absent=True,
        heading="Data",
    )


@dataclass(frozen=True)
class TransformOptions(HistogramOptions):
    """The transform between the data's units and the Gaussian field."""

    normal_score: "bool | NormalScore | None" = option(
        None,
        Scoring(),
        "Whether the variogram describes normal scores, with results in the data's units. By default it does if "
        "there are data.",
        heading="Data",
    )
    mean: float = option(
        0.0, Real(), "The mean of values that are simulated without normal scores.", advanced=True, heading="Data"
    )


@dataclass(frozen=True, eq=False)
class GradeOptions(HistogramOptions, JointRunOptions):
    """The options of grades_by_rock."""

    n_realisations: int | None = option(  # type: ignore[assignment]
        None,
        Integer(1, MOST_REALISATIONS),
        "How many realisations to draw. By default one for each of the rock types.",
        heading="Run",
    )
    variogram: Variogram | str | Mapping[str, Variogram | str] = option(
        AUTO, RockModels(), "The variograms of the normal scores. With auto, each is fitted."
    )
    rocks: str | None = option(None, Text(), "The ensemble of rock types. By default the only one, or the active one.")
    histograms: "Mapping[str, NDArray[np.float64] | NormalScore] | None" = option(
        None, Histograms(), "For rock types whose values are not to follow their own data.", absent=True
    )
    method: str = option("dwsim", Choice(_WITHIN_ROCKS), "The simulator.", advanced=True)


@dataclass(frozen=True)
class KrigingOptions(Options):
    """The options of krige."""

    data_scalars: str | None = option(
        None, ArrayName("data"), "The data's array. By default the only one, else the active one."
    )
    kind: str = option("ordinary", KRIGING_KINDS, "Simple kriging takes the mean as known. Ordinary kriging does not.")
    mean: float | None = option(None, Real(), "The mean for simple kriging. By default it is 0.")
    neighbours: int | None = option(
        None, Integer(1), "The nearest data that each cell is kriged from. By default all of up to 1,000, else 32."
    )
    name: str | None = option(
        None, Text(), "Results are <name>_estimate and <name>_variance. By default the data array's.", advanced=True
    )
    dtype: str = option("float32", FloatType(), "The precision of the results.", advanced=True)
    workers: int | None = option(None, Integer(1, 4096), "Threads to use, by default one a core.", advanced=True)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.kind == "ordinary" and self.mean is not None:
            raise InputError(
                "Ordinary kriging takes no mean. Leave it out, or pass " + argument("kind", "simple") + "."
            )
