"""The cost's term for the data event: the weighted distance of a pattern from what is known under the template."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import helper, inline, popcount, spliced
from ..canvas import HARD, OUTSIDE, PASTED, SIMULATED, Canvas, PaddedGrid, weights_by_state
from ..database import add_distances
from ..template import Template
from . import tuning
from .index import LONGEST_RUN, WORD, Index


class Stencil(NamedTuple):
    """The template's offsets and weights on one canvas."""

    offsets: NDArray[np.int64]
    weights: NDArray[np.float32]  # (words, states)
    links: NDArray[np.int64]  # the centre, and a cell beyond each face of the patch
    inside: int  # the most cells of a patch that can lie in the grid

    @classmethod
    def of(
        cls, template: Template, frame: PaddedGrid, weights: Mapping[str, float], only_hard_falls: bool = False
    ) -> "Stencil":
        """Build the stencil. Weights fall off from the centre, or with `only_hard_falls` only those of hard data do.

        The 32 cells of a word share one weight, so that their mismatches can be counted together from the bit planes.
        """
        lags = template.lags
        half_sides = np.array(template.size) // 2
        squared_radii = ((lags / np.maximum(half_sides, 1)) ** 2).sum(axis=1)
        rings = np.array([squared_radii[first : first + WORD].mean() for first in range(0, len(lags), WORD)])
        by_ring = np.round(np.exp(tuning.FALLOFF * (rings[0] - rings)), 4)
        relative = {kind: weight / weights["simulated"] for kind, weight in weights.items()}
        by_state = weights_by_state(relative)
        constant = only_hard_falls & (np.arange(by_state.size) != HARD)
        table = np.where(constant, 1, by_ring[:, None]) * by_state

        beyond_patch = np.minimum(np.array(template.patch) // 2 + 2, half_sides)
        on_an_axis = np.count_nonzero(lags, axis=1) <= 1
        at_distance = ((lags == 0) | (np.abs(lags) == beyond_patch)).all(axis=1)
        return cls(
            offsets=template.offsets(frame.padded, strided=False),
            weights=table.astype(np.float32),
            links=np.flatnonzero(on_an_axis & at_distance),
            inside=int(np.minimum(template.patch, frame.shape).prod()),
        )


class Event(NamedTuple):
    """What is known under the template, cell by cell and as bit planes."""

    value: NDArray[np.uint8]
    weight: NDArray[np.float32]
    bits: NDArray[np.uint32]  # (words, planes)
    masks: NDArray[np.uint32]  # (words, states)
    differ: NDArray[np.uint32]  # working space: where each pattern of a run differs in one word

    @classmethod
    def allocate(cls, index: Index, stencil: Stencil) -> "Event":
        cells = stencil.offsets.size
        words = len(stencil.weights)
        planes = index.bits.shape[1]
        return cls(
            value=np.zeros(cells, np.uint8),
            weight=np.zeros(cells, np.float32),
            bits=np.zeros((words, planes), np.uint32),
            masks=np.zeros((words, OUTSIDE + 1), np.uint32),
            differ=np.zeros(LONGEST_RUN, np.uint32),
        )


@helper
def read_data_event(event: Event, stencil: Stencil, canvas: Canvas, site: int) -> bool:
    """Fill the event from the canvas around a site. Returns whether any cell is known."""
    known = 0
    for word in range(len(event.masks)):
        first = word * WORD
        pasted = 0
        simulated = 0
        hard = 0
        values = event.value[first : first + WORD]
        weights = event.weight[first:]
        offsets = stencil.offsets[first:]
        for bit in range(values.size):
            place = np.uint64(site + offsets[bit])
            state = canvas.state[place]
            values[bit] = canvas.value[place]
            weights[bit] = stencil.weights[word, state]
            pasted |= (state == PASTED) << bit
            simulated |= (state == SIMULATED) << bit
            hard |= (state == HARD) << bit
        event.masks[word, PASTED] = pasted
        event.masks[word, SIMULATED] = simulated
        event.masks[word, HARD] = hard
        for plane in range(event.bits.shape[1]):
            bits = 0
            for bit in range(values.size):
                bits |= ((values[bit] >> plane) & 1) << bit
            event.bits[word, plane] = bits
        known |= pasted | simulated | hard
    return known != 0


@inline
def add_data_event(event: Event, index: Index, stencil: Stencil, first: int, costs: NDArray[np.float32]) -> None:
    """Add the weighted distance between the event and each pattern from `first` on."""
    if index.categorical:
        _add_mismatches(event, index, stencil, first, costs)
    else:
        _add_squares(event, index, first, costs)


@spliced
def add_data_event_to_prototypes(event: Event, index: Index, costs: NDArray[np.float32]) -> None:
    """Add the weighted squared distance between the event and each prototype."""
    unit = 0.5 if index.categorical else index.unit  # a wrong category is wrong in two indicators
    fours = event.value.size // 4 * 4 if index.categorical else 0
    for cell in range(0, fours, 4):  # four at a time, to spare loads and stores
        tables = index.table[cell:]
        values = event.value[cell:]
        weights = event.weight[cell:]
        a = tables[0, values[0]]
        b = tables[1, values[1]]
        c = tables[2, values[2]]
        d = tables[3, values[3]]
        wa = weights[0]
        wb = weights[1]
        wc = weights[2]
        wd = weights[3]
        if wa + wb + wc + wd > 0:
            for label in range(costs.size):
                distance = wa * a[label] + wb * b[label] + wc * c[label] + wd * d[label]
                costs[label] += np.float32(0.5) * distance
    for cell in range(fours, event.value.size):
        if event.weight[cell] > 0:
            add_distances(index.table, index.categorical, cell, event.value[cell], unit * event.weight[cell], costs)


@helper
def _add_mismatches(event: Event, index: Index, stencil: Stencil, first: int, costs: NDArray[np.float32]) -> None:
    """Add the weights of the cells in which each pattern from `first` on has another category."""
    differ = event.differ
    for word in range(len(event.masks)):
        members = index.bits[word, 0, first:]
        wanted = event.bits[word, 0]
        for member in range(costs.size):
            differ[member] = members[member] ^ wanted
        for plane in range(1, event.bits.shape[1]):
            members = index.bits[word, plane, first:]
            wanted = event.bits[word, plane]
            for member in range(costs.size):
                differ[member] |= members[member] ^ wanted
        for state in range(PASTED, HARD + 1):
            mask = event.masks[word, state]
            weight = stencil.weights[word, state]
            if mask:
                for member in range(costs.size):
                    costs[member] += weight * np.float32(popcount(differ[member] & mask))


@helper
def _add_squares(event: Event, index: Index, first: int, costs: NDArray[np.float32]) -> None:
    """Add the weighted squared differences of each pattern's values from `first` on."""
    for cell in range(event.value.size):
        weight = np.float32(index.unit * event.weight[cell])
        value = np.float32(event.value[cell])
        if weight > 0:
            members = index.bytes[cell, first:]
            for member in range(costs.size):
                difference = np.float32(members[member]) - value
                costs[member] += weight * difference * difference
