"""The cost's term for secondary data: an auxiliary variable, jointly simulated variables, and soft data."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Shape
from ...core.hard_data import Target
from ...core.jit import helper, inline
from ..canvas import HARD, Canvas
from ..controls import Controls
from ..image import TrainingImage
from . import tuning
from .cell_costs import CellCosts, add_row
from .conditioning import SYMBOL, VARIABLE, Points, add_point, append
from .data_event import Stencil
from .index import WORD, Index
from .nodes import NO_DATUM, Nodes

# The table of logarithms covers ratios from 1/64 to 64, in steps of 9%. Both are judgements: ratios beyond the range
# cost the same as its ends.
_LEAST_ODDS = 64
_STEPS_AN_OCTAVE = 8
# The cost of a category whose probability is 0. It is a safety margin, at 20 times a mismatch at the centre.
# `postprocessing` mends any cell that still has such a category.
_FORBIDDEN = 20.0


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


def soft_costs(
    controls: Controls, image: TrainingImage, nodes: Nodes, target: Target, bodies_in_place: bool
) -> NDArray[np.float32]:
    """Return each category's cost at each node: a multiple of -log(soft probability / proportion in the image).

    On the finest of three or more 2D grids the bodies are already in place, so only a probability of 0 has a cost.
    """
    if controls.soft is None or (bodies_in_place and not controls.forbids):
        return np.empty((0, 1), np.float32)
    if bodies_in_place:
        return nodes.sample(np.float32(_FORBIDDEN) * (controls.soft == 0), target)
    in_image = np.maximum(image.shares(), 1e-9).astype(np.float32)
    odds = np.nan_to_num(nodes.sample(controls.soft, target) / in_image, nan=1)
    # A table, as numpy's logarithm rounds differently from one build to the next.
    reach = _STEPS_AN_OCTAVE * round(math.log2(_LEAST_ODDS))
    steps = np.array([2 ** (step / _STEPS_AN_OCTAVE) for step in range(-reach, reach + 1)])
    weight = tuning.SOFT_WEIGHT * controls.options.trust
    table = np.array([-weight * round(math.log(step), 6) for step in steps], np.float32)
    midpoints = steps[:-1] * 2 ** (0.5 / _STEPS_AN_OCTAVE)
    nearest = np.searchsorted(midpoints, odds)
    return np.where(odds == 0, np.float32(_FORBIDDEN), table[nearest])


def secondary_data(
    controls: Controls, nodes: Nodes, target: Target, image: TrainingImage, bodies_in_place: bool
) -> Callable[[Index, int, Shape], SecondaryData]:
    """A function that gives the secondary data for a zone's index, base and image shape. Zones share most arrays."""
    variables = [variable.image for variable in (controls.auxiliary, *controls.joint) if variable]
    size = (len(variables), nodes.count)
    n_cells = nodes.template.n_cells
    images = np.array([variable.symbols for variable in variables], np.uint8).reshape(-1, image.symbols.size)
    symbols = np.zeros(size, np.uint8)
    offsets = np.full(size, NO_DATUM, np.int32)
    steps = np.ones(len(variables), np.int64)
    simulated = np.zeros(len(variables))
    weights = np.array([variable.distance_unit() for variable in variables])
    auxiliary = controls.auxiliary
    if auxiliary:
        symbols[0] = nodes.sample(auxiliary.wanted, target)
        offsets[0, nodes.sample(auxiliary.known, target)] = 0
        steps[0] = max(n_cells // tuning.AUXILIARY_POINTS, 1)
        weights[0] *= tuning.AUXILIARY_WEIGHT * controls.options.trust * steps[0]
    placed = {}
    first_joint_row = 1 if auxiliary else 0
    for row, joint in enumerate(controls.joint, first_joint_row):
        placed[row] = nodes.place(joint.target, joint.image)
        symbols[row, placed[row].nodes] = placed[row].symbols
        offsets[row, placed[row].nodes] = 0
        simulated[row] = tuning.JOINT_WEIGHT * weights[row] * (n_cells // tuning.MOST_POINTS + 1)
    categorical = np.array([variable.categories is not None for variable in variables], bool)
    costs = soft_costs(controls, image, nodes, target, bodies_in_place)

    def for_zone(index: Index, base: int, image_shape: Shape) -> SecondaryData:
        in_image = offsets
        if any(data.moves.any() for data in placed.values()):
            in_image = offsets.copy()
            for row, data in placed.items():
                _, in_image[row] = data.by_node(nodes.count, image_shape)
        return SecondaryData(
            base=base,
            images=images,
            categorical=categorical,
            symbols=symbols,
            offsets=in_image,
            steps=steps,
            data_weights=weights.astype(np.float32),
            simulated_weights=simulated.astype(np.float32),
            class_ranges=_class_ranges(index, images[:, base + index.centres]),
            soft_costs=costs,
        )

    return for_zone


def _class_ranges(index: Index, at_centres: NDArray[np.uint8]) -> NDArray[np.float32]:
    ranges = np.zeros((len(at_centres), 2, index.starts.size - 1), np.float32)
    counts = np.diff(index.starts)
    for row, symbols in enumerate(at_centres.astype(np.float64)):
        mean = np.bincount(index.labels, symbols) / counts
        mean_square = np.bincount(index.labels, symbols * symbols) / counts
        variance = np.maximum(mean_square - mean * mean, 0)
        spread = tuning.CLASS_SPREAD * np.sqrt(variance)
        ranges[row, 0] = mean - spread
        ranges[row, 1] = mean + spread
    return ranges


@inline
def add_soft_data(cells: CellCosts, data: SecondaryData, stencil: Stencil, site: int) -> None:
    """Add what each category costs in each cell of the patch."""
    if data.soft_costs.size:
        for cell in range(len(cells.table)):
            add_row(cells, cell, data.soft_costs, site + stencil.offsets[cell])


@helper
def read_secondary_data(
    points: Points, data: SecondaryData, index: Index, stencil: Stencil, canvas: Canvas, site: int
) -> bool:
    """Gather the secondary variables around a site. Returns whether there are any."""
    points.size[0] = 0
    n_cells = stencil.offsets.size
    for variable in range(data.steps.size):
        most = points.size[0] + tuning.MOST_POINTS
        for cell in range(0, n_cells, data.steps[variable]):
            node = site + stencil.offsets[cell]
            if data.offsets[variable, node] != NO_DATUM and points.size[0] < most:
                offset = index.offsets[cell] + data.offsets[variable, node]
                weight = data.data_weights[variable] * stencil.weights[cell // WORD, HARD]
                append(points, variable, cell, offset, data.symbols[variable, node], weight)
        if not data.simulated_weights[variable]:
            continue
        for cell in range(0, n_cells, n_cells // tuning.MOST_POINTS + 1):
            node = site + stencil.offsets[cell]
            source = canvas.source[node]
            if source >= 0:
                weight = data.simulated_weights[variable] * stencil.weights[cell // WORD, canvas.state[node]]
                append(points, variable, cell, index.offsets[cell], data.images[variable, source], weight)
    return points.size[0] > 0


@inline
def add_secondary_data(
    points: Points, data: SecondaryData, index: Index, first: int, costs: NDArray[np.float32]
) -> None:
    """Add what each pattern from `first` on pays for its secondary variables."""
    for point in range(points.size[0]):
        variable = points.rows[point, VARIABLE]
        symbols = data.images[variable, data.base :]
        add_point(points, point, symbols, data.categorical[variable], index, first, costs)


@helper
def add_secondary_data_to_prototypes(
    points: Points, data: SecondaryData, index: Index, costs: NDArray[np.float32]
) -> None:
    """A class pays for a value that lies beyond the range of most of its members."""
    for point in range(points.size[0]):
        variable = points.rows[point, VARIABLE]
        if data.categorical[variable]:
            continue
        wanted = np.float32(points.rows[point, SYMBOL])
        weight = points.weights[point]
        ranges = data.class_ranges[variable]
        for label in range(costs.size):
            beyond = max(ranges[0, label] - wanted, wanted - ranges[1, label], np.float32(0))
            costs[label] += weight * beyond * beyond
