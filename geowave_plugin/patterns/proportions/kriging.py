"""Simple kriging of the factors from the hard data, with a mean that is itself uncertain."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from ...core.geometry import as_shape, axis_steps, places
from ...core.jit import kernel
from .blocks import Blocks
from .covariance import Covariance, Values

_MOST_GROUPS = 1000  # The rows of one kriging system. It bounds the time of the inversion, which grows as their cube.
_MOST_ENTRIES = 6_000_000  # The entries of all the factors' systems together: 48 MB.
_MOST_MEMBERS = 4  # The blocks that discretise a group when its covariances are averaged. It bounds the time.
_NUGGET = 0.01  # 1% of a factor's variance: a safety margin that keeps the systems well conditioned.
# In `scale`, the image's variance counts as this many data. A judgement, so that a few holes cannot inflate the
# variance.
_PRIOR_DATA = 20
# The holes' mean may stray from the image's by this many sampling variances before the variance of the mean is raised.
# At 1, totals err up to 14% more in the calibration studies of docs/measurements.md.
_DISAGREEMENT = 3.0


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
        most_groups = min(_MOST_GROUPS, math.isqrt(_MOST_ENTRIES // len(covariance)))
        group_of = _groups(at, most_groups)
        sizes = np.bincount(group_of)
        block_means = [np.bincount(block_of, row) / counts for row in residuals]
        data = np.array([np.bincount(group_of, row) / sizes for row in block_means])
        unsampled = (1 - counts / np.prod(blocks.size)) / np.sqrt(counts)  # cells of a block are not independent
        errors = _NUGGET + covariance.within[:, None] * np.bincount(group_of, unsampled) / sizes**2

        chosen = _evenly_spaced_members(group_of, sizes)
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
            likeliest = offset[factor] ** 2 - _DISAGREEMENT * sampling
            mean_variance[factor] = max(prior_variance[factor], likeliest)
            precision = 1 / mean_variance[factor] + weights.sum()
            matrix[:] = inverse - np.outer(weights, weights) / precision
            variance_ratio = (values @ matrix @ values + _PRIOR_DATA) / (values.size + _PRIOR_DATA)
            scale[factor] = np.sqrt(max(variance_ratio, 1))
        steps = axis_steps(as_shape(covariance.period[::-1]))
        members = (at[chosen] * steps).sum(axis=1)
        return cls(members, groups, shares, data, errors, matrices, mean_variance, scale, offset, offset_variance)

    def sample(self, fields: Values) -> Values:
        """Return the groups' values in a field of each factor."""
        weighted = [field.ravel()[self.members] * self.shares for field in fields]
        return np.array([np.bincount(self.groups, row) for row in weighted])

    def estimate(self, covariance: Covariance, values: Values) -> Values:
        """Krige each factor's field from these values of the groups, by dual kriging with an FFT convolution."""
        weights = (self.inverses @ values[..., None])[..., 0]
        boxes = np.zeros((len(weights), *covariance.period))
        flat = boxes.reshape(len(weights), -1)
        flat[:, self.members] = weights[:, self.groups] * self.shares
        means = self.mean_variance * weights.sum(axis=1)
        return covariance.filter(boxes, covariance.spectra) + means[:, None, None, None]


def _groups(at: NDArray[np.int64], most: int) -> NDArray[np.int64]:
    """Return the group of each block. Groups grow along the axis that merges most, which is along the holes."""

    def grouped(size: NDArray[np.int64]) -> NDArray[np.int64]:
        numbers = np.ravel_multi_index(tuple((at // size).T), at.max(axis=0) + 1)
        return np.unique(numbers, return_inverse=True)[1]

    size = np.ones(3, np.int64)
    groups = grouped(size)
    while groups.max() >= most:
        doubled = size + np.diag(size)  # along each axis in turn
        candidates = doubled[size <= at.max(axis=0)]
        size = min(candidates, key=lambda candidate: grouped(candidate).max())
        groups = grouped(size)
    return groups


def _evenly_spaced_members(group_of: NDArray[np.int64], sizes: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return the numbers of at most `_MOST_MEMBERS` blocks of each group, sorted by group."""
    order = np.argsort(group_of, kind="stable")
    groups = group_of[order]
    starts = sizes.cumsum() - sizes
    rank_in_group = np.arange(order.size) - starts[groups]
    return order[rank_in_group * _MOST_MEMBERS % sizes[groups] < _MOST_MEMBERS]


@kernel
def _add_covariances(table: Values, at: NDArray, groups: NDArray, shares: Values, matrix: Values) -> None:
    for first in range(groups.size):
        for second in range(groups.size):  # a negative lag counts from the table's end
            x = at[first, 0] - at[second, 0]
            y = at[first, 1] - at[second, 1]
            z = at[first, 2] - at[second, 2]
            covariance = table[z, y, x]
            matrix[groups[first], groups[second]] += shares[first] * shares[second] * covariance
