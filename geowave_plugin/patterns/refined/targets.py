"""The servosystem's targets: the image's own statistics, or those of its patterns weighted to suit a run."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, kernel
from . import tuning
from .index import Index

_ROUNDS = 40  # Iterations of proportional fitting. The count is fixed, and a generous guess: convergence is not tested.
_AUXILIARY_BINS = 16  # Classes of the auxiliary variable. A judgement: with more, each has fewer patterns.


class TargetStatistics(NamedTuple):
    """For one zone of one nested grid."""

    statistics: NDArray[np.float64]  # see `Index`
    class_shares: NDArray[np.float64]
    layer_shares: NDArray[np.float64]  # (the canvas's layers or none, bins)
    gain: float  # multiplies the penalties of proportions
    layer_tiles: int = 0  # a smaller layer is corrected as gently as one of this size
    fewest_tiles: int = tuning.FEWEST_TILES  # likewise for the grid


def target_statistics(
    index: Index, weights: NDArray | None = None, shares: NDArray | None = None, gain: float = 1.0
) -> TargetStatistics:
    """The statistics of the patterns, counted by their `weights` and then reweighted until bins have these `shares`."""
    count = index.centres.size
    n_bins = len(index.statistics) - 3
    targets = TargetStatistics(index.image_statistics, np.diff(index.starts) / count, np.empty((0, n_bins)), gain)
    if weights is not None:  # Sums are taken in a fixed order, so that every version of numpy gives the same.
        by_class = np.bincount(index.labels, weights)
        rows = index.statistics[:, :count].astype(np.float64)
        total = by_class.cumsum()[-1]
        means = np.array([np.bincount(index.labels, weights * row).cumsum()[-1] for row in rows]) / total
        statistics = index.image_statistics * means / np.maximum(rows.sum(axis=1) / count, 1e-9)
        statistics[:n_bins] /= statistics[:n_bins].cumsum()[-1]
        targets = targets._replace(statistics=statistics.round(6), class_shares=(by_class / total).round(9))
    return targets if shares is None else with_shares(targets, index, shares)


def auxiliary_weights(in_patterns: NDArray[np.uint8], in_grid: NDArray[np.uint8]) -> NDArray[np.float64]:
    """Weights that give the patterns the grid's histogram of an auxiliary variable, as far as they can."""
    distinct = np.unique(in_patterns)
    edges = distinct[:: -(-distinct.size // _AUXILIARY_BINS)][1:]
    pattern_bins, grid_bins = (np.searchsorted(edges, symbols, "right") for symbols in (in_patterns, in_grid))
    return ((np.bincount(grid_bins, minlength=edges.size + 1) + 1e-3) / np.bincount(pattern_bins))[pattern_bins]


def with_shares(targets: TargetStatistics, index: Index, shares: NDArray[np.float64]) -> TargetStatistics:
    """The targets for other shares of the bins, with the mix of classes and the roughness that go with them.

    It reweights whole classes, which is quick enough to do for every realisation.
    """
    class_shares = targets.class_shares.copy()
    statistics = targets.statistics.copy()
    _reweight_classes(index.class_statistics, index.n_patch, shares, class_shares, statistics)
    return targets._replace(statistics=statistics, class_shares=class_shares)


@kernel
def _reweight_classes(by_class: NDArray, n_patch: int, shares: NDArray, weights: NDArray, statistics: NDArray) -> None:
    for gap in range(shares.size, statistics.size):
        statistics[gap] /= max(_weighted(by_class[gap], weights), 1e-9)
    for _ in range(_ROUNDS):
        for bin_ in range(shares.size):  # for now, the ratio of its wanted share to its present one
            statistics[bin_] = min(max(shares[bin_] * n_patch / max(_weighted(by_class[bin_], weights), 1e-9), 0.5), 2)
        total = 0.0
        for label in range(weights.size):
            weights[label] *= _weighted(by_class[: shares.size, label], statistics)
            total += weights[label]
        for label in range(weights.size):
            weights[label] /= total
    for row in range(statistics.size):
        statistics[row] = shares[row] if row < shares.size else statistics[row] * _weighted(by_class[row], weights)


@helper
def _weighted(values: NDArray, weights: NDArray) -> float:
    total = 0.0
    for place in range(values.size):
        total += values[place] * weights[place]
    return total
