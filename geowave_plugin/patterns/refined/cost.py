"""The cost of pasting a pattern at a node. The cheapest pattern is pasted.

    cost(p) = data event + conditioning data + secondary data - local proportions + servosystem + jitter

            =   sum over the template's known nodes u    w(u) d(p(u), z(u))
              + sum over the data x between nodes        w(x) d(p(x), z(x))
              + sum over secondary variables v, nodes u  w(v, u) d(p_v(u), v(u))
              + sum over the patch's nodes u             c(u, p(u))
              - sum over the patch's nodes u             a y(u, p(u))
              + sum over the statistics s                g(s) (held(s) - target(s)) s(p)
              + a small random number that settles ties

z is what the realisation holds so far, and p(u) is the pattern's value at u. The distance d is 1 between unlike
categories. Between values it is their squared difference, scaled so that unrelated cells are 1/2 apart. The weight
w falls off from the centre, and depends on whether a node is hard, simulated or only pasted. c is what a category
costs at a node, by soft data and by its layer's proportions. y is by how much a category's share at a node exceeds
what was expected, as it was drawn for this realisation given the data. So all terms are in one unit, in which a
mismatch with a simulated node at the centre costs 1.

Each term has a module, with a function that reads it around a node, one that adds it for a run of patterns, and
one that adds its expected value for the prototype of each class. A new term is added to the three functions here.
One that depends on the node and the category alone only has to add to the table of `cell_costs`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, inline, spliced
from ..canvas import OUTSIDE, Canvas
from .cell_costs import (
    CellCosts,
    LocalProportions,
    add_cell_costs,
    add_cell_costs_to_prototypes,
    add_local_proportions,
    centre,
    clear,
)
from .conditioning import (
    ConditioningData,
    Points,
    add_conditioning_data,
    add_conditioning_data_to_prototypes,
    read_conditioning_data,
)
from .data_event import Event, Stencil, add_data_event, add_data_event_to_prototypes, read_data_event
from .index import Index
from .secondary import (
    SecondaryData,
    add_secondary_data,
    add_secondary_data_to_prototypes,
    add_soft_data,
    read_secondary_data,
)
from .servosystem import Servosystem, add_layer_penalties, add_servosystem, add_servosystem_to_prototypes
from .windows import Windows


class Zone(NamedTuple):
    """The nodes that take their patterns from one image, with that image's patterns and the data in its terms.

    It is what the kernels need to fill one zone of one nested grid. A run without zones has one.
    """

    number: int
    by_node: NDArray[np.uint8]  # the number of each node's zone, or empty if there is one zone
    base: int  # the source of the image's first cell
    index: Index  # type: ignore[assignment]
    windows: Windows
    conditioning: ConditioningData
    secondary: SecondaryData
    local: LocalProportions = LocalProportions.none()  # each realisation has its own


@inline
def contains(zone: Zone, node: int) -> bool:
    return zone.by_node.size == 0 or zone.by_node[node] == zone.number


class Terms(NamedTuple):
    """What each term has read around the current node. Each thread has its own."""

    event: Event
    conditioning: Points
    secondary: Points
    cells: CellCosts
    servosystem: Servosystem

    @classmethod
    def allocate(cls, zone: Zone, stencil: Stencil, servosystem: Servosystem) -> "Terms":
        has_cell_costs = bool(zone.secondary.soft_costs.size or zone.local.costs.size or servosystem.plane)
        return cls(
            event=Event.allocate(zone.index, stencil),
            conditioning=Points.allocate(1),
            secondary=Points.allocate(2 * len(zone.secondary.steps)),  # each variable's data and simulated values
            cells=CellCosts.allocate(zone.index, has_cell_costs),
            servosystem=servosystem,
        )


@spliced
def read_terms(terms: Terms, zone: Zone, stencil: Stencil, canvas: Canvas, site: int) -> bool:
    """Read every term around a site. Returns whether there is anything to match."""
    known = read_data_event(terms.event, stencil, canvas, site)
    known |= read_conditioning_data(terms.conditioning, zone.conditioning, zone.index, stencil, site)
    known |= read_secondary_data(terms.secondary, zone.secondary, zone.index, stencil, canvas, site)
    if terms.cells.in_use:
        clear(terms.cells)
        add_soft_data(terms.cells, zone.secondary, stencil, site)
        add_local_proportions(terms.cells, zone.local, stencil, site)
        add_layer_penalties(terms.cells, terms.servosystem, stencil, site)
        centre(terms.cells, stencil, canvas, site)
    return known or zone.secondary.soft_costs.size > 0 or zone.local.costs.size > 0


@spliced
def add_pattern_costs(
    terms: Terms, zone: Zone, stencil: Stencil, gain: np.float32, first: int, count: int, costs: NDArray[np.float32]
) -> None:
    """Add the cost of `count` patterns of one class, from `first` on. `costs` may be padded to whole blocks."""
    add_servosystem(terms.servosystem, zone.index, gain, first, costs)
    add_data_event(terms.event, zone.index, stencil, first, costs)
    add_conditioning_data(terms.conditioning, zone.index, first, costs[:count])
    add_secondary_data(terms.secondary, zone.secondary, zone.index, first, costs[:count])
    if terms.cells.in_use:  # last, as it shortlists by the other terms
        add_cell_costs(terms.cells, zone.index, first, costs[:count])


@spliced
def add_prototype_costs(terms: Terms, zone: Zone, gain: np.float32, costs: NDArray[np.float32]) -> None:
    """Add the cost of each class's prototype, by which the classes are ranked."""
    add_servosystem_to_prototypes(terms.servosystem, gain, costs)
    add_data_event_to_prototypes(terms.event, zone.index, costs)
    add_conditioning_data_to_prototypes(terms.conditioning, zone.index, costs)
    add_secondary_data_to_prototypes(terms.secondary, zone.secondary, zone.index, costs)
    if terms.cells.in_use:
        add_cell_costs_to_prototypes(terms.cells, zone.index, costs)


@helper
def gain_at(stencil: Stencil, n_patch: int, canvas: Canvas, site: int) -> np.float32:
    """The factor on the servosystem's term, which fades where the patch leaves the grid.

    A patch there would otherwise be rewarded for a category beyond the edge, and leave slivers of it along the edge.
    """
    inside = 0
    for cell in range(n_patch):
        inside += canvas.state[site + stencil.offsets[cell]] != OUTSIDE
    share = np.float32(inside / stencil.inside)
    return (share * share) * (share * share)
