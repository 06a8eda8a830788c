"""Blending a continuous realisation into its hard data.

A datum seldom equals the value of the pattern that was pasted over it. Left alone, the difference would
show as a spike, so the cells around take a part of it that follows the image's correlation.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import as_shape, places
from ...core.hard_data import Target
from ...core.jit import kernel
from ..canvas import PaddedGrid
from ..image import TrainingImage
from ..template import Template

_REACH = 3  # The cells over which a residual is spread. A judgement: a longer reach would alter more of the patterns.


@dataclass(frozen=True)
class Blender:
    """The neighbours of a datum, each with the share of its residual that it takes."""

    frame: PaddedGrid
    hard: NDArray[np.int64]  # flat positions in the frame
    offsets: NDArray[np.int64]
    shares: NDArray[np.float64]
    limits: tuple[float, float]

    @classmethod
    def of(cls, image: TrainingImage, target: Target) -> "Blender":
        reach = as_shape(
            min(_REACH, side - 1, cells - 1) for side, cells in zip(image.shape, target.shape, strict=True)
        )
        box = Template(as_shape(2 * r + 1 for r in reach), (1, 1, 1))
        frame = PaddedGrid(target.shape, reach)
        sill = image.sill() or 1
        shares = np.ones(box.n_cells)
        for axis, lags in enumerate(np.abs(box.lags).T):
            correlations = [max(1 - image.gamma(axis, lag) / sill, 0) for lag in range(1, reach[axis] + 1)]
            shares *= np.array([1, *correlations])[lags]
        shares *= np.maximum(1 - (box.lags**2).sum(axis=1) / (_REACH + 1) ** 2, 0) ** 2
        taking = (shares > 0) & box.lags.any(axis=1)
        values = target.hard.values
        limits = min(image.quantiles[0], values.min()), max(image.quantiles[-1], values.max())
        return cls(
            frame,
            frame.cells(places(target.hard.cells, target.shape)),
            box.offsets(frame.padded)[taking],
            shares[taking],
            limits,
        )

    def blend(self, values: NDArray[np.floating], residuals: NDArray[np.float64]) -> None:
        """Correct a flat realisation in place. It stays within the range of the image and the data."""
        sums, weights = np.zeros((2, np.prod(self.frame.padded)), np.float32)
        _spread(self.hard, residuals, self.offsets, self.shares, sums, weights)
        sums, weights = (self.frame.inner(array).ravel(order="F") for array in (sums, weights))
        near = np.flatnonzero(weights)
        values[near] = np.clip(values[near] + sums[near] / weights[near], *self.limits)


@kernel
def _spread(
    hard: NDArray[np.int64],
    residuals: NDArray[np.float64],
    offsets: NDArray[np.int64],
    shares: NDArray[np.float64],
    sums: NDArray[np.float32],
    weights: NDArray[np.float32],
) -> None:
    """Add up the residuals that reach each cell, weighted so that the best correlated datum dominates."""
    for datum in range(hard.size):
        if residuals[datum] != 0:
            for neighbour in range(offsets.size):
                place = hard[datum] + offsets[neighbour]
                share = shares[neighbour]
                odds = share / (1 - share)
                sums[place] += odds * odds * share * residuals[datum]
                weights[place] += odds * odds
