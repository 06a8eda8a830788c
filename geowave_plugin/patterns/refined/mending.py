"""Mending a filled canvas: patches over its flaws are matched again, and kept if they leave no more flaws."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.jit import kernel, spliced
from ...core.random import draw
from ..canvas import EMPTY, OUTSIDE, SIMULATED, Canvas
from .guide import is_own
from .search import Search, find_patterns
from .steering import set_prices, tally
from .sweep import IN
from .windows import Windows, flaw_at, flaws_around

_TRIES_A_FLAW = 8
_TRIES_A_PRICE = 4
_LARGEST: Any = np.int64(0)  # of the sizes of window


@kernel
def mend(
    search: Search,
    windows: Windows,
    canvas: Canvas,
    first: int,
    last: int,
    tries: int,
    queue: NDArray[np.int64],
    kept: NDArray[np.uint8],
    key: int,
) -> None:
    """Those from one node to another take turns.

    A flaw that a new patch only moves is followed, so a loose end wanders until it meets a channel.
    """
    count, guide = 0, search.guide
    for middle in range(first, last):
        if canvas.state[middle] != OUTSIDE and is_own(guide, middle) and flaw_at(windows, _LARGEST, canvas, middle):
            place = draw(key, -1 - middle) % (count + 1)
            queue[count], queue[place] = queue[place], middle
            count += 1
    head, size, tries = 0, count, min(tries, _TRIES_A_FLAW * count)
    left = tries
    while count and left:
        middle, head, count = queue[head % size], head + 1, count - 1
        if not flaw_at(windows, _LARGEST, canvas, middle):
            continue
        own, left = draw(key, first + left), left - 1
        site = middle + search.stencil.offsets[draw(own, left) % search.index.n_patch]
        if not first <= site < last or canvas.state[site] == OUTSIDE:
            site = middle
        if (tries - left) % _TRIES_A_PRICE == 1:
            set_prices(search.steering, search.index)
        _match_again(search, windows, canvas, site, kept, own)
        around = windows.reach_starts[1]
        for step in range(around):
            middle = site + windows.reach[(own % around + step) % around]
            if first <= middle < last and flaw_at(windows, _LARGEST, canvas, middle):
                queue[(head + count) % size], count = middle, count + 1
                break


@spliced
def _match_again(
    search: Search, windows: Windows, canvas: Canvas, site: int, kept: NDArray[np.uint8], key: int
) -> None:
    index, steering, patch = search.index, search.steering, search.stencil.offsets[: search.index.n_patch]
    before = flaws_around(windows, canvas, site)
    for cell in range(patch.size):
        node = site + patch[cell]
        kept[cell] = canvas.value[node]
        if canvas.state[node] == SIMULATED and is_own(search.guide, node):
            tally(steering, index, canvas, node, -IN)
            canvas.state[node] = EMPTY
    best, least = -1, np.inf
    for candidate in range(find_patterns(search, canvas, site, key)):
        if search.found_costs[candidate] >= least:
            continue
        centre, changed = index.centres[search.found[candidate]], False
        for cell in range(patch.size):
            if canvas.state[site + patch[cell]] == EMPTY:
                canvas.value[site + patch[cell]] = index.symbols[centre + index.offsets[cell]]
                changed |= canvas.value[site + patch[cell]] != kept[cell]
        flaws = flaws_around(windows, canvas, site) if changed else before + 1
        if flaws <= before and flaws + search.found_costs[candidate] < least:
            best, least = centre, flaws + search.found_costs[candidate]
    for cell in range(patch.size):
        node, source = site + patch[cell], best + index.offsets[cell]
        if canvas.state[node] == EMPTY:
            canvas.state[node], canvas.value[node] = SIMULATED, kept[cell]
            if best >= 0:
                canvas.source[node], canvas.value[node] = search.guide.base + source, index.symbols[source]
            tally(steering, index, canvas, node, IN)
