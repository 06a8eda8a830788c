"""k-means classes (eq. 6).

It is written out, with sums in a fixed order, because a library's matrix products round differently
from one BLAS to the next, and one changed class would change every realisation.
"""

import numpy as np
from numpy.typing import NDArray

from ..core.jit import kernel
from ..core.progress import Progress, part
from .nearest import argmin

_WORK_BETWEEN_REPORTS = 2**28


def fit(features: NDArray[np.float32], classes: int, rounds: int, progress: Progress) -> NDArray[np.float32]:
    """Centroids as (features, classes). They start at the first distinct rows, which must be in random order."""
    distinct: dict[bytes, int] = {}
    for row in range(len(features)):
        distinct.setdefault(features[row].tobytes(), row)
        if len(distinct) == classes:
            break
    centroids = np.ascontiguousarray(features[list(distinct.values())].T)
    labels = np.full(len(features), -1)
    for done in range(rounds):
        before, labels = labels, assign(features, centroids, part(progress, done / rounds, (done + 1) / rounds))
        if np.array_equal(before, labels):
            break
        sums = np.zeros(centroids.shape[::-1])
        _add_by_class(features, labels, sums)
        counts = np.bincount(labels, minlength=len(sums))
        centroids = np.where(counts > 0, sums.T / np.maximum(counts, 1), centroids).astype(np.float32, order="C")
    return centroids


def assign(features: NDArray[np.float32], centroids: NDArray[np.float32], progress: Progress) -> NDArray[np.int64]:
    """The nearest centroid to each row."""
    labels = np.empty(len(features), np.int64)
    scratch = np.empty((2, centroids.shape[1]), np.float32)
    held = np.empty(len(centroids), np.int64)
    step = max(_WORK_BETWEEN_REPORTS // centroids.size, 1)
    for first in range(0, len(features), step):
        progress(first / len(features))
        _assign(features[first : first + step], centroids, scratch, held, labels[first : first + step])
    return labels


@kernel
def _assign(
    features: NDArray[np.float32],
    centroids: NDArray[np.float32],
    scratch: NDArray[np.float32],
    held: NDArray[np.int64],
    labels: NDArray[np.int64],
) -> None:
    # |x - c|^2 = |x|^2 + |c|^2 - 2 x.c, and in the last term the indicators that a pattern lacks cost nothing.
    n_features, classes = centroids.shape
    norms, scores, two = scratch[0], scratch[1], np.float32(2)
    for label in range(classes):
        norms[label] = 0
        for feature in range(n_features):
            norms[label] += centroids[feature, label] * centroids[feature, label]
    for row in range(labels.size):
        for label in range(classes):
            scores[label] = norms[label]
        own, count = features[row], 0
        for feature in range(n_features):
            held[count], count = feature, count + (own[feature] != 0)
        for k in range(0, count - 3, 4):  # four at a time, to spare loads and stores
            a, b, c, d = centroids[held[k]], centroids[held[k + 1]], centroids[held[k + 2]], centroids[held[k + 3]]
            wa, wb, wc, wd = two * own[held[k]], two * own[held[k + 1]], two * own[held[k + 2]], two * own[held[k + 3]]
            for label in range(classes):
                scores[label] = scores[label] - wa * a[label] - wb * b[label] - wc * c[label] - wd * d[label]
        for k in range(count - count % 4, count):
            a, wa = centroids[held[k]], two * own[held[k]]
            for label in range(classes):
                scores[label] -= wa * a[label]
        labels[row] = argmin(scores)


@kernel
def _add_by_class(features: NDArray[np.float32], labels: NDArray[np.int64], sums: NDArray[np.float64]) -> None:
    for row in range(labels.size):
        for feature in range(features.shape[1]):
            sums[labels[row], feature] += features[row, feature]
