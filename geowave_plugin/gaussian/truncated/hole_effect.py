"""The smooth field that takes the place of the hole effect in a realisation.

The hole effect (see `latent_field`) is constant down one hole and belongs to the log, not to any place in the ground.
Simply leaving it out would lower the field's variance, making the model more certain than the logs are and rare rocks
rarer than they were logged. So a realisation with a hole effect h is

    field = sqrt(1 - h) * conditional field + sqrt(h) * smooth field,

where the smooth field is unconditional, and nearly constant over the length of a hole.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.random import generator
from ...core.variable import Values
from ..lattice import Lattice
from .latent_field import LatentField

# The smooth field's range, in hole lengths. Points half a hole apart then have a correlation of exp(-1/3), or 0.7.
_HOLE_LENGTHS = 1.5
_MOST_RANGES = 10  # along an axis of the grid; a shorter range is lengthened, by judgement, to bound the work
_NEGLIGIBLE = 1e-4  # eigenvalues below this share of the largest are dropped; a numerical tolerance


def simulated_share(hole_effect: float) -> float:
    """Return the hole effect to simulate, whose odds are twice those of the fitted one.

    The fit uses few neighbours and comes out a fifth too low, and near the data the logged rocks restrain the smooth
    field. On synthetic logs with a hole effect of 0.2, doubling raised the share of left-out holes within P10 to P90 by
    about 0.03, and the predictions were as good.
    """
    return 2 * hole_effect / (1 + hole_effect)


@dataclass(frozen=True)
class SmoothField:
    """An unconditional field with a Gaussian covariance, whose variance is the hole effect.

    That covariance is the product of one along each axis, so one small matrix factor for each axis simulates it.
    """

    factors: list[NDArray[np.float32]]

    @classmethod
    def of(cls, field: LatentField, lattice: Lattice) -> "SmoothField":
        practical_range = _HOLE_LENGTHS * _hole_length(field.data.points, field.data.holes)
        factors = []
        for count, step in zip(lattice.shape, np.linalg.norm(lattice.steps, axis=1), strict=True):
            positions = np.arange(count) * min(step / practical_range, _MOST_RANGES / count)
            knots = np.linspace(0, positions[-1], min(count, 6 * _MOST_RANGES))
            variances, vectors = np.linalg.eigh(np.exp(-3 * (knots[:, None] - knots) ** 2))
            vectors *= np.sign(vectors[0])  # which one build of LAPACK chooses differently from another
            kept = variances > _NEGLIGIBLE * variances[-1]
            with_knots = np.exp(-3 * (positions[:, None] - knots) ** 2)
            factors.append(with_knots @ vectors[:, kept] / np.sqrt(variances[kept]))
        factors[0] *= np.sqrt(field.hole_effect)
        return cls([factor.astype(np.float32) for factor in factors])

    def draw(self, key: int) -> NDArray[np.float32]:
        """Return one realisation, as a flat array."""
        x, y, z = self.factors
        noise = generator(key).standard_normal((z.shape[1], y.shape[1], x.shape[1]), np.float32)
        lines = np.einsum("cba,ia->cbi", noise, x)
        sheets = np.einsum("jb,cbi->cji", y, lines)
        return np.einsum("kc,cji->kji", z, sheets, order="C").ravel()


def _hole_length(points: Values, holes: NDArray[np.int64]) -> float:
    """Return the mean, over the data, of the length of the hole that each lies in.

    A hole's length is taken as sqrt(12 * variance of its points), which is exact for a uniformly sampled line.
    """
    _, hole, counts = np.unique(holes, return_inverse=True, return_counts=True)
    middles = np.column_stack([np.bincount(hole, along) / counts for along in points.T])
    squared_distances = ((points - middles[hole]) ** 2).sum(axis=1)
    lengths = np.sqrt(12 * np.bincount(hole, squared_distances) / counts)
    return float(lengths[hole].mean())
