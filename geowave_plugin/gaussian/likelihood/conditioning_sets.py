"""The conditioning sets of Vecchia's (1988) approximation, in which each datum depends on a few earlier ones.

In a random order the first data are far apart and the last are close together, so the sets cover every scale (Guinness,
2018).
"""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...core.geometry import Points
from ...core.progress import Progress, silent
from ...core.ties import lots

ABSENT = -1  # marks an empty place in a row of neighbours
# Each search tree holds this multiple of the data before its first target, so that at least four in five of the points
# in it are earlier ones.
_GROWTH = 1.25
# A datum and so many neighbours are in line, as down a hole, if their width is below this share of their length. Both
# are judgements.
_IN_LINE = 3
_STRAIGHT = 0.15
# The total weight of the targets in line: a share of the number of other targets, and at least so much. With any share
# from 0.03 to 0.3, the assays of the Tom zinc deposit give its strike. At full weight they give a direction at right
# angles to it. The least weight is a judgement, for data that are nearly all in line.
_DOWN_HOLE_SHARE = 0.3
_LEAST_DOWN_HOLE_WEIGHT = 300
_NUDGE = 1e-6  # as a share of the data's extent; far above rounding errors and far below any spacing of data
_PIECE = 20_000  # searches between two reports of progress, at which a run can be stopped


def random_order(points: Points) -> NDArray[np.intp]:
    """Return a pseudo-random permutation that depends on the coordinates alone, and not on the order of the rows."""
    by_place = np.lexsort(points.T)
    shuffle = np.argsort(lots(np.arange(len(points))))
    return by_place[shuffle]


def spread_over_scales(count: int, most: int) -> NDArray[np.intp]:
    """Return at most `most` positions in the order: all the early ones, and then ever fewer, as later ones add less."""
    if count <= most:
        return np.arange(count)
    half = most // 2
    later = np.geomspace(half, count - 1, half).round()
    return np.concatenate([np.arange(half), later]).astype(np.intp)


def earlier_neighbours(
    points: Points, targets: NDArray[np.intp], count: int, progress: Progress = silent
) -> NDArray[np.int32]:
    """Return a row for each target: its nearest earlier points from the furthest to the nearest, and then itself.

    `targets` must be in rising order. A row with too few points starts with `ABSENT`.
    """
    points = _without_ties(points)
    members = np.full((targets.size, count + 1), ABSENT, np.int32)
    members[:, -1] = targets
    first = 0
    while first < targets.size:
        known = min(max(int(_GROWTH * targets[first]), 2 * count), len(points))
        last = min(int(np.searchsorted(targets, known)), first + _PIECE)
        batch = targets[first:last]
        _, nearest = cKDTree(points[:known]).query(points[batch], min(2 * count, known))
        nearest = nearest.reshape(batch.size, -1)
        earlier = nearest < batch[:, None]
        rank = earlier.cumsum(axis=1)
        row, column = np.nonzero(earlier & (rank <= count))
        members[first + row, count - rank[row, column]] = nearest[row, column]
        first = last
        progress(first / targets.size)
    return members


def down_hole_weights(points: Points, targets: NDArray[np.intp]) -> NDArray[np.float64]:
    """Return a weight for each target's likelihood, which is below 1 where its nearest earlier points are in line.

    Close samples down the holes are most of the data, and some holes are noisier than others. At full weight the
    direction of the noisy holes would be taken for the direction of least continuity, whatever the pairs between holes
    say.
    """
    members = earlier_neighbours(points, targets, _IN_LINE)
    near = points[members] - points[members].mean(axis=1, keepdims=True)
    eigenvalues = np.linalg.eigvalsh(near.swapaxes(1, 2) @ near)
    is_straight = eigenvalues[:, 1] < _STRAIGHT**2 * eigenvalues[:, 2]
    in_line = (members[:, 0] != ABSENT) & is_straight
    total_weight = max(_LEAST_DOWN_HOLE_WEIGHT, _DOWN_HOLE_SHARE * np.count_nonzero(~in_line))
    weight = min(1.0, total_weight / max(in_line.sum(), 1))
    return np.where(in_line, weight, 1.0)


def nearest_data(points: Points, targets: Points, count: int) -> NDArray[np.int32]:
    """Return rows like those of `earlier_neighbours` for new targets, which are numbered after the points."""
    _, nearest = cKDTree(_without_ties(points)).query(targets, min(count, len(points)))
    furthest_first = nearest.reshape(len(targets), -1)[:, ::-1]
    numbers = len(points) + np.arange(len(targets))
    return np.ascontiguousarray(np.column_stack([furthest_first, numbers]), np.int32)


def _without_ties(points: Points) -> Points:
    """Move the points very slightly, so that rounding does not choose among equally near neighbours on a grid."""
    nudge = _NUDGE * np.ptp(points, axis=0).max()
    return points + nudge * lots(np.arange(points.size)).reshape(points.shape)
