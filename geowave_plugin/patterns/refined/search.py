"""Finding a pattern for a data event: rank the classes, then compare the members of the nearest."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper
from ...core.random import draw, stream, uniforms
from ..canvas import Canvas
from ..database import add_distances
from .event import Event, Stencil, add_mismatches, add_squares, read_event
from .index import BLOCK, Index
from .steering import Steering

_FEWEST, _MOST = 400, 2000  # patterns compared with one event
_MOST_OF_A_CLASS = 8 * BLOCK
_GOOD_ENOUGH = 0.5  # a match this much nearer than the last class's prototype ends the search
_JITTER = 0.05  # enough to settle ties at random, and less than any one mismatch near the centre
_JITTERS = 4096
_ONE: Any = np.int64(1)  # for a literal or a 32-bit number, numba would compile the scan again


class Search(NamedTuple):
    """One thread's room to search in."""

    event: Event
    class_costs: NDArray[np.float32]
    costs: NDArray[np.float32]
    differ: NDArray[np.uint32]
    jitter: NDArray[np.float32]

    @classmethod
    def room(cls, index: Index, stencil: Stencil) -> "Search":
        classes = index.starts.size - 1
        jitter = _JITTER * uniforms(stream("jitter"), _JITTERS + max(classes, _MOST_OF_A_CLASS))
        costs, differ = np.zeros(_MOST_OF_A_CLASS, np.float32), np.zeros(_MOST_OF_A_CLASS, np.uint32)
        return cls(Event.room(index, stencil), np.zeros(classes, np.float32), costs, differ, jitter.astype(np.float32))


@helper
def find_pattern(
    search: Search, index: Index, stencil: Stencil, steering: Steering, canvas: Canvas, site: int, key: int
) -> int:
    """The pattern that costs least, in distance and steering together, among those that are tried."""
    if not read_event(search.event, stencil, canvas, site):
        return draw(key, 0) % index.centres.size  # with nothing to match, steering alone would pick the extremes
    _rank_classes(search, index, steering, key)
    best, least, scanned = 0, np.float32(np.inf), 0
    for _ in range(search.class_costs.size):
        label = _argmin(search.class_costs)
        class_cost, search.class_costs[label] = search.class_costs[label], np.inf
        size = index.starts[label + 1] - index.starts[label]
        count = min(size, _MOST_OF_A_CLASS)
        first = index.starts[label] + draw(key, 1 + label) % (size - count + 1)
        member, cost = _scan(search, index, stencil, steering, first, count, key)
        if cost < least:
            best, least = member, cost
        scanned += max(count, BLOCK)
        if scanned >= _MOST or (scanned >= _FEWEST and least < _GOOD_ENOUGH * class_cost):
            break
    # The patterns that go on from where the neighbours were cut often fit, whatever their class.
    tried = -1
    for cell in stencil.links:
        source = canvas.source[site + stencil.offsets[cell]]
        centre = source - index.offsets[cell]
        if source >= 0 and centre != tried and 0 <= centre < index.member_at.size and index.member_at[centre] >= 0:
            member, cost = _scan(search, index, stencil, steering, _ONE * index.member_at[centre], _ONE, key)
            tried = centre
            if cost < least:
                best, least = member, cost
    return best


@helper
def _rank_classes(search: Search, index: Index, steering: Steering, key: int) -> None:
    event, costs, jitter = search.event, search.class_costs, search.jitter[draw(key, 0) % _JITTERS :]
    for label in range(costs.size):
        costs[label] = steering.typical_prices[label] + jitter[label]
    unit = 0.5 if index.categorical else index.unit  # a wrong category is wrong in two indicators
    for cell in range(event.value.size):
        if event.weight[cell] > 0:
            add_distances(index.table, index.categorical, cell, event.value[cell], unit * event.weight[cell], costs)


@helper
def _scan(
    search: Search, index: Index, stencil: Stencil, steering: Steering, first: int, count: int, key: int
) -> tuple[int, np.float32]:
    """The cheapest of a run of patterns of one class, and its cost."""
    costs = search.costs[: -(-count // BLOCK) * BLOCK if count > 1 else 1]
    jitter, class_price = (
        search.jitter[draw(key, -1 - first) % _JITTERS :],
        steering.class_prices[index.labels[first]],
    )
    for member in range(costs.size):
        costs[member] = class_price + jitter[member]
    for trait in range(steering.prices.size):
        price, amounts = steering.prices[trait], index.traits[trait, first:]
        if price != 0:
            for member in range(costs.size):
                costs[member] += price * amounts[member]
    if index.categorical:
        add_mismatches(search.event, index, stencil, first, search.differ, costs)
    else:
        add_squares(search.event, index, first, costs)
    cheapest = _argmin(search.costs[:count])
    return first + cheapest, costs[cheapest]


@helper
def _argmin(costs: NDArray[np.float32]) -> int:
    cheapest, least = 0, costs[0]
    for place in range(costs.size):
        if costs[place] < least:
            cheapest, least = place, costs[place]
    return cheapest
