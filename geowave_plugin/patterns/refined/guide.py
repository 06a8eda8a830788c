"""The terms of the distance that bit planes cannot hold.

A probe compares one cell of one variable of the image with what is wanted there. So count data that lie between the
nodes of a coarse grid, an auxiliary variable, and variables that are simulated jointly. A toll is what a category
costs in one cell of the patch. So count soft data, and proportions by layer.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, inline
from ..canvas import HARD, OUTSIDE, Canvas
from ..database import add_distances
from .event import Stencil
from .index import WORD, Index, gap
from .steering import Steering

NOTHING = np.iinfo(np.int32).min  # as a shift: nothing is wanted at this node
MOST_PROBES = 32  # of one kind in one event, from its centre outward


class Variables(NamedTuple):
    """A row for each. The first is the simulated one, if there are any."""

    symbols: NDArray[np.uint8]  # by source
    categorical: NDArray[np.bool_]
    wanted: NDArray[np.uint8]  # by node
    shifts: NDArray[np.int32]  # by node: from it to where that is wanted, in the image
    steps: NDArray[np.int64]  # every so many of the template's cells are probed
    weights: NDArray[np.float32]  # of what is wanted, as a multiple of a hard datum's
    following: NDArray[np.float32]  # the weight of the variable's values at the canvas's sources
    spans: NDArray[np.float32]  # (variables, 2, classes): where most of a class's centres lie


class Guide(NamedTuple):
    """For one image on one nested grid. Arrays that a run has no use for are empty."""

    base: int  # the source of the image's first cell
    zone: int
    zones: NDArray[np.uint8]  # by node: the image that it is taken from
    variables: Variables
    tolls: NDArray[np.float32]  # (nodes, categories)


class Wishes(NamedTuple):
    """The probes and tolls of one event."""

    counts: NDArray[np.int64]  # of probes, and of cells with tolls
    probes: NDArray[np.int64]  # rows of the variable, the template's cell, the offset in the image and the symbol
    weights: NDArray[np.float32]
    tolls: NDArray[np.float32]  # (cells of the patch, categories)

    @classmethod
    def room(cls, index: Index, guide: Guide) -> "Wishes":
        most, tolls = 2 * MOST_PROBES * len(guide.variables.steps), (index.n_patch, index.table.shape[1])
        return cls(
            np.zeros(2, np.int64), np.zeros((most, 4), np.int64), *(np.zeros(n, np.float32) for n in (most, tolls))
        )


@inline
def is_own(guide: Guide, node: int) -> bool:
    """True if the node is to be taken from this image."""
    return guide.zones.size == 0 or guide.zones[node] == guide.zone


@helper
def read_wishes(
    wishes: Wishes, guide: Guide, index: Index, stencil: Stencil, steering: Steering, canvas: Canvas, site: int
) -> bool:
    """Fill them in around a site. Returns whether there are any."""
    own, count, cells = guide.variables, 0, stencil.offsets.size
    for variable in range(own.steps.size):
        for follow in range(2 if own.following[variable] else 1):
            last = count + MOST_PROBES
            for cell in range(0, cells, cells // MOST_PROBES + 1 if follow else own.steps[variable]):
                node, state = site + stencil.offsets[cell], HARD
                shift, symbol, weight = own.shifts[variable, node], own.wanted[variable, node], own.weights[variable]
                if follow:
                    shift, state = 0 if canvas.source[node] >= 0 else NOTHING, canvas.state[node]
                    symbol, weight = own.symbols[variable, max(canvas.source[node], 0)], own.following[variable]
                if shift != NOTHING and count < last:
                    row = wishes.probes[count]
                    row[0], row[1], row[2], row[3] = variable, cell, index.offsets[cell] + shift, symbol
                    wishes.weights[count], count = weight * stencil.weights[cell // WORD, state], count + 1
    tolled = index.n_patch if guide.tolls.size or steering.plane else 0
    for cell in range(tolled):
        node, tolls, mean = site + stencil.offsets[cell], wishes.tolls[cell], np.float32(0)
        for category in range(tolls.size):
            tolls[category] = guide.tolls[node, category] if guide.tolls.size else 0
            tolls[category] += steering.layer_prices[node // steering.plane, category] if steering.plane else 0
            tolls[category] *= canvas.state[node] != OUTSIDE
            mean += tolls[category] / np.float32(tolls.size)
        for category in range(tolls.size):
            tolls[category] -= mean
    wishes.counts[0], wishes.counts[1] = count, tolled
    return count > 0 or guide.tolls.size > 0


@helper
def add_class_wishes(wishes: Wishes, guide: Guide, index: Index, costs: NDArray[np.float32]) -> None:
    """Add what each class's typical member would pay."""
    for probe in range(wishes.counts[0]):
        variable, cell, symbol = wishes.probes[probe, 0], wishes.probes[probe, 1], np.uint8(wishes.probes[probe, 3])
        weight, spans = wishes.weights[probe], guide.variables.spans[variable]
        if variable == 0:
            add_distances(
                index.table, index.categorical, cell, symbol, weight * (0.5 if index.categorical else 1), costs
            )
        elif not guide.variables.categorical[variable]:
            for label in range(costs.size):
                beyond = max(spans[0, label] - np.float32(symbol), np.float32(symbol) - spans[1, label], np.float32(0))
                costs[label] += weight * beyond * beyond
    for cell in range(wishes.counts[1]):
        for category in range(wishes.tolls.shape[1]):  # as tolls sum to 0, this is their product with the prototype
            add_distances(
                index.table, index.categorical, cell, np.uint8(category), -0.5 * wishes.tolls[cell, category], costs
            )


@helper
def add_wishes(wishes: Wishes, guide: Guide, index: Index, first: int, costs: NDArray[np.float32]) -> None:
    """Add what each pattern from `first` on pays."""
    centres, last = index.centres[first:], index.symbols.size - 1
    for probe in range(wishes.counts[0]):
        variable, offset, symbol = wishes.probes[probe, 0], wishes.probes[probe, 2], np.uint8(wishes.probes[probe, 3])
        symbols, categorical = guide.variables.symbols[variable, guide.base :], guide.variables.categorical[variable]
        weight = wishes.weights[probe]
        for member in range(costs.size):
            own = symbols[np.uint64(min(max(centres[member] + offset, 0), last))]
            costs[member] += weight * np.float32(gap(own, symbol, categorical))
    for cell in range(wishes.counts[1]):
        tolls, offset = wishes.tolls[cell], index.offsets[cell]
        for member in range(costs.size):
            costs[member] += tolls[index.symbols[np.uint64(centres[member] + offset)]]
