"""Feedback that holds a realisation to the image's proportions, roughness and mix of classes.

A best match favours smooth and common patterns. So a tally is kept of what the canvas holds, and each
candidate pays for the traits that are in excess and earns for those that are short. Prices are in units
of distance, in which one mismatched cell of weight 1 costs 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper
from ..canvas import HARD, SIMULATED, Canvas
from .index import Index, gap

_PROPORTION_GAIN = 20.0
_ROUGHNESS_GAIN = 12.0
_USAGE_GAIN = 0.2
_FEWEST_TILES = 1600  # a smaller grid is steered as gently as one of this size, or its shapes would break
_RAREST = 0.005  # rarer bins are steered no harder than one of this share
_FEW_USES = 4  # damps the price of a class that is due only once or twice


class Steering(NamedTuple):
    """The tally of one nested grid, and the prices that follow from it. See `Index` for the traits."""

    n_cells: int
    steps: NDArray[np.int64]  # to the next cell along each axis of the canvas, or 0 across a flat one
    sums: NDArray[np.int64]  # of each trait over the simulated cells
    pairs: NDArray[np.int64]  # of neighbours in the last three sums
    uses: NDArray[np.int64]  # of each class
    prices: NDArray[np.float32]  # of a unit of each trait
    class_prices: NDArray[np.float32]  # of using each class
    typical_prices: NDArray[np.float32]  # of each class's mean member, all told

    @classmethod
    def start(cls, index: Index, n_cells: int, steps: NDArray[np.int64]) -> "Steering":
        """An empty tally for a grid with so many cells to simulate."""
        traits, classes = index.class_traits.shape
        sums, pairs, uses = (np.zeros(size, np.int64) for size in (traits, 3, classes))
        prices = (np.zeros(size, np.float32) for size in (traits, classes, classes))
        return cls(max(n_cells, _FEWEST_TILES * index.n_patch), steps, sums, pairs, uses, *prices)


@helper
def tally(steering: Steering, index: Index, canvas: Canvas, cell: int) -> None:
    """Count a newly simulated cell, and the pairs that it forms with settled neighbours, seams included."""
    value, n_bins = canvas.value[cell], steering.sums.size - 3
    steering.sums[index.bins[value]] += 1
    for axis in range(3):
        step = steering.steps[axis]
        for other in (np.uint64(cell - step), np.uint64(cell + step)):
            settled = (step != 0) & ((canvas.state[other] == SIMULATED) | (canvas.state[other] == HARD))
            steering.sums[n_bins + axis] += settled * gap(value, canvas.value[other], index.categorical)
            steering.pairs[axis] += settled


@helper
def set_prices(steering: Steering, index: Index) -> None:
    """Price each trait and class by its excess so far, as a share of what the whole grid should hold."""
    n_bins, cells, used = steering.sums.size - 3, 0, 0
    for trait in range(n_bins):
        cells += steering.sums[trait]
    for uses in steering.uses:
        used += uses
    usual = 0.0  # what an average patch pays, which is taken off so that costs stay distances
    for trait in range(steering.sums.size):
        target = index.targets[trait]
        if trait < n_bins:
            gain, count = _PROPORTION_GAIN / np.sqrt(2 * max(target, _RAREST)), cells
        else:
            gain, count = (_ROUGHNESS_GAIN * index.unit / target if target else 0.0, steering.pairs[trait - n_bins])
        steering.prices[trait] = gain * (steering.sums[trait] - target * count) / steering.n_cells
        usual += steering.prices[trait] * target * index.n_patch
    for label in range(steering.uses.size):
        share = (index.starts[label + 1] - index.starts[label]) / index.centres.size
        excess = (steering.uses[label] - share * used) / (share * steering.n_cells / index.n_patch + _FEW_USES)
        steering.class_prices[label] = steering.typical_prices[label] = _USAGE_GAIN * index.n_patch * excess - usual
    for trait in range(steering.prices.size):
        for label in range(steering.uses.size):
            steering.typical_prices[label] += steering.prices[trait] * index.class_traits[trait, label]
