"""A rock model, and the proportions that it implies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from ...core.categories import Categories
from ...core.geometry import Geometry, centres
from ...core.target import Target
from ...core.ties import lots
from ..likelihood.family import coefficients_of
from ..likelihood.neighbours import nearest_data
from ..likelihood.vecchia import evaluate, with_hole_effect
from ..terms import remoteness
from ..variogram import Values
from .hidden import NEIGHBOURS, HiddenField, thresholds_of
from .rule import Rule, nodes_of
from .stated import Stated

_SAMPLED_CELLS = 3000  # on which the expected proportions are estimated, to within about half a percent


@dataclass(frozen=True)
class RockModel:
    """The rule's leaves are indices of the categories, and the fields go with its nodes in order."""

    categories: Categories
    rule: Rule
    fields: list[HiddenField]
    stated: Stated

    def _thresholds(self, node: tuple, field: HiddenField, cells: NDArray | slice) -> list[NDArray]:
        """Those of the field itself, without its trend."""
        trend, rows = field.data.trend.on_grid(field.coefficients)[cells], []
        for rank, learned in enumerate(thresholds_of(field.log_gaps)[1:-1]):
            stated, threshold = self.stated.threshold(node, rank, cells), np.float32(learned) - trend
            rows.append(threshold if stated is None else np.where(np.isnan(stated), threshold, stated))
        return rows

    def _by_rock(self, cumulative: Sequence[Sequence[NDArray]], size: int) -> dict[int, NDArray[np.float32]]:
        """Each rock's probability, from those that each field is below each of its thresholds."""
        chances = {self.rule: np.ones(size, np.float32)}
        for node, rising in zip(nodes_of(self.rule), cumulative, strict=True):
            whole = chances.pop(node)
            ends = [np.zeros(1), *rising, np.ones(1)]
            for child, low, high in zip(node, ends[:-1], ends[1:], strict=True):
                chances[child] = whole * np.maximum(high - low, 0, dtype=np.float32)
        return chances

    def local_proportions(self) -> dict[int, NDArray[np.float32]]:
        """By rock, the trend's proportion in every cell: what a cell far from any hole would have."""
        pairs = zip(nodes_of(self.rule), self.fields, strict=True)
        cumulative = ([ndtr(row) for row in self._thresholds(node, field, slice(None))] for node, field in pairs)
        return self._by_rock(cumulative, int(np.prod(self.stated.shape)))  # type: ignore[arg-type]

    def expected_proportions(self, geometry: Geometry, target: Target) -> dict[int, float]:
        """By rock, its share of the active cells given the holes. They are declustered by the model itself."""
        size = int(np.prod(target.shape))
        cells = np.arange(size) if target.active is None else np.flatnonzero(target.active)
        if cells.size > _SAMPLED_CELLS:
            steps = np.arange(_SAMPLED_CELLS)
            cells = cells[((steps + lots(steps)) * cells.size / _SAMPLED_CELLS).astype(np.int64)]
        cumulative = [
            [_chance_below(field, centres(geometry, cells), row) for row in self._thresholds(node, field, cells)]
            for node, field in zip(nodes_of(self.rule), self.fields, strict=True)
        ]
        return {rock: float(chance.mean()) for rock, chance in self._by_rock(cumulative, cells.size).items()}


def _chance_below(field: HiddenField, points: Values, thresholds: NDArray) -> Values:
    """That the field is below a threshold at each point, given the nearest data."""
    data, metric = field.data, remoteness(field.variogram)
    if not data.cells.size:
        return ndtr(thresholds)
    lower, upper = data.bounds(np.append(field.log_gaps, field.coefficients))
    members = nearest_data(data.points @ metric, points @ metric, NEIGHBOURS)
    bounds = np.append(lower, np.full(len(points), -2e3)), np.append(upper, np.clip(thresholds, -1e3, 1e3))
    kinds, coefficients = coefficients_of(field.variogram)
    everywhere, holes = np.vstack([data.points, points]), np.append(data.holes, np.full(len(points), -1))
    terms = evaluate(everywhere, holes, members, bounds, kinds, with_hole_effect(coefficients, field.hole_effect))
    return np.exp(terms.log_likelihood)
