"""Declustering (Deutsch and Journel, 1998): a sample weighs less where more samples lie near it."""

import numpy as np
from scipy.spatial import cKDTree

from ..core.geometry import Points
from ..core.variable import Values

_ORIGINS = 8  # of the cells, averaged so that the weights depend little on any one; the number is a judgement
_SIZES = 20  # of cell that `best_size` tries; a judgement between resolution and time


def cell_weights(points: Points, size: Values) -> Values:
    """Return cell-declustering weights with a mean of 1, averaged over several origins of the cells.

    For one origin, weight = 1 / (samples in the cell * occupied cells).
    """
    weights = np.zeros(len(points))
    scaled = (points - points.min(axis=0)) / size
    for origin in range(_ORIGINS):
        # Each axis takes the shifts in another order, so that the origins do not lie on one diagonal.
        shift = (origin * np.array([1, 3, 5]) % _ORIGINS + 0.5) / _ORIGINS
        cells = np.floor(scaled + shift)
        group = np.zeros(len(points), np.int64)
        for along in cells.T[np.ptp(cells, axis=0) > 0]:
            _, group = np.unique(group * (along.max() + 1) + along, return_inverse=True)
        counts = np.bincount(group)
        weights += 1 / (counts[group] * counts.size)
    return weights / weights.mean()


def nearest_weights(points: Points, cells: Points) -> Values:
    """Return polygonal weights: the share of the grid's cells that are nearest to each point."""
    nudge = 1e-7 * np.ptp(cells, axis=0).max() * np.array([1, 0.41, 0.17])  # so that no scipy has a tie to break
    _, nearest = cKDTree(points - cells[0]).query(cells - cells[0] + nudge)
    return np.bincount(nearest, minlength=len(points)) / len(cells)


def best_size(points: Points, values: Values) -> Values:
    """Return the cell size that moves the mean furthest, as suits preferential sampling of high or low values.

    Sizes run up to a third of the data's extent. Cells are square in plan, and as flat as the extent is.
    """
    extent = np.ptp(points, axis=0)
    if not extent.any():
        return np.ones(3)
    across = extent[:2].max() or extent[2]
    shape = np.array([across, across, min(extent[2], across) or across])
    finest = len(points) ** (-1 / np.count_nonzero(extent)) / 2
    sizes = [share * shape for share in np.geomspace(min(finest, 0.1), 1 / 3, _SIZES)]
    return max(sizes, key=lambda size: abs(cell_weights(points, size) @ values - values.sum()))
