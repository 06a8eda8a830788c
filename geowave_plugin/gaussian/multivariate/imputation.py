"""Imputing a variable where it was not assayed but others were (Barnett and Deutsch, 2015).

Kriging from the variable's own data gives a normal prior, which the likelihood of the other assays in the cell updates.
The quantile that is taken from the result comes from a conditional simulation, so that neighbouring cells stay
correlated.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.special import ndtr

from ...core.geometry import Points
from ...core.jit import float_kernel
from ...core.progress import Progress, parts
from ...core.random import generator, stream
from ...core.variable import Values
from ..likelihood.conditioning_sets import earlier_neighbours, random_order
from ..likelihood.precision import root_of_precision
from ..variogram import Variogram
from ..variogram_array import remoteness

_NEIGHBOURS = 16  # earlier points that each point is kriged from; a judgement between accuracy and time
_TRIALS = 100  # simulations that estimate the kriging standard deviation, to 1 / sqrt(2 * 100), or 7%
# The edges of the classes in which a distribution is updated, in kriging standard deviations. The width of a quarter is
# a judgement, and the ends leave out a probability below 1e-5.
_EDGES = np.linspace(-4.5, 4.5, 37)
_PIECE = 2000  # points that are updated at a time, to limit memory; it does not affect the result


@dataclass(frozen=True)
class Imputer:
    """Imputes a standard Gaussian field that is known at some points and missing at the others."""

    order: NDArray[np.intp]  # of the points, with the known ones first
    n_known: int
    root: sparse.csr_matrix  # of the precision matrix, in that order
    deviations: Values  # the kriging standard deviations of the missing points

    @classmethod
    def of(cls, model: Variogram, points: Points, known: NDArray[np.bool_], progress: Progress) -> "Imputer":
        order = random_order(points)
        searching, solving = parts(progress, [1, 1])
        order = order[np.argsort(~known[order], kind="stable")]
        n_known = int(known.sum())
        points = points[order] - points[order[0]]
        members = earlier_neighbours(points @ remoteness(model), np.arange(order.size), _NEIGHBOURS, searching)
        root = root_of_precision(model, points, members, 1, solving)
        noise = generator(stream("imputation"))
        squares = np.zeros(order.size - n_known)
        for _ in range(_TRIALS):
            errors = _simulate_missing(root, np.zeros(n_known), noise.standard_normal(squares.size))
            squares += errors**2
        return cls(order, n_known, root, np.sqrt(squares / _TRIALS))

    def fill(self, values: Values, key: int, log_likelihood: Callable[[NDArray[np.intp], Values], Values]) -> None:
        """Fill in the missing `values` in place.

        `log_likelihood` takes some points and a row of candidate values for each, and returns that of the other assays.
        """
        known = values[self.order[: self.n_known]]
        wanted = self.order[self.n_known :]
        means = _simulate_missing(self.root, known, np.zeros(wanted.size))
        errors = _simulate_missing(self.root, 0 * known, generator(key).standard_normal(wanted.size))
        probabilities = ndtr(errors / self.deviations)
        middles = (_EDGES[1:] + _EDGES[:-1]) / 2
        for first in range(0, wanted.size, _PIECE):
            piece = slice(first, first + _PIECE)
            candidates = means[piece, None] + self.deviations[piece, None] * middles
            log_posterior = log_likelihood(wanted[piece], candidates) - middles**2 / 2
            quantiles = _quantiles(log_posterior, probabilities[piece])
            values[wanted[piece]] = means[piece] + self.deviations[piece] * quantiles


def _quantiles(log_masses: Values, probabilities: Values) -> Values:
    """Return a quantile of each row's histogram, whose classes lie between `_EDGES`."""
    masses = np.exp(log_masses - log_masses.max(axis=1, keepdims=True))
    masses /= masses.sum(axis=1, keepdims=True)
    beyond_class = probabilities[:, None] - masses.cumsum(axis=1)
    share_below = np.clip(beyond_class / np.maximum(masses, 1e-300) + 1, 0, 1)
    return _EDGES[0] + (share_below * np.diff(_EDGES)).sum(axis=1)


def _simulate_missing(root: sparse.csr_matrix, known: Values, noise: Values) -> Values:
    """Simulate the missing points in turn, each by kriging from its neighbours plus its scaled noise."""
    values = np.concatenate([known, noise])
    _substitute(root.indptr, root.indices, root.data, known.size, values)
    return values[known.size :]


@float_kernel
def _substitute(starts: NDArray, columns: NDArray, entries: Values, first: int, values: Values) -> None:
    """Solve a sparse lower triangular system in place, from the row `first` on."""
    for row in range(first, values.size):
        total = values[row]
        diagonal = 0.0
        for entry in range(starts[row], starts[row + 1]):
            if columns[entry] == row:
                diagonal += entries[entry]
            else:
                total -= entries[entry] * values[columns[entry]]
        values[row] = total / diagonal
