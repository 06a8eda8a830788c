"""Simple kriging of the factors from the hard data, with a mean that is itself uncertain."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ...core.geometry import as_shape, axis_steps, places
from ...core.jit import kernel
from ..refined import tuning
from .blocks import Blocks
from .covariance import Covariance, Values

_MOST_GROUPS = 1000  # The rows of one kriging system. It bounds the time of the inversion, which grows as their cube.
_MOST_ENTRIES = 6_000_000  # The entries of all the factors' systems together: 48 MB.
_MOST_MEMBERS = 4  # The blocks that discretise a group when its covariances are averaged. It bounds the time.
_NUGGET = 0.01  # 1% of a factor's variance: a safety margin that keeps the systems well conditioned.
# In `scale`, the image's variance counts as this many data. A judgement, so that a few holes cannot inflate the
# variance.
_PRIOR_DATA = 20


@dataclass(frozen=True)
class Kriging:
    """The inverted kriging system of each factor.

    The data are averaged in groups of neighbouring blocks. Unless there are very many, a group is one block. Arrays of
    values have a row for each factor and a column for each group.
    """

    members: NDArray[np.int64]  # blocks, as flat positions in the covariance's period
    groups: NDArray[np.int64]  # the group of each member
    shares: Values  # the weight of each member in its group
    data: Values
    errors: Values  # the variance of a datum about its group's true value
    inverses: Values  # (factors, groups, groups), of the kriging matrices
    mean_variance: Values  # of each factor's mean, before the data are known
    scale: Values  # of each factor: the data's standard deviation over the image's, if it is greater
    offset: Values  # of each factor: the data's declustered mean
    offset_variance: Values  # the variance of `offset` under the image's covariance and the prior on its mean

    @classmethod
    def of(
        cls, blocks: Blocks, covariance: Covariance, prior_variance: Values, cells: NDArray, residuals: Values
    ) -> "Kriging":
        """Build the systems. `residuals` has the factors at the `cells`.

        `prior_variance` is the least variance of each factor's mean.
        """
        drilled, block_of, counts = np.unique(blocks.of(cells), return_inverse=True, return_counts=True)
        at = places(drilled, blocks.shape)
        group_of = _groups(at, min(_MOST_GROUPS, math.isqrt(_MOST_ENTRIES // len(covariance))))
        sizes = np.bincount(group_of)
        data = np.array([np.bincount(group_of, np.bincount(block_of, row) / counts) / sizes for row in residuals])
        unsampled = (1 - counts / np.prod(blocks.size)) / np.sqrt(counts)  # cells of a block are not independent
        errors = _NUGGET + covariance.within[:, None] * np.bincount(group_of, unsampled) / sizes**2

        order = np.argsort(group_of, kind="stable")
        rank = np.arange(order.size) - (sizes.cumsum() - sizes)[group_of[order]]
        chosen = order[rank * _MOST_MEMBERS % sizes[group_of[order]] < _MOST_MEMBERS]
        groups = group_of[chosen]
        shares = 1 / np.bincount(groups)[groups]
        matrices = np.zeros((len(covariance), sizes.size, sizes.size))
        for table, matrix in zip(covariance.tables(), matrices, strict=True):
            _add_covariances(table, at[chosen], groups, shares, matrix)

        mean_variance, scale, offset, offset_variance = np.zeros((4, len(covariance)))
        for factor, (matrix, values) in enumerate(zip(matrices, data, strict=True)):
            inverse = linalg.inv(matrix + np.diag(errors[factor]))
            weights = inverse.sum(axis=1)
            sampling = 1 / weights.sum()
            offset[factor] = sampling * (weights @ values)
            offset_variance[factor] = sampling + prior_variance[factor]
            # Holes that disagree with the image raise the variance of the mean to its maximum-likelihood value.
            mean_variance[factor] = max(prior_variance[factor], offset[factor] ** 2 - tuning.DISAGREEMENT * sampling)
            matrix[:] = inverse - np.outer(weights, weights) / (1 / mean_variance[factor] + weights.sum())
            scale[factor] = np.sqrt(max((values @ matrix @ values + _PRIOR_DATA) / (values.size + _PRIOR_DATA), 1))
        members = (at[chosen] * axis_steps(as_shape(covariance.period[::-1]))).sum(axis=1)
        return cls(members, groups, shares, data, errors, matrices, mean_variance, scale, offset, offset_variance)

    def sample(self, fields: Values) -> Values:
        """Return the groups' values in a field of each factor."""
        return np.array([np.bincount(self.groups, field.ravel()[self.members] * self.shares) for field in fields])

    def estimate(self, covariance: Covariance, values: Values) -> Values:
        """Krige each factor's field from these values of the groups, by dual kriging with an FFT convolution."""
        weights = (self.inverses @ values[..., None])[..., 0]
        boxes = np.zeros((len(weights), *covariance.period))
        boxes.reshape(len(weights), -1)[:, self.members] = weights[:, self.groups] * self.shares
        means = self.mean_variance * weights.sum(axis=1)
        return covariance.filter(boxes, covariance.spectra) + means[:, None, None, None]


def _groups(at: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    """Return the group of each block. Groups grow along the axis that merges most, which is along the holes."""

    def grouped(size: NDArray[np.int64]) -> NDArray[np.int64]:
        return np.unique(np.ravel_multi_index(tuple((at // size).T), at.max(axis=0) + 1), return_inverse=True)[1]

    size = np.ones(3, np.int64)
    while (groups := grouped(size)).max() >= most:
        larger = [size * (1 + (np.arange(3) == axis)) for axis in range(3) if size[axis] <= at[:, axis].max()]
        size = min(larger, key=lambda candidate: grouped(candidate).max())
    return groups


@kernel
def _add_covariances(table: Values, at: NDArray, groups: NDArray, shares: Values, matrix: Values) -> None:
    for first in range(groups.size):
        for second in range(groups.size):  # a negative lag counts from the table's end
            covariance = table[at[first, 2] - at[second, 2], at[first, 1] - at[second, 1], at[first, 0] - at[second, 0]]
            matrix[groups[first], groups[second]] += shares[first] * shares[second] * covariance
