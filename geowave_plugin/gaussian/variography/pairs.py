"""Sums over the pairs of values in lag classes, from scattered points or from a grid.

A pair's first point is its tail and its second its head. Each class has `WIDTH` sums, indexed by the constants below,
from which `experimental` computes variograms, covariances and correlograms.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Points, places
from ...core.jit import float_helper, float_kernel
from ...core.progress import Progress
from ...core.threads import in_pieces, thread_count
from ...core.variable import Values
from ..lattice import Lattice

COUNT, SQUARED_DIFFERENCE, TAIL, HEAD, TAIL_SQUARED, HEAD_SQUARED, DISTANCE = range(7)
MOMENTS = slice(7, 16)  # of the lag vector, as 3 x 3
WIDTH = 16

_MOST_PAIRS = 300_000_000  # beyond so many pairs the tails are a random sample; a limit on time, by judgement
_MOST_TAILS = 200_000  # the same limit on a grid, where each tail has one pair for each lag


class Cones(NamedTuple):
    """The tolerances of directional variograms.

    Class k of a direction holds the lags whose length is within `slack` of k * `lag`, whose angle to the direction has
    at least this `cosine`, and which lie within `bandwidth` of its line and within `thickness` above or below it.
    """

    directions: Values  # unit vectors, as rows
    cosine: float
    bandwidth: float
    uppers: Values  # unit vectors across the directions, in their upright planes
    thickness: float
    lag: float
    slack: float


def in_cones(points: Points, values: Values, cones: Cones, n_classes: int, progress: Progress) -> Values:
    """Return the sums with the shape (direction, class, sum). A pair counts once, with its head along the direction."""
    reach = (n_classes - 1) * cones.lag + cones.slack
    shape = (len(cones.directions), n_classes)
    return _over_pairs(_add_cones, points, values, reach, cones, shape, progress)


def in_squares(points: Points, values: Values, axes: Values, lag: float, count: int, progress: Progress) -> Values:
    """Return the sums of a variogram map, with the shape (first axis, second axis, sum).

    Lags run from -count to count along both axes, and pairs lie within half a lag of their plane.
    """
    scaled_axes = np.ascontiguousarray(axes / lag)
    reach = (count + 0.5) * lag * 3**0.5
    side = 2 * count + 1
    return _over_pairs(_add_squares, points, values, reach, scaled_axes, (side, side), progress)


def at_offsets(lattice: Lattice, values: Values, offsets: NDArray[np.int64], progress: Progress) -> Values:
    """Return the sums with the shape (offset, sum), for a flat grid array in which NaN marks a missing value."""
    tails = _sample(np.flatnonzero(~np.isnan(values)), _MOST_TAILS)
    at = places(tails, lattice.shape)
    sums = np.zeros((len(offsets), WIDTH))

    def work(piece: slice) -> None:
        _add_offsets(at, values, lattice.shape, offsets[piece], offsets[piece] @ lattice.steps, sums[piece])

    in_pieces(work, len(offsets), 50, thread_count(None), progress)
    return sums


def _sample(items: NDArray, most: int) -> NDArray:
    if items.size <= most:
        return items
    return np.sort(np.random.default_rng(0).choice(items, most, replace=False))


def _over_pairs(
    add: Callable[..., None],
    points: Points,
    values: Values,
    reach: float,
    classes: Cones | Values,
    shape: tuple[int, int],
    progress: Progress,
) -> Values:
    """Run a kernel over the pairs. Points are sorted along their longest extent, so a tail's heads are consecutive."""
    along = points[:, np.ptp(points, axis=0).argmax()]
    order = np.argsort(along, kind="stable")
    points = points[order] - points.mean(axis=0)
    values = values[order]
    ends = np.searchsorted(along[order], along[order] + reach, "right")
    heads_per_tail = max(float(np.mean(ends - np.arange(ends.size))), 1)
    tails = _sample(np.arange(ends.size), int(_MOST_PAIRS / heads_per_tail))

    def work(piece: slice) -> Values:
        sums = np.zeros((*shape, WIDTH))
        add(points, values, tails[piece], ends, reach, classes, sums)
        return sums

    tails_per_piece = int(1e7 / heads_per_tail) + 1
    pieces = in_pieces(work, tails.size, tails_per_piece, thread_count(None), progress)
    return np.sum(pieces, axis=0)


@float_helper
def _add(sums: Values, tail: float, head: float, x: float, y: float, z: float) -> None:
    """Add one pair to a class, given its two values and its lag."""
    sums[COUNT] += 1
    sums[SQUARED_DIFFERENCE] += (head - tail) ** 2
    sums[TAIL] += tail
    sums[HEAD] += head
    sums[TAIL_SQUARED] += tail * tail
    sums[HEAD_SQUARED] += head * head
    sums[DISTANCE] += math.sqrt(x * x + y * y + z * z)
    for row, along in enumerate((x, y, z)):
        sums[7 + 3 * row] += along * x
        sums[8 + 3 * row] += along * y
        sums[9 + 3 * row] += along * z


@float_kernel
def _add_cones(
    points: Points, values: Values, tails: Iterable[int], ends: NDArray, reach: float, cones: Cones, sums: Values
) -> None:
    units = cones.directions
    uppers = cones.uppers
    for tail in tails:
        for head in range(tail + 1, ends[tail]):
            x = points[head, 0] - points[tail, 0]
            y = points[head, 1] - points[tail, 1]
            z = points[head, 2] - points[tail, 2]
            square = x * x + y * y + z * z
            if square > reach * reach or square == 0:
                continue
            length = math.sqrt(square)
            first = max(math.floor((length - cones.slack) / cones.lag) + 1, 0)
            last = min(math.floor((length + cones.slack) / cones.lag), sums.shape[1] - 1)
            for direction in range(len(units)):
                along = x * units[direction, 0] + y * units[direction, 1] + z * units[direction, 2]
                if abs(along) < cones.cosine * length or square - along * along > cones.bandwidth**2:
                    continue
                above = x * uppers[direction, 0] + y * uppers[direction, 1] + z * uppers[direction, 2]
                if abs(above) > cones.thickness:
                    continue
                start = values[tail] if along >= 0 else values[head]
                end = values[head] if along >= 0 else values[tail]
                for rank in range(first, last + 1):
                    _add(sums[direction, rank], start, end, x, y, z)


@float_kernel
def _add_squares(
    points: Points, values: Values, tails: Iterable[int], ends: NDArray, reach: float, axes: Values, sums: Values
) -> None:
    count = len(sums) // 2
    for tail in tails:
        for head in range(tail + 1, ends[tail]):
            x = points[head, 0] - points[tail, 0]
            y = points[head, 1] - points[tail, 1]
            z = points[head, 2] - points[tail, 2]
            off_plane = x * axes[2, 0] + y * axes[2, 1] + z * axes[2, 2]
            if abs(off_plane) > 0.5 or (x == 0 and y == 0 and z == 0):
                continue
            i = round(x * axes[0, 0] + y * axes[0, 1] + z * axes[0, 2])
            j = round(x * axes[1, 0] + y * axes[1, 1] + z * axes[1, 2])
            if abs(i) <= count and abs(j) <= count:
                _add(sums[count + i, count + j], values[tail], values[head], x, y, z)
                _add(sums[count - i, count - j], values[head], values[tail], x, y, z)


@float_kernel
def _add_offsets(tails: NDArray, values: Values, shape: tuple, offsets: NDArray, lags: Values, sums: Values) -> None:
    nx, ny, nz = shape
    for which in range(len(offsets)):
        dx = offsets[which, 0]
        dy = offsets[which, 1]
        dz = offsets[which, 2]
        for tail in range(len(tails)):
            x = tails[tail, 0]
            y = tails[tail, 1]
            z = tails[tail, 2]
            if 0 <= x + dx < nx and 0 <= y + dy < ny and 0 <= z + dz < nz:
                head = values[x + dx + nx * (y + dy + ny * (z + dz))]
                if not math.isnan(head):
                    value = values[x + nx * (y + ny * z)]
                    _add(sums[which], value, head, lags[which, 0], lags[which, 1], lags[which, 2])
