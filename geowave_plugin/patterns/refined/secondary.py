"""The cost's term for secondary data: an auxiliary variable, jointly simulated variables, and soft data."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape
from ...core.jit import helper, inline
from ...core.target import Target
from ..canvas import HARD, OUTSIDE, Canvas
from ..controls import Controls
from ..database import add_distances
from ..image import TrainingImage
from . import tuning
from .event import Stencil
from .index import WORD, Index
from .nodes import Nodes
from .points import NO_DATUM, SYMBOL, VARIABLE, Points, add_point, append
from .servosystem import Servosystem

_LEAST_ODDS, _STEPS_AN_OCTAVE = 64, 8
_FORBIDDEN = 20.0  # what a cell pays for a category whose probability is 0


class SecondaryData(NamedTuple):
    """Each array but the last has a row for each variable: any auxiliary one, and then the joint ones."""

    base: int  # the source of this zone's first cell
    images: NDArray[np.uint8]  # the variable's symbols by source
    categorical: NDArray[np.bool_]
    symbols: NDArray[np.uint8]  # of its data, by node
    offsets: NDArray[np.int32]  # by node: from it to its datum in the image, or NO_DATUM
    steps: NDArray[np.int64]  # every so many of the template's cells are compared
    data_weights: NDArray[np.float32]  # as a multiple of a hard datum's
    simulated_weights: NDArray[np.float32]  # of a joint variable's values at the nodes that are filled already
    class_ranges: NDArray[np.float32]  # (variables, 2, classes): where most of a class's centres lie
    soft_costs: NDArray[np.float32]  # (nodes or none, categories)


class SecondaryEvent(NamedTuple):
    """The secondary data around one node."""

    points: Points
    n_cells: NDArray[np.int64]  # how many rows of the next are in use: none, or all
    cell_costs: NDArray[np.float32]  # (cells of the patch, categories), with a mean of 0 in each row

    @classmethod
    def allocate(cls, index: Index, data: SecondaryData) -> "SecondaryEvent":
        cell_costs = np.zeros((index.n_patch, index.table.shape[1]), np.float32)
        return cls(Points.allocate(2 * len(data.steps)), np.zeros(1, np.int64), cell_costs)


def soft_costs(controls: Controls, image: TrainingImage, nodes: Nodes, target: Target) -> NDArray[np.float32]:
    """What each category costs at each node: a multiple of -log(its probability there / its share of the image)."""
    if controls.soft is None:
        return np.empty((0, 1), np.float32)
    odds = np.nan_to_num(controls.soft / np.maximum(image.shares(), 1e-9).astype(np.float32), nan=1)
    # A table, as numpy's logarithm rounds differently from one build to the next.
    reach = _STEPS_AN_OCTAVE * round(math.log2(_LEAST_ODDS))
    steps = np.array([2 ** (step / _STEPS_AN_OCTAVE) for step in range(-reach, reach + 1)])
    table = np.array([-tuning.SOFT_WEIGHT * controls.trust * round(math.log(step), 6) for step in steps], np.float32)
    nearest = np.searchsorted(steps[:-1] * 2 ** (0.5 / _STEPS_AN_OCTAVE), odds)
    return nodes.sample(np.where(odds == 0, np.float32(_FORBIDDEN), table[nearest]), target)


def secondary_data(
    controls: Controls, nodes: Nodes, target: Target, image: TrainingImage
) -> Callable[[Index, int, Shape], SecondaryData]:
    """A function that gives the secondary data for a zone's index, base and image shape. Zones share most arrays."""
    variables = [variable.image for variable in (controls.auxiliary, *controls.joint) if variable]
    size, n_cells = (len(variables), nodes.count), nodes.template.n_cells
    images = np.array([variable.symbols for variable in variables], np.uint8).reshape(-1, image.symbols.size)
    symbols, offsets = np.zeros(size, np.uint8), np.full(size, NO_DATUM, np.int32)
    steps, simulated = np.ones(len(variables), np.int64), np.zeros(len(variables))
    weights = np.array([variable.distance_unit() for variable in variables])
    if auxiliary := controls.auxiliary:
        symbols[0] = nodes.sample(auxiliary.wanted, target)
        offsets[0, nodes.sample(auxiliary.known, target)] = 0
        steps[0] = max(n_cells // tuning.AUXILIARY_POINTS, 1)
        weights[0] *= tuning.AUXILIARY_WEIGHT * controls.trust * steps[0]
    placed = {}
    for row, joint in enumerate(controls.joint, auxiliary is not None):
        placed[row] = nodes.place(joint.target, joint.image)
        symbols[row, placed[row].nodes], offsets[row, placed[row].nodes] = placed[row].symbols, 0
        simulated[row] = tuning.JOINT_WEIGHT * weights[row] * (n_cells // tuning.MOST_POINTS + 1)
    categorical = np.array([variable.categories is not None for variable in variables], bool)
    costs = soft_costs(controls, image, nodes, target)

    def for_zone(index: Index, base: int, image_shape: Shape) -> SecondaryData:
        in_image = offsets
        if any(data.moves.any() for data in placed.values()):
            in_image = offsets.copy()
            for row, data in placed.items():
                in_image[row] = data.by_node(nodes.count, image_shape)[1]
        single = weights.astype(np.float32), simulated.astype(np.float32)
        ranges = _class_ranges(index, images[:, base + index.centres])
        return SecondaryData(base, images, categorical, symbols, in_image, steps, *single, ranges, costs)

    return for_zone


def _class_ranges(index: Index, at_centres: NDArray[np.uint8]) -> NDArray[np.float32]:
    ranges, counts = np.zeros((len(at_centres), 2, index.starts.size - 1), np.float32), np.diff(index.starts)
    for row, symbols in enumerate(at_centres.astype(np.float64)):
        mean, square = (np.bincount(index.labels, power) / counts for power in (symbols, symbols * symbols))
        ranges[row] = mean + tuning.CLASS_SPREAD * np.sqrt(np.maximum(square - mean * mean, 0)) * [[-1], [1]]
    return ranges


@helper
def read_secondary_data(
    event: SecondaryEvent,
    data: SecondaryData,
    servosystem: Servosystem,
    index: Index,
    stencil: Stencil,
    canvas: Canvas,
    site: int,
) -> bool:
    """Gather the secondary data around a site. Returns whether there are any.

    The penalties of proportions by layer also depend on the node and the category alone, so they join the soft
    data's table.
    """
    _read_variables(event.points, data, index, stencil, canvas, site)
    event.n_cells[0] = index.n_patch if data.soft_costs.size or servosystem.plane else 0
    for cell in range(event.n_cells[0]):
        node, costs, mean = site + stencil.offsets[cell], event.cell_costs[cell], np.float32(0)
        for category in range(costs.size):
            costs[category] = data.soft_costs[node, category] if data.soft_costs.size else 0
            if servosystem.plane:
                costs[category] += servosystem.layer_penalties[node // servosystem.plane, category]
            costs[category] *= canvas.state[node] != OUTSIDE
            mean += costs[category] / np.float32(costs.size)
        for category in range(costs.size):
            costs[category] -= mean
    return event.points.size[0] > 0 or data.soft_costs.size > 0


@inline
def _read_variables(
    points: Points, data: SecondaryData, index: Index, stencil: Stencil, canvas: Canvas, site: int
) -> None:
    points.size[0], n_cells = 0, stencil.offsets.size
    for variable in range(data.steps.size):
        most = points.size[0] + tuning.MOST_POINTS
        for cell in range(0, n_cells, data.steps[variable]):
            node = site + stencil.offsets[cell]
            if data.offsets[variable, node] != NO_DATUM and points.size[0] < most:
                offset = index.offsets[cell] + data.offsets[variable, node]
                weight = data.data_weights[variable] * stencil.weights[cell // WORD, HARD]
                append(points, variable, cell, offset, data.symbols[variable, node], weight)
        for cell in range(0, n_cells if data.simulated_weights[variable] else 0, n_cells // tuning.MOST_POINTS + 1):
            node = site + stencil.offsets[cell]
            if canvas.source[node] >= 0:
                weight = data.simulated_weights[variable] * stencil.weights[cell // WORD, canvas.state[node]]
                append(points, variable, cell, index.offsets[cell], data.images[variable, canvas.source[node]], weight)


@inline
def add_secondary_data(
    event: SecondaryEvent, data: SecondaryData, index: Index, first: int, costs: NDArray[np.float32]
) -> None:
    """Add what each pattern from `first` on pays for its secondary variables, and for its patch's categories."""
    for point in range(event.points.size[0]):
        variable = event.points.rows[point, VARIABLE]
        symbols = data.images[variable, data.base :]
        add_point(event.points, point, symbols, data.categorical[variable], index, first, costs)
    centres = index.centres[first:]
    for cell in range(event.n_cells[0]):
        by_category, offset = event.cell_costs[cell], index.offsets[cell]
        for member in range(costs.size):
            costs[member] += by_category[index.symbols[np.uint64(centres[member] + offset)]]


@helper
def add_secondary_data_to_prototypes(
    event: SecondaryEvent, data: SecondaryData, index: Index, costs: NDArray[np.float32]
) -> None:
    """A class pays for a value that lies beyond the range of most of its members."""
    points = event.points
    for point in range(points.size[0]):
        variable, wanted = points.rows[point, VARIABLE], np.float32(points.rows[point, SYMBOL])
        weight, ranges = points.weights[point], data.class_ranges[variable]
        for label in range(0 if data.categorical[variable] else costs.size):
            beyond = max(ranges[0, label] - wanted, wanted - ranges[1, label], np.float32(0))
            costs[label] += weight * beyond * beyond
    for cell in range(event.n_cells[0]):
        # As a row of costs sums to 0, this is its product with the prototype's indicators.
        for category in range(event.cell_costs.shape[1]):
            weight = -0.5 * event.cell_costs[cell, category]
            add_distances(index.table, index.categorical, cell, np.uint8(category), weight, costs)
