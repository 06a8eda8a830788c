"""Bringing a target's data and controls to the nodes of one nested grid, as each image's guide and aims."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import axis_steps, places
from ...core.target import Target
from ..canvas import Frame
from ..controls import Controls
from ..image import TrainingImage
from ..sources import Sources
from ..template import Template
from .aims import Aims, aims_of
from .guide import MOST_PROBES, NOTHING, Guide, Variables
from .index import Index

_AUXILIARY_PROBES, _AUXILIARY_WEIGHT = 8, 0.08  # the second of the whole template's weight, as a hard datum's
_FOLLOWING = 0.5  # of the simulated variable's weight
_SPAN = 1.5  # standard deviations
_FIRM_BELOW = 1000  # tiles. Proportions stray on a smaller grid, and firmness breaks shapes on any.
_BINS = 16  # of an auxiliary variable's histogram


class Placed(NamedTuple):
    """Data at their nearest nodes."""

    nodes: NDArray[np.int64]  # flat positions in the frame
    moves: NDArray[np.int64]  # from there to the data, as (i, j, k)
    symbols: NDArray[np.uint8]


@dataclass(frozen=True)
class Nodes:
    """Node (i, j, k) is the target's cell (i, j, k) times the template's stride."""

    template: Template
    frame: Frame

    def place(self, target: Target, image: TrainingImage) -> Placed:
        """Each datum goes to its nearest node, and a node keeps its nearest datum."""
        cells, stride = places(target.hard.cells, target.shape), np.array(self.template.stride)
        nodes = (cells + stride // 2) // stride
        moves = cells - nodes * stride
        order = np.argsort((moves**2).sum(axis=1), kind="stable")
        flat, nearest = np.unique(self.frame.cells(nodes)[order], return_index=True)
        return Placed(flat, moves[order[nearest]], image.to_symbols(target.hard.values[order[nearest]]))

    def sample(self, values: NDArray, target: Target) -> NDArray:
        """A row for each of the target's cells as one for each node of the canvas, with zeros in its margin."""
        along = zip(self.frame.shape, self.template.stride, target.shape, strict=True)
        x, y, z = (np.minimum(np.arange(nodes) * stride, cells - 1) for nodes, stride, cells in along)
        box = values.reshape(*target.shape[::-1], *values.shape[1:])[np.ix_(z, y, x)]
        widths = [(margin, margin) for margin in self.frame.margin[::-1]] + [(0, 0)] * (values.ndim - 1)
        return np.pad(box, widths).reshape(-1, *values.shape[1:])


def guides(
    nodes: Nodes, target: Target, sources: Sources, rank: int, controls: Controls, strays: Placed
) -> Iterator[tuple[Guide, Aims]]:
    """For each library. `strays` are the hard data that lie between nodes."""
    zones = np.empty(0, np.uint8) if sources.zones is None else nodes.sample(sources.zones, target)
    tolls = controls.tolls(sources.image)
    tolls = np.empty((0, 1), np.float32) if tolls is None else nodes.sample(tolls, target)
    shared, placed = _variables(nodes, target, sources, controls, strays)
    wanted, small = controls.proportions, np.prod(target.shape) < _FIRM_BELOW * nodes.template.n_patch
    by_zone = None if wanted is None else sources.apportion(wanted, target.active).cumsum(axis=1)[:, -1] / len(wanted)
    for zone, (library, base) in enumerate(zip(sources.libraries, sources.bases, strict=True)):
        index, image, cells = library.indexes[rank], library.plan.image, controls.cells_of(target, sources, zone)
        shifts = shared.shifts
        if any(data.moves.any() for data in placed.values()):  # they are offsets in this image
            shifts = shifts.copy()
            for row, data in placed.items():
                shifts[row, data.nodes] = (data.moves * axis_steps(image.shape)).sum(axis=1)
        at_centres = shared.symbols[:, base + index.centres]
        guide = Guide(base, zone, zones, shared._replace(shifts=shifts, spans=_spans(index, at_centres)), tolls)
        weights = controls.auxiliary and _likelihoods(at_centres[1], controls.auxiliary.wanted[cells])
        shares = controls.shares_in(cells, image) if by_zone is None else by_zone[zone]
        yield guide, aims_of(index, weights, shares, wanted is not None and bool(small or len(wanted) > 1))


def _variables(
    nodes: Nodes, target: Target, sources: Sources, controls: Controls, strays: Placed
) -> tuple[Variables, dict[int, Placed]]:
    """The simulated variable, then any auxiliary one, then the joint ones. And the data of each row that has some."""
    images = [sources.image, *(each.image for each in (controls.auxiliary, *controls.joint) if each)]
    images = images if len(images) > 1 or strays.nodes.size else []
    size, cells = (len(images), int(np.prod(nodes.frame.padded))), nodes.template.n_cells
    wanted, shifts = np.zeros(size, np.uint8), np.full(size, NOTHING, np.int32)
    steps, following = np.ones(len(images), np.int64), np.zeros(len(images))
    weights = np.array([1.0 if each.categories else 0.5 / (each.sill() or 1) for each in images])
    placed = {0: strays} if images else {}
    for row, joint in enumerate(controls.joint, len(images) - len(controls.joint)):
        placed[row] = nodes.place(joint.target, joint.image)
        following[row] = _FOLLOWING * weights[row] * (cells // MOST_PROBES + 1)
    for row, data in placed.items():
        wanted[row, data.nodes], shifts[row, data.nodes] = data.symbols, 0
    if auxiliary := controls.auxiliary:
        wanted[1] = nodes.sample(auxiliary.wanted, target)
        shifts[1, nodes.sample(auxiliary.known, target)] = 0
        steps[1] = max(cells // _AUXILIARY_PROBES, 1)
        weights[1] *= _AUXILIARY_WEIGHT * controls.trust * steps[1]
    variables = Variables(
        np.array([each.symbols for each in images], np.uint8).reshape(-1, sources.image.symbols.size),
        np.array([each.categories is not None for each in images], bool),
        wanted,
        shifts,
        steps,
        weights.astype(np.float32),
        following.astype(np.float32),
        np.empty((0, 2, 0), np.float32),
    )
    return variables, placed


def _spans(index: Index, at_centres: NDArray[np.uint8]) -> NDArray[np.float32]:
    spans, counts = np.zeros((len(at_centres), 2, index.starts.size - 1), np.float32), np.diff(index.starts)
    for row, symbols in enumerate(at_centres[1:].astype(np.float64), 1):
        mean, square = (np.bincount(index.labels, each) / counts for each in (symbols, symbols * symbols))
        spans[row] = mean + _SPAN * np.sqrt(np.maximum(square - mean * mean, 0)) * [[-1], [1]]
    return spans


def _likelihoods(in_patterns: NDArray[np.uint8], in_grid: NDArray[np.uint8]) -> NDArray[np.float64]:
    """Weights that give the patterns the grid's histogram of an auxiliary variable, as far as they can."""
    distinct = np.unique(in_patterns)
    edges = distinct[:: -(-distinct.size // _BINS)][1:]
    own, wanted = (np.searchsorted(edges, each, "right") for each in (in_patterns, in_grid))
    return ((np.bincount(wanted, minlength=edges.size + 1) + 1e-3) / np.bincount(own))[own]
