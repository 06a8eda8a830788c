"""Spatial statistics of one (x, y, z) array, in which NaN is absent.

Arrays of classes hold 0, 1, ... as floats. Lags count cells along a grid axis. A large array is sampled.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial.distance import jensenshannon

Box = NDArray[np.float64]

_MOST_CELLS = 250_000


def _some(items: NDArray, most: int) -> NDArray:
    """All the items, or a sample that is the same every time."""
    return (
        items
        if len(items) <= most
        else items[np.sort(np.random.default_rng(0).choice(len(items), most, replace=False))]
    )


def pairs(box: NDArray, axis: int, lags: Sequence[int]) -> Iterator[tuple[NDArray, NDArray]]:
    """For each lag, the tails and heads of the pairs of which both are present."""
    along = np.moveaxis(box, axis, 0)
    lines = np.argwhere(np.count_nonzero(~np.isnan(along), axis=0) > 1)
    along = along[(slice(None), *_some(lines, _MOST_CELLS // len(along) + 1).T)]
    for lag in lags:
        tail, head = along[:-lag], along[lag:]
        both = ~np.isnan(tail + head)
        yield tail[both], head[both]


def variogram(box: Box, axis: int, lags: Sequence[int], fewest: int = 1) -> NDArray[np.float64]:
    """Half the mean squared difference, or NaN at a lag with too few pairs."""
    return np.array(
        [np.mean((tail - head) ** 2) / 2 if tail.size >= fewest else np.nan for tail, head in pairs(box, axis, lags)]
    )


def transitions(classes: Box, count: int, axis: int, lags: Sequence[int], fewest: int = 1) -> NDArray[np.float64]:
    """The share of pairs that go from each class to each, as (lags, tail, head)."""
    shares = np.full((len(lags), count, count), np.nan)
    for row, (tail, head) in enumerate(pairs(classes, axis, lags)):
        if tail.size >= fewest:
            shares[row].flat = np.bincount((tail * count + head).astype(np.intp), minlength=count**2) / tail.size
    return shares


def indicator_variograms(
    classes: Box, count: int, axis: int, lags: Sequence[int], fewest: int = 1
) -> NDArray[np.float64]:
    """(lags, class, class): each indicator's variogram on the diagonal, and their cross-variograms off it."""
    shares = transitions(classes, count, axis, lags, fewest)
    both_ways = (shares + shares.transpose(0, 2, 1)) / 2
    return both_ways.sum(axis=2)[..., None] * np.eye(count) - both_ways


def cumulant_map(box: Box, axes: Sequence[int], reach: Sequence[int]) -> NDArray[np.float64]:
    """The third-order cumulant of an L: a cell, one i along the first axis, and one j along the second."""
    centred = np.pad(
        box - np.nanmean(box), [(0, reach[axes.index(a)] if a in axes else 0) for a in range(3)], constant_values=np.nan
    )
    anchors = np.column_stack(
        np.unravel_index(_some(np.flatnonzero(~np.isnan(centred)), _MOST_CELLS // 2), centred.shape)
    )
    first, second = (
        np.array([centred[tuple((anchors + lag * np.eye(3, dtype=int)[axis]).T)] for lag in range(most + 1)])
        for axis, most in zip(axes, reach, strict=True)
    )
    counts = (~np.isnan(first)).astype(float) @ (~np.isnan(second)).T
    return np.nan_to_num(first * first[0]) @ np.nan_to_num(second).T / np.where(counts, counts, np.nan)


def pattern_counts(classes: Box, count: int, window: Sequence[int], stride: int) -> dict[int, int]:
    """How often each arrangement of classes fills a window whose cells are `stride` apart."""
    room = [max(size - (side - 1) * stride, 0) for size, side in zip(classes.shape, window, strict=True)]
    firsts = np.unravel_index(_some(np.arange(np.prod(room)), 4 * _MOST_CELLS), np.maximum(room, 1))
    keys, whole = np.zeros(firsts[0].size, np.uint64), np.ones(firsts[0].size, bool)
    for corner in np.ndindex(*window):
        cells = classes[tuple(first + step * stride for first, step in zip(firsts, corner, strict=True))]
        whole &= ~np.isnan(cells)
        keys = keys * np.uint64(count | 1) + np.nan_to_num(cells).astype(np.uint64)  # past 2^64 it wraps, as a hash
    kinds, counts = np.unique(keys[whole], return_counts=True)
    return dict(zip(kinds.tolist(), counts.tolist(), strict=True))


def divergence(first: dict[int, int], second: dict[int, int]) -> float:
    """The Jensen-Shannon divergence of two histograms in bits: 0 if alike, 1 if they share nothing."""
    if not first or not second:
        return np.nan
    kinds = list(first.keys() | second.keys())
    return float(
        np.nan_to_num(jensenshannon(*([counts.get(kind, 0) for kind in kinds] for counts in (first, second)), 2)) ** 2
    )


def connectivity(
    inside: NDArray[np.bool_], lags: dict[int, Sequence[int]]
) -> tuple[int, dict[int, NDArray[np.float64]]]:
    """The number of bodies joined by faces, and by axis the chance that two of their cells a lag apart are in one."""
    labels, bodies = ndimage.label(inside)
    labels = np.where(inside, labels, np.nan)
    chances = {
        axis: np.array([np.mean(tail == head) if tail.size else np.nan for tail, head in pairs(labels, axis, own)])
        for axis, own in lags.items()
    }
    return bodies, chances
