"""What each category, or bin of values, costs in each cell of a patch.

Soft data, local proportions and proportions by layer all depend on the node and the category alone. So they add to one
table, which is applied to patterns and prototypes once.

Local proportions are how hard data inform nodes that lie beyond any template. A category is rewarded at a node in
proportion to the realisation's drawn departure of its share there. See `patterns.proportions`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, inline
from ..canvas import OUTSIDE, Canvas
from ..kmeans import argmin
from . import tuning
from .data_event import Stencil
from .index import Index


class CellCosts(NamedTuple):
    """Once it is centred, each row of the table has a mean of 0."""

    in_use: bool
    table: NDArray[np.float32]  # (cells of the patch, bins)
    means: NDArray[np.float32]  # of each column

    @classmethod
    def allocate(cls, index: Index, in_use: bool) -> "CellCosts":
        table = np.zeros((index.n_patch, index.n_bins), np.float32)
        means = np.zeros(index.n_bins, np.float32)
        return cls(in_use, table, means)


@inline
def clear(cells: CellCosts) -> None:
    for cell in range(len(cells.table)):
        for bin_ in range(cells.means.size):
            cells.table[cell, bin_] = 0


@inline
def add_row(cells: CellCosts, cell: int, costs: NDArray[np.float32], row: int) -> None:
    for bin_ in range(cells.means.size):
        cells.table[cell, bin_] += costs[row, bin_]


@helper
def centre(cells: CellCosts, stencil: Stencil, canvas: Canvas, site: int) -> None:
    """Take each row's mean off it, and empty the rows of cells beyond the grid."""
    table = cells.table
    means = cells.means
    for bin_ in range(means.size):
        means[bin_] = 0
    for cell in range(len(table)):
        inside = np.float32(canvas.state[site + stencil.offsets[cell]] != OUTSIDE)
        total = np.float32(0)
        for bin_ in range(means.size):
            total += table[cell, bin_]
        for bin_ in range(means.size):
            table[cell, bin_] = inside * (table[cell, bin_] - total / np.float32(means.size))
            means[bin_] += table[cell, bin_] / np.float32(len(table))


@helper
def add_cell_costs(cells: CellCosts, index: Index, first: int, costs: NDArray[np.float32]) -> None:
    """Add what the patch of each pattern from `first` on pays, and rule out all but the cheapest.

    Looking up every cell of every pattern would take most of the search. So each first pays the columns' means, and
    only a shortlist of those that are then cheapest have their cells looked up.
    """
    for bin_ in range(cells.means.size):
        mean = cells.means[bin_]
        amounts = index.statistics[bin_, first:]
        for member in range(costs.size):
            costs[member] += mean * amounts[member]
    best = 0
    least = np.float32(np.inf)
    for _ in range(min(tuning.SHORTLIST, costs.size)):
        member = argmin(costs)
        cost = costs[member]
        costs[member] = np.inf
        middle = index.centres[first + member]
        for cell in range(index.n_patch):
            symbol = index.symbols[np.uint64(middle + index.offsets[cell])]
            held = index.bins[symbol]
            cost += cells.table[cell, held] - cells.means[held]
        if cost < least:
            best = member
            least = cost
    for member in range(costs.size):
        costs[member] = least if member == best else np.inf


@helper
def add_cell_costs_to_prototypes(cells: CellCosts, index: Index, costs: NDArray[np.float32]) -> None:
    """Add what each prototype's patch pays. One of values has no bins by cell, so it pays only the columns' means."""
    for bin_ in range(cells.means.size):
        mean = cells.means[bin_]
        amounts = index.class_statistics[bin_]
        for label in range(costs.size):
            costs[label] += mean * amounts[label]
    if not index.categorical:
        return
    for cell in range(index.n_patch):
        for bin_ in range(cells.means.size):
            # As a row sums to 0, -1/2 of its product with the squared distances is its product with the indicators.
            weight = np.float32(0.5) * (cells.means[bin_] - cells.table[cell, bin_])
            distances = index.table[cell, bin_]
            if abs(weight) > tuning.NEGLIGIBLE:
                for label in range(costs.size):
                    costs[label] += weight * distances[label]


class LocalProportions(NamedTuple):
    """The costs that follow from a realisation's local proportions. Both arrays are empty if there are none."""

    blocks: NDArray[np.int32]  # of each node
    costs: NDArray[np.float32]  # (blocks, bins)

    @classmethod
    def none(cls) -> "LocalProportions":
        return cls(np.empty(0, np.int32), np.empty((0, 1), np.float32))


@inline
def add_local_proportions(cells: CellCosts, local: LocalProportions, stencil: Stencil, site: int) -> None:
    """Add what each bin costs in each cell of the patch."""
    if local.costs.size:
        for cell in range(len(cells.table)):
            block = local.blocks[site + stencil.offsets[cell]]
            add_row(cells, cell, local.costs, block)
