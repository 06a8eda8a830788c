"""The cost's term for local proportions, by which hard data inform nodes that lie beyond any template.

A category is rewarded at a node in proportion to the realisation's drawn departure of its share there. See
`patterns.proportions`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import inline
from .cells import CellCosts, add_row
from .event import Stencil


class LocalProportions(NamedTuple):
    """Both arrays are empty where the term is not in use."""

    blocks: NDArray[np.int32]  # of each node
    costs: NDArray[np.float32]  # (blocks, bins)

    @classmethod
    def none(cls) -> "LocalProportions":
        return cls(np.empty(0, np.int32), np.empty((0, 1), np.float32))


@inline
def add_local_proportions(cells: CellCosts, local: LocalProportions, stencil: Stencil, site: int) -> None:
    """Add what each bin costs in each cell of the patch."""
    for cell in range(len(cells.table) if local.costs.size else 0):
        add_row(cells, cell, local.costs, local.blocks[site + stencil.offsets[cell]])
