"""Finding a pattern for a data event: rank the classes, then compare the members of the nearest."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, spliced
from ...core.random import draw, stream, uniforms
from ..canvas import OUTSIDE, Canvas
from ..database import add_distances
from ..nearest import argmin
from .event import Event, Stencil, add_mismatches, add_squares, read_event
from .guide import Guide, Wishes, add_class_wishes, add_wishes, read_wishes
from .index import BLOCK, Index
from .steering import Steering

_FEWEST, _MOST = 400, 2000  # patterns compared with one event
_MOST_OF_A_CLASS = 8 * BLOCK
_GOOD_ENOUGH = 0.5  # a match this much nearer than the last class's prototype ends the search
_ENOUGH = 0.5  # a neighbour's continuation that costs less needs no search
_JITTER = 0.05  # enough to settle ties at random, and less than any one mismatch near the centre
_JITTERS = 4096
_ONE: Any = np.int64(1)  # for a literal or a 32-bit number, numba would compile the scan again


class Search(NamedTuple):
    """What one thread searches, and its room to do so."""

    index: Index  # type: ignore[assignment]
    stencil: Stencil
    guide: Guide
    steering: Steering
    event: Event
    wishes: Wishes
    class_costs: NDArray[np.float32]
    costs: NDArray[np.float32]
    differ: NDArray[np.uint32]
    jitter: NDArray[np.float32]
    found: NDArray[np.int64]  # the best of each run of patterns that the last search tried
    found_costs: NDArray[np.float32]

    @classmethod
    def room(cls, index: Index, stencil: Stencil, guide: Guide, steering: Steering) -> "Search":
        classes, runs = index.starts.size - 1, _MOST // BLOCK + 1 + stencil.links.size
        jitter = _JITTER * uniforms(stream("jitter"), _JITTERS + max(classes, _MOST_OF_A_CLASS))
        return cls(
            index,
            stencil,
            guide,
            steering,
            Event.room(index, stencil),
            Wishes.room(index, guide),
            np.zeros(classes, np.float32),
            np.zeros(_MOST_OF_A_CLASS, np.float32),
            np.zeros(_MOST_OF_A_CLASS, np.uint32),
            jitter.astype(np.float32),
            np.zeros(runs, np.int64),
            np.zeros(runs, np.float32),
        )


@helper
def find_patterns(search: Search, canvas: Canvas, site: int, key: int) -> int:
    """Fill `found` with candidates and their costs, in distance and steering together. Returns their number."""
    index, stencil, steering = search.index, search.stencil, search.steering
    known = read_event(search.event, stencil, canvas, site)
    if not (read_wishes(search.wishes, search.guide, index, stencil, steering, canvas, site) or known):
        search.found[0] = _any_pattern(index, steering, key)  # with nothing to match, steering would pick the extremes
        return 1
    inside = 0
    for cell in range(index.n_patch):
        inside += canvas.state[site + stencil.offsets[cell]] != OUTSIDE
    # A patch on the edge would earn for a wanted category beyond it, and leave slivers of that along the edge.
    share = np.float32(inside / stencil.inside)
    pull = (share * share) * (share * share)
    # The patterns that go on from where the neighbours were cut often fit, whatever their class.
    count, least, tried = 0, np.float32(np.inf), -1
    for cell in stencil.links:
        source = canvas.source[site + stencil.offsets[cell]] - search.guide.base
        centre = source - index.offsets[cell]
        if source >= 0 and centre != tried and 0 <= centre < index.member_at.size and index.member_at[centre] >= 0:
            search.found[count], search.found_costs[count] = _scan(
                search, pull, _ONE * index.member_at[centre], _ONE, key
            )
            least, count, tried = min(least, search.found_costs[count]), count + 1, centre
    if least < _ENOUGH:
        return count
    _rank_classes(search, pull, key)
    scanned = 0
    for _ in range(search.class_costs.size):
        label = argmin(search.class_costs)
        class_cost, search.class_costs[label] = search.class_costs[label], np.inf
        size = index.starts[label + 1] - index.starts[label]
        run = min(size, _MOST_OF_A_CLASS)
        first = index.starts[label] + draw(key, 1 + label) % (size - run + 1)
        search.found[count], search.found_costs[count] = _scan(search, pull, first, run, key)
        least, count, scanned = min(least, search.found_costs[count]), count + 1, scanned + max(run, BLOCK)
        if scanned >= _MOST or (scanned >= _FEWEST and least < _GOOD_ENOUGH * class_cost):
            break
    return count


@helper
def _any_pattern(index: Index, steering: Steering, key: int) -> int:
    """Of a class that is drawn by its aimed share."""
    left, label = (draw(key, 0) >> 10) * 2.0**-53 - steering.aims.classes[0], 0
    while left > 0 and label < steering.aims.classes.size - 1:
        label += 1
        left -= steering.aims.classes[label]
    return index.starts[label] + draw(key, 1 + label) % (index.starts[label + 1] - index.starts[label])


@spliced
def _rank_classes(search: Search, pull: np.float32, key: int) -> None:
    index, event, costs, jitter = (
        search.index,
        search.event,
        search.class_costs,
        search.jitter[draw(key, 0) % _JITTERS :],
    )
    for label in range(costs.size):
        costs[label] = pull * search.steering.typical_prices[label] + jitter[label]
    unit = 0.5 if index.categorical else index.unit  # a wrong category is wrong in two indicators
    fours = event.value.size // 4 * 4 * index.categorical
    for cell in range(0, fours, 4):  # four at a time, to spare loads and stores
        tables, values, weights = index.table[cell:], event.value[cell:], event.weight[cell:]
        a, b, c, d = tables[0, values[0]], tables[1, values[1]], tables[2, values[2]], tables[3, values[3]]
        wa, wb, wc, wd = weights[0], weights[1], weights[2], weights[3]
        if wa + wb + wc + wd > 0:
            for label in range(costs.size):
                costs[label] += np.float32(0.5) * (wa * a[label] + wb * b[label] + wc * c[label] + wd * d[label])
    for cell in range(fours, event.value.size):
        if event.weight[cell] > 0:
            add_distances(index.table, index.categorical, cell, event.value[cell], unit * event.weight[cell], costs)
    add_class_wishes(search.wishes, search.guide, index, costs)


@helper
def _scan(search: Search, pull: np.float32, first: int, count: int, key: int) -> tuple[int, np.float32]:
    """The cheapest of a run of patterns of one class, and its cost."""
    index, steering = search.index, search.steering
    costs = search.costs[: -(-count // BLOCK) * BLOCK if count > 1 else 1]
    jitter = search.jitter[draw(key, -1 - first) % _JITTERS :]
    class_price = pull * steering.class_prices[index.labels[first]]
    for member in range(costs.size):
        costs[member] = class_price + jitter[member]
    for trait in range(steering.prices.size):
        price, amounts = pull * steering.prices[trait], index.traits[trait, first:]
        if price != 0:
            for member in range(costs.size):
                costs[member] += price * amounts[member]
    if index.categorical:
        add_mismatches(search.event, index, search.stencil, first, search.differ, costs)
    else:
        add_squares(search.event, index, first, costs)
    if search.wishes.counts[0] + search.wishes.counts[1]:
        add_wishes(search.wishes, search.guide, index, first, search.costs[:count])
    cheapest = argmin(search.costs[:count])
    return first + cheapest, costs[cheapest]
