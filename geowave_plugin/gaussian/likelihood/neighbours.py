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
_IN_LINE, _STRAIGHT = 3, 0.15  # so many neighbours make a line if its width is below this share of its length
# What the targets in line are worth together: a share of the others, and at least so many. With any share from 0.03
# to 0.3 the assays of the Tom zinc deposit give its strike. At full weight they give one at right angles to it.
_DOWN_HOLE_WORTH, _LEAST_WORTH = 0.3, 300
_NUDGE = 1e-6  # of the data's extent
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
    points = _untied(points)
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


def down_hole_weights(points: Points, targets: NDArray[np.intp]) -> NDArray[np.float64]:
    """A weight for each target's likelihood, which is below 1 where its nearest earlier points lie in line with it.

    Close samples down the holes are most of the data, and some holes are noisier than others. At full weight the
    direction of the noisy holes passes for the direction of least continuity, whatever the pairs between holes say.
    """
    members = earlier_neighbours(points, targets, _IN_LINE)
    near = points[members] - points[members].mean(axis=1, keepdims=True)
    spreads = np.linalg.eigvalsh(near.swapaxes(1, 2) @ near)
    in_line = (members[:, 0] != ABSENT) & (spreads[:, 1] < _STRAIGHT**2 * spreads[:, 2])
    worth = max(_LEAST_WORTH, _DOWN_HOLE_WORTH * np.count_nonzero(~in_line))
    return np.where(in_line, min(1.0, worth / max(in_line.sum(), 1)), 1.0)


def nearest_data(points: Points, targets: Points, count: int) -> NDArray[np.int32]:
    """Rows like those of `earlier_neighbours`, for further targets that are numbered on from the points."""
    nearest = cKDTree(_untied(points)).query(targets, min(count, len(points)))[1].reshape(len(targets), -1)
    return np.ascontiguousarray(np.column_stack([nearest[:, ::-1], len(points) + np.arange(len(targets))]), np.int32)


def _untied(points: Points) -> Points:
    """Moved very slightly. On a grid many neighbours are equally near, and rounding would choose among them."""
    return points + _NUDGE * np.ptp(points, axis=0).max() * lots(np.arange(points.size)).reshape(points.shape)
