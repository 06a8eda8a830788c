"""The fitted rock model, and the proportions of rock types that it implies."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from ...core.categories import Categories
from ...core.geometry import Geometry, centres
from ...core.hard_data import Target
from ...core.ties import lots
from ...core.variable import Values
from ..likelihood.conditioning_sets import nearest_data
from ..likelihood.family import coefficients_of
from ..likelihood.vecchia import UNBOUNDED, evaluate, with_hole_effect
from ..variogram_array import remoteness
from .latent_field import NEIGHBOURS, LatentField, thresholds_of
from .proportions import StatedProportions
from .rule import Rule, nodes_of

# Expected proportions are averaged over so many cells. The standard error is then at most 0.5 / sqrt(3000), or 0.9%.
_SAMPLED_CELLS = 3000


@dataclass(frozen=True)
class RockModel:
    """A rule whose leaves are indices of the categories, with a field for each node in the order of `nodes_of`."""

    categories: Categories
    rule: Rule
    fields: list[LatentField]
    stated: StatedProportions

    def _thresholds(self, node: tuple, field: LatentField, cells: NDArray | slice) -> list[NDArray]:
        """Return a node's thresholds in these cells less the trend, so that they apply to the field itself."""
        trend = field.data.trend.on_grid(field.coefficients)[cells]
        rows = []
        for rank, learned in enumerate(thresholds_of(field.log_gaps)[1:-1]):
            stated = self.stated.threshold(node, rank, cells)
            threshold = np.float32(learned) - trend
            if stated is not None:
                threshold = np.where(np.isnan(stated), threshold, stated)
            rows.append(threshold)
        return rows

    def _by_rock(self, cumulative: Iterable[Sequence[NDArray]], size: int) -> dict[int, NDArray[np.float32]]:
        """Return each rock's probability, given the probability that each field is below each of its thresholds.

        The fields are independent, so the probabilities multiply along the path from the root to the rock.
        """
        probabilities = {self.rule: np.ones(size, np.float32)}
        for node, rising in zip(nodes_of(self.rule), cumulative, strict=True):
            of_node = probabilities.pop(node)
            ends = [np.zeros(1), *rising, np.ones(1)]
            for child, low, high in zip(node, ends[:-1], ends[1:], strict=True):
                probabilities[child] = of_node * np.maximum(high - low, 0, dtype=np.float32)
        return probabilities

    def local_proportions(self) -> dict[int, NDArray[np.float32]]:
        """Return each rock's proportion in every cell under the trend alone, as if the cell were far from any hole."""

        def below_thresholds(node: tuple, field: LatentField) -> list[NDArray]:
            return [ndtr(row) for row in self._thresholds(node, field, slice(None))]

        cumulative = map(below_thresholds, nodes_of(self.rule), self.fields)  # one node at a time, to save memory
        return self._by_rock(cumulative, int(np.prod(self.stated.shape)))

    def expected_proportions(self, geometry: Geometry, target: Target) -> dict[int, float]:
        """Return each rock's expected share of the active cells, given the holes. The model itself declusters them."""
        size = int(np.prod(target.shape))
        cells = np.arange(size) if target.active is None else np.flatnonzero(target.active)
        if cells.size > _SAMPLED_CELLS:
            steps = np.arange(_SAMPLED_CELLS)
            stratified = (steps + lots(steps)) * cells.size / _SAMPLED_CELLS
            cells = cells[stratified.astype(np.int64)]
        points = centres(geometry, cells)
        cumulative = []
        for node, field in zip(nodes_of(self.rule), self.fields, strict=True):
            thresholds = self._thresholds(node, field, cells)
            cumulative.append([_probability_below(field, points, row) for row in thresholds])
        probabilities = self._by_rock(cumulative, cells.size)
        return {rock: float(probability.mean()) for rock, probability in probabilities.items()}


def _probability_below(field: LatentField, points: Values, thresholds: NDArray) -> Values:
    """Return the probability that the field is below its threshold at each point, given the nearest data."""
    data = field.data
    metric = remoteness(field.variogram)
    if not data.cells.size:
        return ndtr(thresholds)
    lower, upper = data.bounds(np.append(field.log_gaps, field.coefficients))
    members = nearest_data(data.points @ metric, points @ metric, NEIGHBOURS)
    # Each point joins the data, in no hole, with an interval that is open below and ends at its threshold.
    lower = np.append(lower, np.full(len(points), -2 * UNBOUNDED))
    upper = np.append(upper, np.clip(thresholds, -UNBOUNDED, UNBOUNDED))
    all_points = np.vstack([data.points, points])
    holes = np.append(data.holes, np.full(len(points), -1))
    kinds, coefficients = coefficients_of(field.variogram)
    coefficients = with_hole_effect(coefficients, field.hole_effect)
    terms = evaluate(all_points, holes, members, (lower, upper), kinds, coefficients)
    return np.exp(terms.log_likelihood)
