"""The last changes to a realisation, once every patch is pasted.

`Blender` blends a continuous realisation into its hard data. A datum seldom equals the value of the pattern that was
pasted over it. Left alone, the difference would show as a spike, so the cells around take a part of it that follows
the image's correlation.

`correct_sources` corrects the few cells whose pasted category contradicts a hard datum or a soft probability of 0.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import as_shape, axis_steps, places
from ...core.hard_data import Target
from ...core.jit import kernel
from ...core.random import uniforms
from ...core.ties import highest
from ..canvas import PaddedGrid
from ..image import TrainingImage
from ..template import Template

_REACH = 3  # The cells over which a residual is spread. A judgement: a longer reach would alter more of the patterns.
_RINGS = 4  # The cells along each axis within which `correct_sources` seeks a suitable neighbour. A judgement.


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
        squared_distances = (box.lags**2).sum(axis=1)
        taper = np.maximum(1 - squared_distances / (_REACH + 1) ** 2, 0)
        shares *= taper**2
        taking = (shares > 0) & box.lags.any(axis=1)
        low = min(image.quantiles[0], target.hard.values.min())
        high = max(image.quantiles[-1], target.hard.values.max())
        return cls(
            frame=frame,
            hard=frame.cells(places(target.hard.cells, target.shape)),
            offsets=box.offsets(frame.padded)[taking],
            shares=shares[taking],
            limits=(low, high),
        )

    def blend(self, values: NDArray[np.floating], residuals: NDArray[np.float64]) -> None:
        """Correct a flat realisation in place. It stays within the range of the image and the data."""
        sums, weights = np.zeros((2, np.prod(self.frame.padded)), np.float32)
        _spread(self.hard, residuals, self.offsets, self.shares, sums, weights)
        sums = self.frame.inner(sums).ravel(order="F")
        weights = self.frame.inner(weights).ravel(order="F")
        near = np.flatnonzero(weights)
        corrections = sums[near] / weights[near]
        values[near] = np.clip(values[near] + corrections, *self.limits)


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


def correct_sources(
    sources: NDArray[np.int32], image: TrainingImage, target: Target, soft: NDArray | None, key: int
) -> None:
    """Correct, in place, the cells that contradict a hard datum or a soft probability of 0.

    Each takes the source of a suitable neighbour, or else a suitable cell of the image.
    """
    hard = target.hard
    required = np.full(sources.size, -1, np.int16)
    required[hard.cells] = image.to_symbols(hard.values)
    active = np.ones(sources.size, bool) if target.active is None else target.active

    def suits(cells: NDArray, offered: NDArray) -> NDArray[np.bool_]:
        symbols = image.symbols[offered]
        good = offered >= 0
        if image.categories is not None:
            good &= (required[cells] < 0) | (required[cells] == symbols)
        if soft is not None:
            good &= soft[cells, symbols] != 0
        return good

    cells = np.flatnonzero(active)
    cells = cells[~suits(cells, sources[cells])]
    axes = np.eye(3, dtype=np.int64)
    directions = np.vstack([axes, -axes])
    last_cell = np.subtract(target.shape, 1)
    for ring in range(1, _RINGS + 1):
        for move in ring * directions:
            beside = np.clip(places(cells, target.shape) + move, 0, last_cell)
            neighbours = (beside * axis_steps(target.shape)).sum(axis=1)
            offered = sources[neighbours]
            taken = suits(cells, offered)
            sources[cells[taken]] = offered[taken]
            cells = cells[~taken]
    symbols = required[cells]
    if soft is not None:
        likeliest = highest(soft[cells].T, cells)[0]
        symbols = np.where(symbols < 0, likeliest, symbols)
    for symbol in np.unique(symbols):
        chosen = cells[symbols == symbol]
        known = np.flatnonzero(image.known)
        gaps = np.abs(image.symbols[known] - symbol)
        choices = known[gaps == gaps.min()]
        picks = (uniforms(key, chosen.size) * choices.size).astype(np.int64)
        sources[chosen] = choices[picks]
