"""The kernels that write on a canvas."""

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, kernel
from ...core.random import draw
from ..canvas import EMPTY, HARD, PASTED, SIMULATED, Canvas
from .event import Stencil
from .index import Index
from .path import Path
from .search import Search, find_pattern
from .steering import Steering, set_prices, tally


@kernel
def sweep(
    index: Index, stencil: Stencil, steering: Steering, search: Search, canvas: Canvas, path: Path, key: int
) -> None:
    """Simulate the path's batches in turn."""
    for batch in range(path.bounds.size - 1):
        set_prices(steering, index)
        for site in path.sites[path.bounds[batch] : path.bounds[batch + 1]]:
            member = find_pattern(search, index, stencil, steering, canvas, site, draw(key, site))
            _paste(index, stencil, steering, canvas, site, member)


@helper
def _paste(index: Index, stencil: Stencil, steering: Steering, canvas: Canvas, site: int, member: int) -> None:
    """The patch is final. The rest of the pattern guides its neighbours until they are simulated."""
    for cell in range(stencil.offsets.size):
        place, source = (
            np.uint64(site + stencil.offsets[cell]),
            np.uint64(index.centres[member] + index.offsets[cell]),
        )
        state, in_patch = canvas.state[place], cell < index.n_patch
        if state <= PASTED:
            canvas.value[place], canvas.source[place] = index.symbols[source], source
            canvas.state[place] = SIMULATED if in_patch else PASTED
            if in_patch:
                tally(steering, index, canvas, site + stencil.offsets[cell])
        elif state == HARD and in_patch:
            canvas.source[place] = source
    steering.uses[index.labels[member]] += 1


@kernel
def inherit(
    symbols: NDArray[np.uint8],
    coarse: NDArray[np.int32],
    fine: Canvas,
    lines: NDArray[np.int64],
    along: NDArray[np.int64],
) -> None:
    """Paste under each node what lies beside its parent's source in the image.

    A node is a row of `lines` plus a row of `along`. Each has three flat offsets: in the fine canvas, of
    the parent in the coarse one, and from the parent's source.
    """
    for line in range(len(lines)):
        for node in range(len(along)):
            place, parent = lines[line, 0] + along[node, 0], coarse[lines[line, 1] + along[node, 1]]
            if parent >= 0 and fine.state[place] == EMPTY:
                source = min(parent + lines[line, 2] + along[node, 2], symbols.size - 1)
                fine.state[place], fine.value[place], fine.source[place] = PASTED, symbols[source], source
