"""Finding cheap patterns for a node: rank the classes by their prototypes, then compare the members of the best."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, spliced
from ...core.random import draw, stream, uniforms
from ..canvas import Canvas
from ..kmeans import argmin
from . import tuning
from .cost import Terms, Zone, add_pattern_costs, add_prototype_costs, gain_at, read_terms
from .data_event import Stencil
from .index import BLOCK, LONGEST_RUN, Index
from .servosystem import Servosystem

_JITTERS = 4096  # The starting points in the table of random numbers that break ties. Any large number would do.
_ONE: Any = np.int64(1)  # for a literal or a 32-bit number, numba would compile the scan again


class Search(NamedTuple):
    """What one thread searches, and its working arrays."""

    zone: Zone
    stencil: Stencil
    terms: Terms
    class_costs: NDArray[np.float32]
    costs: NDArray[np.float32]
    jitter: NDArray[np.float32]
    candidates: NDArray[np.int64]  # the best of each run of patterns that the last search compared
    candidate_costs: NDArray[np.float32]

    @classmethod
    def allocate(cls, zone: Zone, stencil: Stencil, servosystem: Servosystem) -> "Search":
        classes = zone.index.starts.size - 1
        runs = tuning.MOST_COMPARED // BLOCK + 1 + stencil.links.size
        jitter = tuning.JITTER * uniforms(stream("jitter"), _JITTERS + max(classes, LONGEST_RUN))
        return cls(
            zone=zone,
            stencil=stencil,
            terms=Terms.allocate(zone, stencil, servosystem),
            class_costs=np.zeros(classes, np.float32),
            costs=np.zeros(LONGEST_RUN, np.float32),
            jitter=jitter.astype(np.float32),
            candidates=np.zeros(runs, np.int64),
            candidate_costs=np.zeros(runs, np.float32),
        )


@helper
def find_candidates(search: Search, canvas: Canvas, site: int, key: int) -> int:
    """Put the candidate patterns for a site and their costs into `search`, and return their number.

    1. If there is nothing to match, the only candidate is a random pattern.
    2. The patterns that continue the image from the centre's and the neighbours' sources are costed first. If one costs
       less than `GOOD_CONTINUATION`, the search ends.
    3. Otherwise the classes are taken in order of their prototypes' costs. Each gives one candidate: the cheapest of
       its members, or of a random run of `LONGEST_RUN` of them.
    4. The search ends after `MOST_COMPARED` patterns. It ends after `FEWEST_COMPARED` if the best so far costs less
       than `GOOD_MATCH` times the current class's prototype.

    The caller, `sweep`, pastes the cheapest candidate.
    """
    index = search.zone.index
    stencil = search.stencil
    if not read_terms(search.terms, search.zone, stencil, canvas, site):
        # With nothing to match, the servosystem alone would pick the most extreme pattern.
        search.candidates[0] = _any_pattern(index, search.terms.servosystem.targets.class_shares, key)
        return 1
    gain = gain_at(stencil, index.n_patch, canvas, site)
    # The patterns that continue the image from where the neighbours were cut often fit, whatever their class.
    count = 0
    least = np.float32(np.inf)
    tried = -1
    for cell in stencil.links:
        source = canvas.source[site + stencil.offsets[cell]] - search.zone.base
        centre = source - index.offsets[cell]
        in_image = source >= 0 and 0 <= centre < index.member_at.size
        if in_image and centre != tried and index.member_at[centre] >= 0:
            member = _ONE * index.member_at[centre]
            search.candidates[count], search.candidate_costs[count] = _cheapest(search, gain, member, _ONE, key)
            least = min(least, search.candidate_costs[count])
            count += 1
            tried = centre
    if least < tuning.GOOD_CONTINUATION:
        return count
    _rank_classes(search, gain, key)
    compared = 0
    for _ in range(search.class_costs.size):
        label = argmin(search.class_costs)
        class_cost = search.class_costs[label]
        search.class_costs[label] = np.inf
        size = index.starts[label + 1] - index.starts[label]
        run = min(size, LONGEST_RUN)
        first = index.starts[label] + draw(key, 1 + label) % (size - run + 1)
        search.candidates[count], search.candidate_costs[count] = _cheapest(search, gain, first, run, key)
        least = min(least, search.candidate_costs[count])
        count += 1
        compared += max(run, BLOCK)
        good = compared >= tuning.FEWEST_COMPARED and least < tuning.GOOD_MATCH * class_cost
        if good or compared >= tuning.MOST_COMPARED:
            break
    return count


@helper
def _any_pattern(index: Index, class_shares: NDArray[np.float64], key: int) -> int:
    """Draw a class by its target proportion, and return a random member of it."""
    uniform = (draw(key, 0) >> 10) * 2.0**-53
    left = uniform - class_shares[0]
    label = 0
    while left > 0 and label < class_shares.size - 1:
        label += 1
        left -= class_shares[label]
    size = index.starts[label + 1] - index.starts[label]
    return index.starts[label] + draw(key, 1 + label) % size


@spliced
def _rank_classes(search: Search, gain: np.float32, key: int) -> None:
    """Put the cost of each class's prototype, plus jitter, into `search.class_costs`."""
    costs = search.class_costs
    jitter = search.jitter[draw(key, 0) % _JITTERS :]
    for label in range(costs.size):
        costs[label] = jitter[label]
    add_prototype_costs(search.terms, search.zone, gain, costs)


@helper
def _cheapest(search: Search, gain: np.float32, first: int, count: int, key: int) -> tuple[int, np.float32]:
    """Return the cheapest of `count` consecutive patterns of one class, and its cost."""
    n_blocks = (count + BLOCK - 1) // BLOCK
    padded = n_blocks * BLOCK if count > 1 else 1
    costs = search.costs[:padded]
    jitter = search.jitter[draw(key, -1 - first) % _JITTERS :]
    for member in range(costs.size):
        costs[member] = jitter[member]
    add_pattern_costs(search.terms, search.zone, search.stencil, gain, first, count, costs)
    cheapest = argmin(costs[:count])
    return first + cheapest, costs[cheapest]
