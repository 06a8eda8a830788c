"""Simple kriging about a mean of 0, and ordinary kriging.

Ordinary kriging is done as simple kriging of the differences from the first datum, whose covariances are

    Cov(Z_i - Z_0, Z_j - Z_0) = gamma(i, 0) + gamma(j, 0) - gamma(i, j).

They follow from the variogram alone and are positive definite, so one solver serves both kinds, and also models without
a sill.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg
from scipy.spatial import cKDTree

from ..core import memory
from ..core.geometry import Points
from ..core.jit import float_helper, float_kernel
from ..core.progress import Progress, parts
from ..core.threads import in_pieces
from ..core.variable import Values
from .linear_algebra import JITTER, cholesky, solve, whiten
from .variogram import Variogram
from .variogram_array import Terms, gamma_matrix, gamma_of_pair, remoteness, terms_of

NEAREST = 32  # data in a moving neighbourhood, by default; a judgement between accuracy and time


@dataclass(frozen=True)
class Global:
    """Kriging with all the data in one system.

    `anchor` holds the sill for simple kriging, and the variogram between the first datum and the others for ordinary.
    """

    terms: Terms
    points: Points
    ordinary: bool
    anchor: Values
    factor: Values

    @classmethod
    def of(cls, model: Variogram, points: Points, ordinary: bool, progress: Progress) -> "Global":
        work = f"Kriging with all of {len(points):,} data at once"
        memory.require(12 * len(points) ** 2, work, "Give a smaller number of neighbours.")
        terms = terms_of(model)
        gammas = gamma_matrix(terms, points, points)
        if ordinary:
            anchor = gammas[1:, :1].copy()
            matrix = gammas[1:, 1:]
        else:
            anchor = np.full((len(points), 1), model.sill)
            matrix = gammas
        np.subtract(anchor, matrix, out=matrix)
        if ordinary:
            matrix += anchor.T
        factor = cholesky(matrix, anchor.max(initial=0), progress)
        return cls(terms, points, ordinary, anchor, factor)

    @property
    def piece(self) -> int:
        """The number of targets to krige at a time, which bounds the memory and the time between progress reports."""
        return min(4_000_000 // len(self.points), 4_000_000_000 // len(self.points) ** 2) + 1

    def dual(self, values: Values) -> tuple[float, Values]:
        """Return the dual form of kriging: estimate(x) = constant - sum of weight[i] * gamma(x, datum i)."""
        side = values[1:] - values[0] if self.ordinary else values
        dual_weights = linalg.cho_solve((self.factor.T, False), side, check_finite=False) if side.size else side
        constant = float(dual_weights @ self.anchor[:, 0])
        if self.ordinary:
            return constant + values[0], np.append(-dual_weights.sum(), dual_weights)
        return constant, dual_weights

    def krige(self, values: Values, targets: Points) -> tuple[Values, Values]:
        """Return the kriging estimates and variances at the targets."""
        gammas = gamma_matrix(self.terms, self.points, targets)
        constant, dual_weights = self.dual(values)
        if self.ordinary:
            covariances = self.anchor + gammas[0] - gammas[1:]
            prior_variance = 2 * gammas[0]
        else:
            covariances = self.anchor - gammas
            prior_variance = self.anchor[0]
        explained = (whiten(self.factor, covariances) ** 2).sum(axis=0)
        return constant - dual_weights @ gammas, prior_variance - explained


class Moving:
    """Kriging in a moving neighbourhood: each target uses the `count` data nearest under the model's anisotropy."""

    def __init__(self, model: Variogram, points: Points, ordinary: bool, count: int) -> None:
        self.model = model
        self.points = np.ascontiguousarray(points)
        self.ordinary = ordinary
        self.count = count
        self.piece = 200_000_000 // (count**3 + 30 * count**2 + 2000) + 1
        self._metric = remoteness(model)
        self._tree = cKDTree(points @ self._metric)

    def weigh(self, targets: Points) -> tuple[NDArray[np.int64], Values, Values]:
        """Return the indices of each target's neighbours, their weights, and the kriging variance."""
        _, nearest = self._tree.query(targets @ self._metric, self.count)
        nearest = nearest.reshape(len(targets), -1).astype(np.int64)
        targets = np.ascontiguousarray(targets)
        weights = np.empty(nearest.shape)
        variances = np.empty(len(targets))
        near = np.empty((self.count + 1, 3))
        matrix = np.empty((self.count + 1, self.count + 1))
        sill = 0.0 if self.ordinary else self.model.sill
        _weigh(terms_of(self.model), sill, self.points, targets, nearest, near, matrix, weights, variances)
        return nearest, weights, variances

    def krige(self, values: Values, targets: Points) -> tuple[Values, Values]:
        """Return the kriging estimates and variances at the targets."""
        nearest, weights, variances = self.weigh(targets)
        return (weights * values[nearest]).sum(axis=1), variances


@float_helper
def local_weights(terms: Terms, sill: float, points: Points, count: int, matrix: Values, weights: Values) -> float:
    """Krige `points[count]` from the points before it: fill in `weights`, and return the kriging variance.

    A `sill` of 0 asks for ordinary kriging, and any other for simple kriging.
    """
    skip = int(sill == 0)  # ordinary kriging works on differences from the first point, so that point has no row
    anchors = matrix[-1]
    largest = sill
    for point in range(skip, count + 1):
        anchors[point] = gamma_of_pair(terms, points, 0, points, point) if skip else sill / 2
        largest = max(largest, anchors[point])
    side = weights[skip:]
    for row in range(skip, count):
        side[row - skip] = anchors[row] + anchors[count] - gamma_of_pair(terms, points, row, points, count)
        for column in range(skip, row):
            between = gamma_of_pair(terms, points, row, points, column)
            matrix[row - skip, column - skip] = anchors[row] + anchors[column] - between
        matrix[row - skip, row - skip] = 2 * anchors[row] + JITTER * largest
    variance = 2 * anchors[count] - solve(matrix, side, count - skip, JITTER * largest / 2)
    if skip:
        weights[0] = 1
        for row in range(1, count):
            weights[0] -= weights[row]
    return max(variance, 0.0)


@float_kernel
def _weigh(
    terms: Terms,
    sill: float,
    points: Points,
    targets: Points,
    nearest: NDArray[np.int64],
    near: Points,
    matrix: Values,
    weights: Values,
    variances: Values,
) -> None:
    count = nearest.shape[1]
    for target in range(len(targets)):
        for axis in range(3):
            near[count, axis] = targets[target, axis]
            for rank in range(count):
                near[rank, axis] = points[nearest[target, rank], axis]
        variances[target] = local_weights(terms, sill, near, count, matrix, weights[target])


def neighbours_for(asked: int | None, n_data: int, most_at_once: int) -> int:
    """Return the number of data in each system: that asked for, or all if they are few enough, or else `NEAREST`."""
    default = n_data if n_data <= most_at_once else NEAREST
    return min(asked or default, n_data)


def krige(
    model: Variogram,
    points: Points,
    values: Values,
    targets: Points,
    ordinary: bool,
    neighbours: int,
    threads: int,
    progress: Progress,
) -> tuple[Values, Values]:
    """Return the kriging estimates and variances at the targets. The data's points must be distinct."""
    system: Global | Moving
    if neighbours == len(points):
        factoring, progress = parts(progress, [len(points) / 3, len(targets)])
        system = Global.of(model, points, ordinary, factoring)
    else:
        system = Moving(model, points, ordinary, neighbours)

    def work(piece: slice) -> tuple[Values, Values]:
        return system.krige(values, targets[piece])

    pieces = in_pieces(work, len(targets), system.piece, threads, progress)
    estimates, variances = map(np.concatenate, zip(*pieces, strict=True))
    return estimates, np.maximum(variances, 0)
