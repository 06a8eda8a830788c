"""The Gaussian anamorphosis of a run: from the data's units to a field with a mean of 0 and a sill of 1, and back.

Before a simulation, the data become normal scores under a table that is made from them, and the table goes into the
run's record. Afterwards, `Scores` restores each realisation's mean and sill, and `InUnits` back-transforms it.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ..core.errors import InputError, argument
from ..core.geometry import Points
from ..core.hard_data import Target
from ..core.progress import Progress, part
from ..core.random import stream
from ..core.ties import lots
from ..core.variable import Values
from ..transforms.declustering import best_size, cell_weights
from .histogram_uncertainty import HistogramUncertainty
from .normal_score import NormalScore
from .options import TransformOptions
from .problem import Field, Reusable

_ROWS_RECORDED = 200  # of the normal-score table, in a run's record; a judgement between precision and size
_DESPIKING_NEIGHBOURS = 9  # the data, a tied one included, whose mean breaks the tie; a judgement
# How often those means are averaged again, for data whose neighbours are all tied too. It is a judgement: ties that
# remain are broken at random.
_DESPIKING_PASSES = 8
_PIECE = 1 << 17  # cells that are back-transformed at a time, which is 1 MB of float64


def makes_table(options: TransformOptions, n_data: int) -> bool:
    """Return whether a normal-score table is to be made from the data. Raise if the options contradict each other."""
    scoring = bool(n_data) if options.normal_score is None else options.normal_score
    shaping = [name for name in ("decluster", "lower_tail", "upper_tail") if getattr(options, name)]
    if scoring is True and not n_data:
        raise InputError(
            argument("normal_score", True) + " needs data. Without any, pass a gw.NormalScore of the wanted histogram."
        )
    if scoring is not True and shaping:
        raise InputError(f"{shaping[0]} shapes the table that is made from the data, and here none is made.")
    if scoring is not False and options.mean:
        raise InputError(
            "Normal scores have a mean of 0. Leave out mean, or pass " + argument("normal_score", False) + "."
        )
    return scoring is True


def weights_for(decluster: bool | None, points: Points, values: Values) -> Values:
    """Return the weights of cell declustering, or equal weights if `decluster` is False."""
    if decluster is False:
        return np.ones(values.size)
    return cell_weights(points, best_size(points, values))


def scores_from_data(points: Points, values: Values, decluster: bool) -> Values:
    """Return the data's normal scores under a table made from those same data."""
    table = NormalScore(values, weights_for(decluster, points, values))
    return scores_of(table, points, values)


def scores_of(table: NormalScore, points: Points, values: Values) -> Values:
    """Return the data's normal scores, with ties broken by local averages (despiking).

    Among tied data, such as those at a detection limit, one with higher neighbours gets a higher score.
    """
    scores = table.transform(values)
    if np.unique(values).size == values.size:
        return scores
    order = np.lexsort((values, *points.T))  # the search then settles equal distances alike in any row order
    count = min(_DESPIKING_NEIGHBOURS, values.size)
    _, nearest = cKDTree(points[order]).query(points[order], count)
    local_means = wider_means = scores[order][nearest].mean(axis=1)
    for _ in range(_DESPIKING_PASSES):
        wider_means = wider_means[nearest].mean(axis=1)
    positions = np.arange(values.size)
    rising = np.lexsort((lots(positions), wider_means.round(9), local_means.round(9)))
    ranks = np.empty(values.size)
    ranks[order[rising]] = positions
    return table.transform(values, ranks)


def _bound_for(known: Values, unbounded_method: bool) -> float:
    """Return how far from 0 a realisation may go before it is taken for a numerical failure.

    The bound is a wide safety margin, and wider still for hsim and db2sim, whose values drift by design.
    """
    bound = 2 * np.abs(known).max(initial=0) + 10
    return 1000 * bound if unbounded_method else bound


def recorded(options: TransformOptions, table: NormalScore | None) -> dict[str, Any]:
    """Return the resolved options for the record, with enough of the table to turn realisations into scores again."""
    if table is None:
        return {"normal_score": False, "mean": options.mean}
    rows = np.arange(table.scores.size)
    if rows.size > _ROWS_RECORDED:
        wanted = np.linspace(table.scores[0], table.scores[-1], _ROWS_RECORDED)
        found = np.searchsorted(table.scores, wanted)
        rows = np.unique(np.minimum(found, rows[-1]))
    return {
        "normal_score": True,
        "decluster": options.decluster,
        "parameter_uncertainty": options.parameter_uncertainty,
        "lower_tail": " ".join(map(str, table.lower_tail)),
        "upper_tail": " ".join(map(str, table.upper_tail)),
        "table": {"values": table.values[rows].tolist(), "scores": table.scores[rows].tolist()},
    }


def table_in(options: Mapping[str, Any]) -> NormalScore | None:
    """Return the normal-score table in a record's options, or None if it has none."""
    if "table" not in options:
        return None
    return NormalScore.from_table(
        **options["table"], lower_tail=options["lower_tail"], upper_tail=options["upper_tail"]
    )


class PreparedModel(NamedTuple):
    """A method prepared for one variogram, with the uncertainty of the histogram under that variogram."""

    field: Field
    histogram: HistogramUncertainty | None


@dataclass(frozen=True)
class Scores:
    """A Gaussian field with its mean and standard deviation. Successive realisations use the models in turn."""

    models: list[PreparedModel]
    active: NDArray[np.bool_] | None
    known: Values  # at the data, with a mean of 0 and a sill of 1
    mean: float
    deviation: float
    unbounded_method: bool

    def draw(
        self, index: int, key: int, progress: Progress, known: Values | None = None
    ) -> tuple[NDArray, Callable[[NDArray], Values] | None]:
        """Return a standard field, and the function that restores its mean and sill, or None if none is needed.

        `known` replaces the values at the data.
        """
        field, histogram = self.models[index % len(self.models)]
        standard = self.known if known is None else (known - self.mean) / self.deviation
        rescoring = None
        if histogram is not None:
            rescoring = histogram.draw(stream(key, "histogram"), standard)
            standard = rescoring.forward(standard)
        if standard is not self.known:
            field = cast(Reusable, field).given(standard)
        values = field.draw(key, progress)
        active_values = values if self.active is None else values[self.active]
        furthest = max(active_values.max(), -active_values.min())
        if not furthest <= _bound_for(standard, self.unbounded_method):
            raise InputError(
                f"A realisation reaches {np.abs(active_values).max():.3g} standard deviations. The variogram is "
                "smoother than the data, or than this method can follow. Add a small nugget, such as 1% of the sill, "
                "or use fftsim."
            )

        if rescoring is None and self.deviation == 1 and not self.mean:
            return values, None

        def restored(piece: NDArray) -> Values:
            scores = piece.astype(np.float64) if rescoring is None else rescoring.back(piece)
            return scores * self.deviation + self.mean

        return values, restored


@dataclass(frozen=True)
class InUnits:
    """A simulator that returns the variable in the data's units, by back-transforming the Gaussian field."""

    scores: Scores
    target: Target
    table: NormalScore | None

    def compile(self) -> None:
        """Do nothing, since the kernels are compiled on their first use."""

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        values, restored = self.scores.draw(index, key, part(progress, 0, 0.9))
        if self.table is None and restored is None:
            return [self.target.finish(values)]
        result = np.empty(values.size, self.target.dtype)
        for piece in pieces_of(self.target):
            scaled = values[piece] if restored is None else restored(values[piece])
            result[piece] = scaled if self.table is None else self.table.back_transform(scaled)
            progress(0.95)
        return [self.target.finish(result)]


def pieces_of(target: Target) -> Iterator[slice | NDArray[np.intp]]:
    """Yield the active cells in pieces that are small enough for their copies to take little memory."""
    for first in range(0, math.prod(target.shape), _PIECE):
        piece = slice(first, first + _PIECE)
        yield piece if target.active is None else first + np.flatnonzero(target.active[piece])
