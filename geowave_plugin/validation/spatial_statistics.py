"""Spatial statistics of one (x, y, z) array, in which NaN is absent.

Arrays of classes hold 0, 1, ... as floats. Lags count cells along a grid axis. A large array is sampled.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial.distance import jensenshannon

Box = NDArray[np.float64]

_MOST_CELLS = 250_000  # Larger arrays are sampled to about this size. It trades run time against sampling error.


def _subsample(items: NDArray, most: int) -> NDArray:
    """Return all the items, or a random sample of `most` of them that is the same in every run."""
    if len(items) <= most:
        return items
    chosen = np.random.default_rng(0).choice(len(items), most, replace=False)
    return items[np.sort(chosen)]


def pairs(box: NDArray, axis: int, lags: Sequence[int]) -> Iterator[tuple[NDArray, NDArray]]:
    """Yield, for each lag, the tail and head values of the pairs in which both are present."""
    along = np.moveaxis(box, axis, 0)
    lines = np.argwhere(np.count_nonzero(~np.isnan(along), axis=0) > 1)
    lines = _subsample(lines, _MOST_CELLS // len(along) + 1)
    along = along[:, lines[:, 0], lines[:, 1]]
    for lag in lags:
        tail = along[:-lag]
        head = along[lag:]
        both = ~np.isnan(tail + head)
        yield tail[both], head[both]


def variogram(box: Box, axis: int, lags: Sequence[int], fewest: int = 1) -> NDArray[np.float64]:
    """Return gamma(h) = mean((z(u) - z(u + h))^2) / 2, or NaN at a lag with fewer than `fewest` pairs."""
    gamma = np.full(len(lags), np.nan)
    for row, (tail, head) in enumerate(pairs(box, axis, lags)):
        if tail.size >= fewest:
            gamma[row] = np.mean((tail - head) ** 2) / 2
    return gamma


def transitions(classes: Box, count: int, axis: int, lags: Sequence[int], fewest: int = 1) -> NDArray[np.float64]:
    """Return the joint probability of each tail class and head class, as (lags, tail, head)."""
    shares = np.full((len(lags), count, count), np.nan)
    for row, (tail, head) in enumerate(pairs(classes, axis, lags)):
        if tail.size >= fewest:
            pair = (tail * count + head).astype(np.intp)
            shares[row].flat = np.bincount(pair, minlength=count**2) / tail.size
    return shares


def indicator_variograms(
    classes: Box, count: int, axis: int, lags: Sequence[int], fewest: int = 1
) -> NDArray[np.float64]:
    """Return the indicator variograms and cross-variograms, as (lags, class, class).

    With P the joint probabilities of `transitions`, averaged over both directions,

        gamma_ab = -P_ab for a != b, and gamma_aa = sum of P_ab over b != a
    """
    shares = transitions(classes, count, axis, lags, fewest)
    both_ways = (shares + shares.transpose(0, 2, 1)) / 2
    return both_ways.sum(axis=2)[..., None] * np.eye(count) - both_ways


def cumulant_map(box: Box, axes: Sequence[int], reach: Sequence[int]) -> NDArray[np.float64]:
    """Return the third-order cumulant for an L-shaped template, as a map over its two lags i and j.

        c(i, j) = mean(r(u) r(u + i e1) r(u + j e2))

    r is the value less its mean, and e1 and e2 are steps of one cell along the two `axes`.
    """
    padding = [(0, 0)] * 3
    for axis, most in zip(axes, reach, strict=True):
        padding[axis] = (0, most)
    centred = np.pad(box - np.nanmean(box), padding, constant_values=np.nan)
    cells = _subsample(np.flatnonzero(~np.isnan(centred)), _MOST_CELLS // 2)
    anchors = np.column_stack(np.unravel_index(cells, centred.shape))

    def arm(axis: int, most: int) -> NDArray[np.float64]:
        """Return r at each lag from each anchor, as (lags, anchors)."""
        step = np.eye(3, dtype=int)[axis]
        return np.array([centred[tuple((anchors + lag * step).T)] for lag in range(most + 1)])

    first = arm(axes[0], reach[0])
    second = arm(axes[1], reach[1])
    counts = (~np.isnan(first)).astype(float) @ (~np.isnan(second)).T
    sums = np.nan_to_num(first * first[0]) @ np.nan_to_num(second).T
    return sums / np.where(counts, counts, np.nan)


def pattern_counts(classes: Box, count: int, window: Sequence[int], stride: int) -> dict[int, int]:
    """Count each pattern of classes in a window whose cells are `stride` apart. A pattern's key is an integer."""
    positions = [max(size - (side - 1) * stride, 0) for size, side in zip(classes.shape, window, strict=True)]
    chosen = _subsample(np.arange(np.prod(positions)), 4 * _MOST_CELLS)
    firsts = np.unravel_index(chosen, np.maximum(positions, 1))
    keys = np.zeros(firsts[0].size, np.uint64)
    complete = np.ones(firsts[0].size, bool)
    for corner in np.ndindex(*window):
        cells = classes[tuple(first + step * stride for first, step in zip(firsts, corner, strict=True))]
        complete &= ~np.isnan(cells)
        keys = keys * np.uint64(count | 1) + np.nan_to_num(cells).astype(np.uint64)  # past 2^64 it wraps, as a hash
    patterns, counts = np.unique(keys[complete], return_counts=True)
    return dict(zip(patterns.tolist(), counts.tolist(), strict=True))


def divergence(first: dict[int, int], second: dict[int, int]) -> float:
    """Return the Jensen-Shannon divergence of two histograms in bits: 0 if they are equal, and 1 if disjoint."""
    if not first or not second:
        return np.nan
    patterns = list(first.keys() | second.keys())
    first_counts = [first.get(pattern, 0) for pattern in patterns]
    second_counts = [second.get(pattern, 0) for pattern in patterns]
    distance = np.nan_to_num(jensenshannon(first_counts, second_counts, base=2))
    return float(distance**2)


def connectivity(
    inside: NDArray[np.bool_], lags: dict[int, Sequence[int]]
) -> tuple[int, dict[int, NDArray[np.float64]]]:
    """Return the number of face-connected bodies, and the connectivity function along each axis.

    That function is the probability that two cells which are both `inside`, a lag apart, belong to the same body.
    """
    labels, bodies = ndimage.label(inside)
    labels = np.where(inside, labels, np.nan)
    functions = {}
    for axis, axis_lags in lags.items():
        shares = [np.mean(tail == head) if tail.size else np.nan for tail, head in pairs(labels, axis, axis_lags)]
        functions[axis] = np.array(shares)
    return bodies, functions
