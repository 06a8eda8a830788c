"""What steering aims at: the image's own statistics, or those of its patterns weighed to suit a run's controls."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .index import Index

_ROUNDS = 40
_FIRM = 3.0


class Aims(NamedTuple):
    """See `Index` for the traits."""

    traits: NDArray[np.float64]
    classes: NDArray[np.float64]  # the share of each
    layers: NDArray[np.float64]  # (the canvas's layers or none, bins)
    firmness: float  # multiplies the pull of proportions
    layer_tiles: int = 0  # a smaller layer is steered as gently as one of this size


def aims_of(index: Index, weights: NDArray | None = None, shares: NDArray | None = None, firm: bool = False) -> Aims:
    """Patterns count by their `weights`, and then more or less until their bins have these `shares`."""
    count, n_bins = index.centres.size, len(index.traits) - 3
    plain = Aims(index.targets, np.diff(index.starts) / count, np.empty((0, n_bins)), _FIRM if firm else 1.0)
    if weights is None and shares is None:
        return plain
    traits, weights = index.traits[:, :count].astype(np.float64), np.ones(count) if weights is None else weights

    def means() -> NDArray[np.float64]:  # in a fixed order, so that every numpy gives the same
        return np.array([np.bincount(index.labels, weights * each).cumsum()[-1] for each in traits]) / total()

    def total() -> float:
        return np.bincount(index.labels, weights).cumsum()[-1]

    own = np.maximum([each.sum() / count for each in traits], 1e-9)
    for _ in range(_ROUNDS if shares is not None else 0):
        ratios = np.clip(shares * index.n_patch / np.maximum(means()[:n_bins], 1e-9), 0.5, 2)  # type: ignore[operator]
        weights = weights * sum(each * ratio for each, ratio in zip(traits, ratios, strict=False)) / index.n_patch
    found = index.targets * means() / own
    found[:n_bins] = found[:n_bins] / found[:n_bins].cumsum()[-1] if shares is None else shares
    return plain._replace(traits=found.round(6), classes=(np.bincount(index.labels, weights) / total()).round(9))
