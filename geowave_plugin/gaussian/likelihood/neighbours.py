"""The conditioning sets of Vecchia's (1988) approximation: each datum is given a few of those before it.

In a random order the first data are far apart and the last are close, so every scale is seen (Guinness, 2018).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...core.geometry import Points
from ...core.progress import Progress, silent
from ...core.ties import lots

ABSENT = -1
_GROWTH = 1.25  # of the searched data from one tree to the next, so that four in five of those found are earlier
_PIECE = 20_000  # searches between two chances to stop


def random_order(points: Points) -> NDArray[np.intp]:
    """A permutation that depends on the places alone, and not on the order of the rows."""
    return np.lexsort(points.T)[np.argsort(lots(np.arange(len(points))))]


def spread_over_scales(count: int, most: int) -> NDArray[np.intp]:
    """At most so many positions in the order: all the early ones, and then ever fewer, as they add less."""
    if count <= most:
        return np.arange(count)
    return np.concatenate([np.arange(most // 2), np.geomspace(most // 2, count - 1, most // 2).round()]).astype(np.intp)


def earlier_neighbours(
    points: Points, targets: NDArray[np.intp], count: int, progress: Progress = silent
) -> NDArray[np.int32]:
    """A row for each target: its nearest earlier points from the furthest to the nearest, and then itself.

    `targets` must rise. A row with too few points starts with `ABSENT`.
    """
    members = np.full((targets.size, count + 1), ABSENT, np.int32)
    members[:, -1] = targets
    first = 0
    while first < targets.size:
        known = min(max(int(_GROWTH * targets[first]), 2 * count), len(points))
        last = min(int(np.searchsorted(targets, known)), first + _PIECE)
        own = targets[first:last]
        nearest = cKDTree(points[:known]).query(points[own], min(2 * count, known))[1].reshape(own.size, -1)
        earlier = nearest < own[:, None]
        rank = earlier.cumsum(axis=1)
        row, column = np.nonzero(earlier & (rank <= count))
        members[first + row, count - rank[row, column]] = nearest[row, column]
        first = last
        progress(first / targets.size)
    return members


def nearest_data(points: Points, targets: Points, count: int) -> NDArray[np.int32]:
    """Rows like those of `earlier_neighbours`, for further targets that are numbered on from the points."""
    nearest = cKDTree(points).query(targets, min(count, len(points)))[1].reshape(len(targets), -1)
    return np.ascontiguousarray(np.column_stack([nearest[:, ::-1], len(points) + np.arange(len(targets))]), np.int32)
