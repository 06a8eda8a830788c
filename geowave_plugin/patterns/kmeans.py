"""Classification of the reduced patterns by k-means (eq. 6).

The algorithm is written out here, with sums in a fixed order. A library's matrix products round differently from one
BLAS to the next, and one changed class would change every realisation.

`argmin`, which picks the nearest centroid, also picks the cheapest pattern in the refined variant.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from numba.extending import intrinsic
from numpy.typing import NDArray

from ..core.jit import helper, inline, kernel
from ..core.progress import Progress, part

_WORK_BETWEEN_REPORTS = 2**28  # Multiplications between progress reports. It does not affect the result.


def fit(features: NDArray[np.float32], classes: int, rounds: int, progress: Progress) -> NDArray[np.float32]:
    """Return the centroids as (features, classes), after at most `rounds` iterations of Lloyd's algorithm.

    They start at the first distinct rows of `features`, so the rows must be in random order.
    """
    distinct: dict[bytes, int] = {}
    for row in range(len(features)):
        distinct.setdefault(features[row].tobytes(), row)
        if len(distinct) == classes:
            break
    centroids = np.ascontiguousarray(features[list(distinct.values())].T)
    labels = np.full(len(features), -1)
    for done in range(rounds):
        before = labels
        this_round = part(progress, done / rounds, (done + 1) / rounds)
        labels = assign(features, centroids, this_round)
        if np.array_equal(before, labels):
            break
        sums = np.zeros(centroids.shape[::-1])
        _add_by_class(features, labels, sums)
        counts = np.bincount(labels, minlength=len(sums))
        means = sums.T / np.maximum(counts, 1)
        centroids = np.where(counts > 0, means, centroids).astype(np.float32, order="C")
    return centroids


def assign(features: NDArray[np.float32], centroids: NDArray[np.float32], progress: Progress) -> NDArray[np.int64]:
    """Return the class of the centroid that is nearest to each row."""
    labels = np.empty(len(features), np.int64)
    scratch = np.empty((2, centroids.shape[1]), np.float32)
    nonzero = np.empty(len(centroids), np.int64)
    step = max(_WORK_BETWEEN_REPORTS // centroids.size, 1)
    for first in range(0, len(features), step):
        progress(first / len(features))
        rows = slice(first, first + step)
        _assign(features[rows], centroids, scratch, nonzero, labels[rows])
    return labels


@kernel
def _assign(
    features: NDArray[np.float32],
    centroids: NDArray[np.float32],
    scratch: NDArray[np.float32],
    nonzero: NDArray[np.int64],
    labels: NDArray[np.int64],
) -> None:
    # |x - c|^2 = |x|^2 + |c|^2 - 2 x.c. The first term is the same for every class, and the last skips the zeros of x.
    n_features, classes = centroids.shape
    norms = scratch[0]
    scores = scratch[1]
    two = np.float32(2)
    for label in range(classes):
        norms[label] = 0
        for feature in range(n_features):
            norms[label] += centroids[feature, label] * centroids[feature, label]
    for row in range(labels.size):
        for label in range(classes):
            scores[label] = norms[label]
        x = features[row]
        count = 0
        for feature in range(n_features):
            nonzero[count] = feature
            count += x[feature] != 0  # without a branch, as the zeros fall at random
        for k in range(0, count - 3, 4):  # four at a time, to spare loads and stores
            a = centroids[nonzero[k]]
            b = centroids[nonzero[k + 1]]
            c = centroids[nonzero[k + 2]]
            d = centroids[nonzero[k + 3]]
            wa = two * x[nonzero[k]]
            wb = two * x[nonzero[k + 1]]
            wc = two * x[nonzero[k + 2]]
            wd = two * x[nonzero[k + 3]]
            for label in range(classes):
                scores[label] = scores[label] - wa * a[label] - wb * b[label] - wc * c[label] - wd * d[label]
        for k in range(count - count % 4, count):
            a = centroids[nonzero[k]]
            wa = two * x[nonzero[k]]
            for label in range(classes):
                scores[label] -= wa * a[label]
        labels[row] = argmin(scores)


@kernel
def _add_by_class(features: NDArray[np.float32], labels: NDArray[np.int64], sums: NDArray[np.float64]) -> None:
    for row in range(labels.size):
        for feature in range(features.shape[1]):
            sums[labels[row], feature] += features[row, feature]


@intrinsic
def _bits(_: object, value: object) -> tuple[object, Callable[..., object]]:
    """Reinterpret a float32 as an int32."""

    def generate(context: Any, builder: Any, signature: object, arguments: Sequence[object]) -> object:
        return builder.bitcast(arguments[0], context.get_value_type(numba.int32))

    return numba.int32(numba.float32), generate


@inline
def _sort_key(value: np.float32) -> np.int32:
    """Return an integer that sorts as the float does. LLVM vectorises the minimum of integers but not of floats."""
    bits = _bits(value)  # type: ignore[call-arg]
    return np.int32(bits ^ ((bits >> 31) & 0x7FFFFFFF))


@helper
def argmin(costs: NDArray[np.float32]) -> int:
    """Return the index of the least cost, or of the first one if several tie."""
    least = np.int32(0x7FFFFFFF)
    first = np.int32(costs.size)
    for place in range(costs.size):
        least = min(least, _sort_key(costs[place]))
    for place in range(costs.size):
        is_least = _sort_key(costs[place]) == least
        first = min(first, np.int32(place if is_least else costs.size))
    return int(np.int64(first))
