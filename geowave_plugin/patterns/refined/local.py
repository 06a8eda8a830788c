"""The cost's term for local proportions, by which hard data inform nodes that lie beyond any template.

A category is rewarded at a node in proportion to the realisation's drawn departure of its share there. See
`patterns.proportions`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, inline
from ..canvas import OUTSIDE, Canvas
from ..database import add_distances
from ..nearest import argmin
from . import tuning
from .event import Stencil
from .index import Index


class LocalProportions(NamedTuple):
    """Both arrays are empty where the term is not in use."""

    blocks: NDArray[np.int32]  # of each node
    costs: NDArray[np.float32]  # (blocks, bins)

    @classmethod
    def none(cls) -> "LocalProportions":
        return cls(np.empty(0, np.int32), np.empty((0, 1), np.float32))


@helper
def read_local_proportions(
    costs: NDArray[np.float32], local: LocalProportions, stencil: Stencil, canvas: Canvas, site: int
) -> bool:
    """Fill in what each bin costs in each cell of the patch, and in a last row their mean."""
    n_patch = len(costs) - 1
    for bin_ in range(costs.shape[1] if local.costs.size else 0):
        total = np.float32(0)
        for cell in range(n_patch):
            node = site + stencil.offsets[cell]
            costs[cell, bin_] = local.costs[local.blocks[node], bin_] * (canvas.state[node] != OUTSIDE)
            total += costs[cell, bin_]
        costs[n_patch, bin_] = total / n_patch
    return local.costs.size > 0


@inline
def add_local_proportions(
    by_cell: NDArray[np.float32], local: LocalProportions, index: Index, first: int, costs: NDArray[np.float32]
) -> None:
    """Add what each pattern from `first` on pays, were the costs the same all over its patch.

    Looking up every cell of every pattern would take most of the search. So the few that are then cheapest have their
    costs made exact, and the others are ruled out.
    """
    if not local.costs.size:
        return
    means = by_cell[index.n_patch]
    for bin_ in range(means.size):
        amounts = index.statistics[bin_, first:]
        for member in range(costs.size):
            costs[member] += means[bin_] * amounts[member]
    best, least = 0, np.float32(np.inf)
    for _ in range(min(tuning.SHORTLIST, costs.size)):
        member = argmin(costs)
        cost, costs[member], centre = costs[member], np.inf, index.centres[first + member]
        for cell in range(index.n_patch):
            held = index.bins[index.symbols[np.uint64(centre + index.offsets[cell])]]
            cost += by_cell[cell, held] - means[held]
        if cost < least:
            best, least = member, cost
    for member in range(costs.size):
        costs[member] = least if member == best else np.inf


@helper
def add_local_proportions_to_prototypes(
    by_cell: NDArray[np.float32], local: LocalProportions, index: Index, costs: NDArray[np.float32]
) -> None:
    for bin_ in range(by_cell.shape[1] if local.costs.size else 0):
        if index.categorical:
            for cell in range(index.n_patch):
                add_distances(index.table, index.categorical, cell, np.uint8(bin_), -0.5 * by_cell[cell, bin_], costs)
        else:
            for label in range(costs.size):
                costs[label] += by_cell[index.n_patch, bin_] * index.class_statistics[bin_, label]
