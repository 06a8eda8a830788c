"""Feedback that holds a realisation to its aims: proportions, roughness and a mix of classes.

A best match favours smooth and common patterns. So a tally is kept of what the canvas holds, and each
candidate pays for the traits that are in excess and earns for those that are short. Prices are in units
of distance, in which one mismatched cell of weight 1 costs 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, inline
from ..canvas import HARD, SIMULATED, Canvas
from .aims import Aims
from .index import Index, gap

_PROPORTION_GAIN = 16.0
_ROUGHNESS_GAIN = 12.0
_USAGE_GAIN = 0.1
_FEWEST_TILES = 150  # a smaller grid is steered as gently as one of this size, or its shapes would break
_RAREST = 0.005  # rarer bins are steered no harder than one of this share
_FEW_USES = 4  # damps the price of a class that is due only once or twice
_APART = 16  # entries between two threads' tallies, so that they share no cache line


class Steering(NamedTuple):
    """The tally of one nested grid, and the prices that follow from it. See `Index` for the traits.

    Each thread adds to a row of `tallies`, of which `sums`, `pairs`, `uses` and `layer_sums` are the parts.
    """

    aims: Aims
    n_cells: int
    layer_cells: int
    steps: NDArray[np.int64]  # to the next cell along each axis of the canvas, or 0 across a flat one
    plane: int  # the canvas's cells in a layer, or 0 if layers have no aims of their own
    tallies: NDArray[np.int64]
    sums: NDArray[np.int64]  # of each trait over the simulated cells
    pairs: NDArray[np.int64]  # of neighbours in the last three sums
    uses: NDArray[np.int64]  # of each class
    layer_sums: NDArray[np.int64]  # of each bin, layer after layer
    carried: NDArray[
        np.float64
    ]  # the excess of each trait, and then of `layer_sums`, in zones that are steered with it
    prices: NDArray[np.float32]  # of a unit of each trait
    class_prices: NDArray[np.float32]  # of using each class
    typical_prices: NDArray[np.float32]  # of each class's mean member, all told
    layer_prices: NDArray[np.float32]  # (layers, bins)

    @classmethod
    def start(cls, index: Index, aims: Aims, n_cells: int, steps: NDArray[np.int64], threads: int = 1) -> "Steering":
        """An empty tally for a grid with so many cells to simulate."""
        traits, classes = index.class_traits.shape
        tallies = np.zeros((threads, traits + 3 + classes + aims.layers.size + _APART), np.int64)
        prices = [np.zeros(size, np.float32) for size in (traits, classes, classes, aims.layers.shape)]
        in_layer = max(n_cells // max(int(aims.layers.any(axis=1).sum()), 1), aims.layer_tiles * index.n_patch)
        plane = int(steps.max()) * bool(aims.layers.size)
        sizes = max(n_cells, _FEWEST_TILES * index.n_patch), in_layer
        return cls(
            aims, *sizes, steps, plane, tallies, *[tallies[0]] * 4, np.zeros(traits + aims.layers.size), *prices
        ).lane(0)  # type: ignore[call-arg]

    def lane(self, thread: int) -> "Steering":
        """With that thread's tally, and the same prices."""
        ends = np.cumsum([self.prices.size, 3, self.class_prices.size, self.layer_prices.size])
        sums, pairs, uses, layer_sums, _ = np.split(self.tallies[thread], ends)
        return self._replace(sums=sums, pairs=pairs, uses=uses, layer_sums=layer_sums)

    def excess(self) -> NDArray[np.float64]:
        """Its own, in the form of `carried`."""
        whole, n_bins = self.branch(), self.sums.size - 3
        counts = np.append([whole.sums[:n_bins].sum()] * n_bins, whole.pairs)
        layers = whole.layer_sums.reshape(-1, n_bins)
        return np.append(
            whole.sums - self.aims.traits * counts, layers - self.aims.layers * layers.sum(axis=1)[:, None]
        )

    def branch(self) -> "Steering":
        """A copy that goes its own way."""
        prices = {name: each.copy() for name, each in self._asdict().items() if name.endswith("prices")}
        return self._replace(tallies=self.tallies.sum(axis=0, keepdims=True), **prices).lane(0)


@inline
def tally(steering: Steering, index: Index, canvas: Canvas, cell: int, sign: int) -> None:
    """Count a simulated cell in or out, with the pairs that it forms with settled neighbours, seams included."""
    value, n_bins = canvas.value[cell], steering.sums.size - 3
    steering.sums[index.bins[value]] += sign
    if steering.plane:
        steering.layer_sums[cell // steering.plane * n_bins + index.bins[value]] += sign
    for axis in range(3):
        step = steering.steps[axis]
        for other in (np.uint64(cell - step), np.uint64(cell + step)):
            settled = sign * ((step != 0) & ((canvas.state[other] == SIMULATED) | (canvas.state[other] == HARD)))
            steering.sums[n_bins + axis] += settled * gap(value, canvas.value[other], index.categorical)
            steering.pairs[axis] += settled


@helper
def set_prices(steering: Steering, index: Index) -> None:
    """Price each trait and class by its excess so far, as a share of what the whole grid should hold.

    It gathers the tallies in the first, which must be this thread's.
    """
    tallies, aims, n_bins, cells, used = steering.tallies, steering.aims, steering.sums.size - 3, 0, 0
    for thread in range(1, len(tallies)):
        for entry in range(tallies.shape[1]):
            tallies[0, entry], tallies[thread, entry] = tallies[0, entry] + tallies[thread, entry], 0
    for trait in range(n_bins):
        cells += steering.sums[trait]
    for uses in steering.uses:
        used += uses
    usual = 0.0  # what an average patch pays, which is taken off so that costs stay distances
    for trait in range(steering.sums.size):
        target = aims.traits[trait]
        if trait < n_bins:
            gain, count = aims.firmness * _gain(target) * (steering.plane == 0), cells
        else:
            gain, count = (_ROUGHNESS_GAIN * index.unit / target if target else 0.0, steering.pairs[trait - n_bins])
        steering.prices[trait] = (
            gain * (steering.sums[trait] - target * count + steering.carried[trait]) / steering.n_cells
        )
        usual += steering.prices[trait] * target * index.n_patch
    for label in range(steering.uses.size):
        share = aims.classes[label]
        excess = (steering.uses[label] - share * used) / (share * steering.n_cells / index.n_patch + _FEW_USES)
        steering.class_prices[label] = steering.typical_prices[label] = _USAGE_GAIN * index.n_patch * excess - usual
    for trait in range(steering.prices.size):
        for label in range(steering.uses.size):
            steering.typical_prices[label] += steering.prices[trait] * index.class_traits[trait, label]
    for layer in range(len(aims.layers)):
        sums, cells = steering.layer_sums[layer * n_bins :], 0
        for trait in range(n_bins):
            cells += sums[trait]
        for trait in range(n_bins):
            carried = steering.carried[steering.sums.size + layer * n_bins + trait]
            excess = (sums[trait] - aims.layers[layer, trait] * cells + carried) / steering.layer_cells
            steering.layer_prices[layer, trait] = aims.firmness * _gain(aims.traits[trait]) * excess


@helper
def _gain(share: float) -> float:
    return _PROPORTION_GAIN / np.sqrt(2 * max(share, _RAREST))
