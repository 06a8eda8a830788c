"""The fitted rock model, and the proportions of rock types that it implies."""

from collections.abc import Sequence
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
from ..likelihood.vecchia import evaluate, with_hole_effect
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
            rows.append(threshold if stated is None else np.where(np.isnan(stated), threshold, stated))
        return rows

    def _by_rock(self, cumulative: Sequence[Sequence[NDArray]], size: int) -> dict[int, NDArray[np.float32]]:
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
        pairs = zip(nodes_of(self.rule), self.fields, strict=True)
        cumulative = ([ndtr(row) for row in self._thresholds(node, field, slice(None))] for node, field in pairs)
        return self._by_rock(cumulative, int(np.prod(self.stated.shape)))  # type: ignore[arg-type]

    def expected_proportions(self, geometry: Geometry, target: Target) -> dict[int, float]:
        """Return each rock's expected share of the active cells, given the holes. The model itself declusters them."""
        size = int(np.prod(target.shape))
        cells = np.arange(size) if target.active is None else np.flatnonzero(target.active)
        if cells.size > _SAMPLED_CELLS:
            steps = np.arange(_SAMPLED_CELLS)
            cells = cells[((steps + lots(steps)) * cells.size / _SAMPLED_CELLS).astype(np.int64)]
        cumulative = [
            [_probability_below(field, centres(geometry, cells), row) for row in self._thresholds(node, field, cells)]
            for node, field in zip(nodes_of(self.rule), self.fields, strict=True)
        ]
        return {rock: float(probability.mean()) for rock, probability in self._by_rock(cumulative, cells.size).items()}


def _probability_below(field: LatentField, points: Values, thresholds: NDArray) -> Values:
    """Return the probability that the field is below its threshold at each point, given the nearest data."""
    data = field.data
    metric = remoteness(field.variogram)
    if not data.cells.size:
        return ndtr(thresholds)
    lower, upper = data.bounds(np.append(field.log_gaps, field.coefficients))
    members = nearest_data(data.points @ metric, points @ metric, NEIGHBOURS)
    bounds = np.append(lower, np.full(len(points), -2e3)), np.append(upper, np.clip(thresholds, -1e3, 1e3))
    kinds, coefficients = coefficients_of(field.variogram)
    all_points = np.vstack([data.points, points])
    holes = np.append(data.holes, np.full(len(points), -1))
    terms = evaluate(all_points, holes, members, bounds, kinds, with_hole_effect(coefficients, field.hole_effect))
    return np.exp(terms.log_likelihood)
