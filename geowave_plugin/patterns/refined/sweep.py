"""The kernels that fill a canvas."""

import numpy as np
from numpy.typing import NDArray

from ...core.jit import kernel, spliced
from ...core.random import draw
from ..canvas import EMPTY, HARD, PASTED, SIMULATED, Canvas
from ..kmeans import argmin
from .cost import contains
from .path import Path
from .search import Search, find_candidates
from .servosystem import COUNT_IN, tally, update_penalties


@kernel
def sweep(search: Search, canvas: Canvas, path: Path, updating: bool, key: int) -> None:
    """Simulate the path's batches in turn, with or without updating the servosystem's penalties before each."""
    for batch in range(path.bounds.size - 1):
        if updating:
            update_penalties(search.terms.servosystem, search.zone.index)
        for site in path.sites[path.bounds[batch] : path.bounds[batch + 1]]:
            count = find_candidates(search, canvas, site, draw(key, site))
            cheapest = argmin(search.candidate_costs[:count])
            _paste(search, canvas, site, search.candidates[cheapest])


@spliced
def _paste(search: Search, canvas: Canvas, site: int, member: int) -> None:
    """Paste a pattern. Its patch is frozen, and the rest guides the neighbours until they are simulated."""
    index = search.zone.index
    offsets = search.stencil.offsets
    base = search.zone.base
    for cell in range(offsets.size):
        place = np.uint64(site + offsets[cell])
        source = np.uint64(index.centres[member] + index.offsets[cell])
        state = canvas.state[place]
        final = cell < index.n_patch and contains(search.zone, site + offsets[cell])
        if state <= PASTED:
            canvas.value[place] = index.symbols[source]
            canvas.source[place] = base + np.int64(source)
            canvas.state[place] = SIMULATED if final else PASTED
            if final:
                tally(search.terms.servosystem, index, canvas, site + offsets[cell], COUNT_IN)
        elif state == HARD and final:
            canvas.source[place] = base + np.int64(source)
    search.terms.servosystem.uses[index.labels[member]] += 1


@kernel
def inherit(
    symbols: NDArray[np.uint8],
    base: int,
    coarse: NDArray[np.int32],
    fine: Canvas,
    lines: NDArray[np.int64],
    along: NDArray[np.int64],
) -> None:
    """Paste under each node what lies beside its parent's source, if that is in this image.

    A node is a row of `lines` plus a row of `along`. Each has three flat offsets: in the fine canvas, of
    the parent in the coarse one, and from the parent's source.
    """
    for line in range(len(lines)):
        for node in range(len(along)):
            place = lines[line, 0] + along[node, 0]
            parent = coarse[lines[line, 1] + along[node, 1]] - base
            if 0 <= parent < symbols.size and fine.state[place] == EMPTY:
                source = min(parent + lines[line, 2] + along[node, 2], symbols.size - 1)
                fine.state[place] = PASTED
                fine.value[place] = symbols[source]
                fine.source[place] = base + source
