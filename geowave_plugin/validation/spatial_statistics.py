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
    return (
        items
        if len(items) <= most
        else items[np.sort(np.random.default_rng(0).choice(len(items), most, replace=False))]
    )


def pairs(box: NDArray, axis: int, lags: Sequence[int]) -> Iterator[tuple[NDArray, NDArray]]:
    """Yield, for each lag, the tail and head values of the pairs in which both are present."""
    along = np.moveaxis(box, axis, 0)
    lines = np.argwhere(np.count_nonzero(~np.isnan(along), axis=0) > 1)
    along = along[(slice(None), *_subsample(lines, _MOST_CELLS // len(along) + 1).T)]
    for lag in lags:
        tail = along[:-lag]
        head = along[lag:]
        both = ~np.isnan(tail + head)
        yield tail[both], head[both]


def variogram(box: Box, axis: int, lags: Sequence[int], fewest: int = 1) -> NDArray[np.float64]:
    """Return gamma(h) = mean((z(u) - z(u + h))^2) / 2, or NaN at a lag with fewer than `fewest` pairs."""
    return np.array(
        [np.mean((tail - head) ** 2) / 2 if tail.size >= fewest else np.nan for tail, head in pairs(box, axis, lags)]
    )


def transitions(classes: Box, count: int, axis: int, lags: Sequence[int], fewest: int = 1) -> NDArray[np.float64]:
    """Return the joint probability of each tail class and head class, as (lags, tail, head)."""
    shares = np.full((len(lags), count, count), np.nan)
    for row, (tail, head) in enumerate(pairs(classes, axis, lags)):
        if tail.size >= fewest:
            shares[row].flat = np.bincount((tail * count + head).astype(np.intp), minlength=count**2) / tail.size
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
    centred = np.pad(
        box - np.nanmean(box), [(0, reach[axes.index(a)] if a in axes else 0) for a in range(3)], constant_values=np.nan
    )
    anchors = np.column_stack(
        np.unravel_index(_subsample(np.flatnonzero(~np.isnan(centred)), _MOST_CELLS // 2), centred.shape)
    )
    first, second = (
        np.array([centred[tuple((anchors + lag * np.eye(3, dtype=int)[axis]).T)] for lag in range(most + 1)])
        for axis, most in zip(axes, reach, strict=True)
    )
    counts = (~np.isnan(first)).astype(float) @ (~np.isnan(second)).T
    return np.nan_to_num(first * first[0]) @ np.nan_to_num(second).T / np.where(counts, counts, np.nan)


def pattern_counts(classes: Box, count: int, window: Sequence[int], stride: int) -> dict[int, int]:
    """Count each pattern of classes in a window whose cells are `stride` apart. A pattern's key is an integer."""
    positions = [max(size - (side - 1) * stride, 0) for size, side in zip(classes.shape, window, strict=True)]
    firsts = np.unravel_index(_subsample(np.arange(np.prod(positions)), 4 * _MOST_CELLS), np.maximum(positions, 1))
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
    return float(
        np.nan_to_num(
            jensenshannon(*([counts.get(pattern, 0) for pattern in patterns] for counts in (first, second)), 2)
        )
        ** 2
    )


def connectivity(
    inside: NDArray[np.bool_], lags: dict[int, Sequence[int]]
) -> tuple[int, dict[int, NDArray[np.float64]]]:
    """Return the number of face-connected bodies, and the connectivity function along each axis.

    That function is the probability that two cells which are both `inside`, a lag apart, belong to the same body.
    """
    labels, bodies = ndimage.label(inside)
    labels = np.where(inside, labels, np.nan)
    functions = {
        axis: np.array(
            [np.mean(tail == head) if tail.size else np.nan for tail, head in pairs(labels, axis, axis_lags)]
        )
        for axis, axis_lags in lags.items()
    }
    return bodies, functions
