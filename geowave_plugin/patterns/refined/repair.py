"""Repairing a filled canvas.

A flaw is a small window that the training image never shows (see `windows`). The patch over it is matched again,
and the new patch is kept if it leaves no more flaws than the old one.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.jit import kernel, spliced
from ...core.random import draw
from ..canvas import EMPTY, OUTSIDE, SIMULATED, Canvas
from . import tuning
from .cost import contains
from .search import Search, find_candidates
from .servosystem import COUNT_IN, tally, update_penalties
from .windows import flaw_at, flaws_around

_TRIES_AN_UPDATE = 4  # Repairs between updates of the servosystem. A judgement that trades time against lag.
_LARGEST: Any = np.int64(0)  # The index of the largest size of window.


@kernel
def repair(
    search: Search,
    canvas: Canvas,
    first: int,
    last: int,
    tries: int,
    queue: NDArray[np.int64],
    kept: NDArray[np.uint8],
    key: int,
) -> None:
    """Try the flaws between two nodes in turn, in a random order.

    If a new patch only moves a flaw, the new flaw joins the queue. So the end of a broken channel is extended or cut
    back, patch by patch, until it meets another channel.
    """
    zone = search.zone
    windows = zone.windows
    count = 0  # of the flaws in the queue
    for middle in range(first, last):
        if canvas.state[middle] != OUTSIDE and contains(zone, middle) and flaw_at(windows, _LARGEST, canvas, middle):
            place = draw(key, -1 - middle) % (count + 1)
            queue[count] = queue[place]
            queue[place] = middle
            count += 1
    head = 0
    size = count
    tries = min(tries, tuning.REPAIRS_A_FLAW * count)
    left = tries
    while count and left:
        middle = queue[head % size]
        head += 1
        count -= 1
        if not flaw_at(windows, _LARGEST, canvas, middle):
            continue
        try_key = draw(key, first + left)
        left -= 1
        cell = draw(try_key, left) % zone.index.n_patch
        site = middle + search.stencil.offsets[cell]
        if not first <= site < last or canvas.state[site] == OUTSIDE:
            site = middle
        if (tries - left) % _TRIES_AN_UPDATE == 1:
            update_penalties(search.terms.servosystem, search.zone.index)
        _match_again(search, canvas, site, kept, try_key)
        around = windows.reach_starts[1]
        for step in range(around):
            middle = site + windows.reach[(try_key % around + step) % around]
            if first <= middle < last and flaw_at(windows, _LARGEST, canvas, middle):
                queue[(head + count) % size] = middle
                count += 1
                break


@spliced
def _match_again(search: Search, canvas: Canvas, site: int, kept: NDArray[np.uint8], key: int) -> None:
    """Empty the patch at a site, and paste the best candidate that adds no flaw. Without one, put back what was there.

    `kept` is working space for the patch's old values.
    """
    index = search.zone.index
    servosystem = search.terms.servosystem
    patch = search.stencil.offsets[: search.zone.index.n_patch]
    windows = search.zone.windows
    before = flaws_around(windows, canvas, site)
    for cell in range(patch.size):
        node = site + patch[cell]
        kept[cell] = canvas.value[node]
        if canvas.state[node] == SIMULATED and contains(search.zone, node):
            tally(servosystem, index, canvas, node, -COUNT_IN)
            canvas.state[node] = EMPTY
    best = -1
    least = np.inf
    for candidate in range(find_candidates(search, canvas, site, key)):
        if search.candidate_costs[candidate] >= least:
            continue
        centre = index.centres[search.candidates[candidate]]
        changed = False
        for cell in range(patch.size):
            node = site + patch[cell]
            if canvas.state[node] == EMPTY:
                canvas.value[node] = index.symbols[centre + index.offsets[cell]]
                changed |= canvas.value[node] != kept[cell]
        flaws = flaws_around(windows, canvas, site) if changed else before + 1
        cost = flaws + search.candidate_costs[candidate]
        if flaws <= before and cost < least:
            best = centre
            least = cost
    for cell in range(patch.size):
        node = site + patch[cell]
        source = best + index.offsets[cell]
        if canvas.state[node] == EMPTY:
            canvas.state[node] = SIMULATED
            canvas.value[node] = kept[cell]
            if best >= 0:
                canvas.source[node] = search.zone.base + source
                canvas.value[node] = index.symbols[source]
            tally(servosystem, index, canvas, node, COUNT_IN)
