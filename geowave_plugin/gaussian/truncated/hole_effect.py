"""The smooth field that takes the place of the hole effect in a realisation.

The hole effect is the same all down one hole, and no place in the ground has it. Leaving it out would make the model
surer than the logs are, and rare rocks rarer than they were logged. So its variance is given to a field without data
that is nearly constant over the length of a hole.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.random import generator
from ..lattice import Lattice
from ..variogram import Values
from .hidden import HiddenField

_HOLE_LENGTHS = 1.5  # the range. The two ends of a hole's middle half then have a correlation of 0.7.
_MOST_RANGES = 10  # along an axis of the grid, which bounds the work
_NEGLIGIBLE = 1e-4  # of the largest eigenvalue


def widened(hole_effect: float) -> float:
    """The share to simulate, whose odds are twice the fitted one's.

    The fit sees few neighbours and comes out a fifth too low, and near the data the logged rocks hold the smooth field
    back. On synthetic logs with a hole effect of 0.2, doubling it raised the share of left-out holes within P10 to P90
    by about 0.03, and left the forecast as good.
    """
    return 2 * hole_effect / (1 + hole_effect)


@dataclass(frozen=True)
class SmoothField:
    """A Gaussian covariance is the product of one along each axis, so it has a small factor for each."""

    factors: list[NDArray[np.float32]]

    @classmethod
    def of(cls, field: HiddenField, lattice: Lattice) -> "SmoothField":
        reach, factors = _HOLE_LENGTHS * _hole_length(field.data.points, field.data.holes), []
        for count, step in zip(lattice.shape, np.linalg.norm(lattice.steps, axis=1), strict=True):
            spots = np.arange(count) * min(step / reach, _MOST_RANGES / count)
            knots = np.linspace(0, spots[-1], min(count, 6 * _MOST_RANGES))
            variances, vectors = np.linalg.eigh(np.exp(-3 * (knots[:, None] - knots) ** 2))
            vectors *= np.sign(vectors[0])  # which one build of LAPACK chooses differently from another
            kept = variances > _NEGLIGIBLE * variances[-1]
            factors.append(np.exp(-3 * (spots[:, None] - knots) ** 2) @ vectors[:, kept] / np.sqrt(variances[kept]))
        factors[0] *= np.sqrt(field.hole_effect)
        return cls([factor.astype(np.float32) for factor in factors])

    def draw(self, key: int) -> NDArray[np.float32]:
        """As a flat array."""
        x, y, z = self.factors
        noise = generator(key).standard_normal((z.shape[1], y.shape[1], x.shape[1]), np.float32)
        sheets = np.einsum("jb,cbi->cji", y, np.einsum("cba,ia->cbi", noise, x))
        return np.einsum("kc,cji->kji", z, sheets, order="C").ravel()


def _hole_length(points: Values, holes: NDArray[np.int64]) -> float:
    """That of the hole which a datum lies in, on average. It is that of an evenly sampled line with the same spread."""
    _, hole, counts = np.unique(holes, return_inverse=True, return_counts=True)
    middles = np.column_stack([np.bincount(hole, along) / counts for along in points.T])
    return float(np.sqrt(12 * np.bincount(hole, ((points - middles[hole]) ** 2).sum(axis=1)) / counts)[hole].mean())
