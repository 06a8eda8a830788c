"""Conditioning on the data: separate kriging weights for each detail that has data nearby.

The data are first averaged in bins (`bin_means`). Given its neighbours n, a detail d and the nearby bin means z are
jointly normal, so the weights of z solve a small simple kriging system of residual covariances:

    Cov(z, z | n) w = Cov(z, d | n)
    d = E(d | n) + w' (z - E(z | n)) + noise,    Var(noise) = Var(d | n) - w' Cov(z, d | n)

Both expectations are linear in n. So the data change the neighbours' weights, add the constant w' z and reduce the
noise. All realisations share the result.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ...core.geometry import as_shape, axis_steps, places
from ...core.jit import float_helper, float_kernel, kernel
from ...core.progress import Progress
from ...core.threads import in_pieces
from ...core.variable import Values
from ..linear_algebra import JITTER, dot, solve
from ..variogram_array import Terms
from .bin_means import BinMeans, average_in_bins, bin_covariance
from .filter_bank import FilterBank
from .levels import ConditioningEffort, WaveletLevel
from .neighbourhood import DetailNeighbourhood

# A detail uses about as many bin means as this number of blocks holds. Like the next two limits, it is a judgement
# between the accuracy of the conditional mean and the size of each kriging system.
_BLOCKS_OF_DATA = 10
_MOST_BINS = 128  # in a block, whether or not they hold data
_MOST_MEANS_PER_BLOCK = 32  # bins are made larger while a typical block with data has more means than this
# This share of the detail's kriging variance is added to the variance of each bin mean. It is a safety margin, since
# the neighbours carry small errors from coarser levels, which an exact system would magnify.
_DATA_RIDGE = 2e-3
# The size of one thread's task, counted as details times the square of their number of data. It does not affect the
# result.
_WORK_PER_TASK = 20_000_000
_CACHE_SLOTS = 1 << 14  # for covariances of pairs of bins; a power of two, so that a mask gives the slot


class Corrections(NamedTuple):
    """The details that data inform, by rising flat index.

    Each has a constant, and a row that holds its neighbours' weights and then its kriging standard deviation.
    """

    details: NDArray[np.int64]
    rows: NDArray[np.float32]
    constants: NDArray[np.float32]


class DataWeights(NamedTuple):
    """The kriging weights of the data, which give the constants for other values at the same cells."""

    averaging: sparse.csr_matrix  # from the data to the bin means
    weights: sparse.csr_matrix  # from the bin means to the details' constants

    def constants(self, values: Values) -> NDArray[np.float32]:
        return self.weights @ (self.averaging @ values).astype(np.float32)


class _Solutions(NamedTuple):
    """The kernel's output, with a row for each detail that was tried. A count of 0 means that data hardly inform it."""

    rows: NDArray[np.float32]
    constants: NDArray[np.float32]
    counts: NDArray[np.int64]
    bin_numbers: NDArray[np.int32]
    weights: NDArray[np.float32]


class _CellCovariances(NamedTuple):
    """A look-up of the covariances between a cell and a detail's neighbours. The last neighbour is the detail itself.

    A covariance is `filters[neighbour]` times every `stride`th entry of the table, starting from `starts[neighbour]`
    plus the block's flat position less the cell's.
    """

    table: Values
    steps: NDArray[np.int64]
    starts: NDArray[np.int64]
    filters: Values
    stride: int


class _BinSearch(NamedTuple):
    """The search for data around a block.

    `bin_numbers` holds the index of each bin's mean, or -1 if it is empty. `moves` lead from a block's first bin to the
    bins worth searching, the most informative first.
    """

    bin_numbers: NDArray[np.int32]
    first: int
    block_steps: NDArray[np.int64]
    moves: NDArray[np.int64]


class _CorrectionScratch(NamedTuple):
    chosen_bins: NDArray[np.int64]
    cross_covariances: Values
    white: Values
    matrix: Values
    side: Values
    pairs: NDArray[np.int64]  # the keys of a cache, since neighbouring details need the same pairs of bins
    covariances: Values


def condition_on_data(
    neighbourhood: DetailNeighbourhood,
    level: WaveletLevel,
    bank: FilterBank,
    table: Values,
    terms: Terms,
    data: tuple[NDArray[np.int64], Values],
    effort: ConditioningEffort,
    threads: int,
    progress: Progress,
) -> tuple[Corrections, DataWeights | None]:
    """Return the corrections of a level, and the data's weights if `effort.reusable`.

    `table` holds the covariances of the finer level's coefficients with cells. `data` holds the data's (i, j, k) and
    their values.
    """
    with_cells = _cell_covariances(neighbourhood, level, bank, table)
    n_neighbours = len(neighbourhood.lags)
    cells, values = data
    bin_means, size, most = _bin_the_data(level, cells - level.origin, values, effort)
    moves = _informative_bins(neighbourhood, level, with_cells, size, effort.least_gain)
    near = np.zeros(level.count, np.int32)
    _count_nearby_bins(bin_means.bins, moves, level.size // size, np.array(level.shape), near)
    details = np.flatnonzero(near)
    search = _search(bin_means, moves, level, size)
    blocks = places(details, level.shape)
    edge_cases = sum(neighbourhood.edge_cases[axis, blocks[:, axis]] for axis in range(3))
    bins = search.first + blocks @ search.block_steps
    corners = blocks @ (level.size * with_cells.steps)
    tasks = np.column_stack([edge_cases, bins, corners, np.minimum(near[details], most)])
    systems = (
        np.ascontiguousarray(neighbourhood.whiteners),
        neighbourhood.white_covariances,
        neighbourhood.variances,
        neighbourhood.ridge,
    )

    def work(piece: slice) -> tuple[NDArray, ...]:
        scratch = _CorrectionScratch(
            chosen_bins=np.empty(most, np.int64),
            cross_covariances=np.empty(n_neighbours + 1),
            white=np.empty((most, n_neighbours)),
            matrix=np.empty((most, most)),
            side=np.empty(most),
            pairs=np.full(_CACHE_SLOTS, -1),
            covariances=np.empty(_CACHE_SLOTS),
        )
        piece_tasks = tasks[piece]
        n_tasks = len(piece_tasks)
        solved = _Solutions(
            rows=np.empty((n_tasks, n_neighbours + 1), np.float32),
            constants=np.empty(n_tasks, np.float32),
            counts=np.zeros(n_tasks, np.int64),
            bin_numbers=np.empty((n_tasks, most), np.int32),
            weights=np.empty((n_tasks, most), np.float32),
        )
        _solve_details(piece_tasks, *systems, with_cells, search, bin_means, terms, effort.least_gain, scratch, solved)
        kept = solved.counts > 0
        n_weights_kept = solved.counts if effort.reusable else np.zeros_like(solved.counts)
        used = np.arange(most) < n_weights_kept[:, None]
        corrections = details[piece][kept], solved.rows[kept], solved.constants[kept]
        return *corrections, solved.counts[kept], solved.bin_numbers[used], solved.weights[used]

    data_per_detail = most * len(bin_means.members) / len(bin_means.bins)
    at_once = int(_WORK_PER_TASK / data_per_detail**2) + 1
    pieces = in_pieces(work, len(tasks), at_once, threads, progress)
    *corrections, counts, taken, weights = map(np.concatenate, zip(*pieces, strict=True))
    if not effort.reusable:
        return Corrections(*corrections), None
    starts = np.append(0, counts.cumsum())
    matrix = sparse.csr_matrix((weights, taken, starts), (counts.size, len(bin_means.bins)))
    return Corrections(*corrections), DataWeights(bin_means.averaging(values.size), matrix)


def no_corrections(neighbourhood: DetailNeighbourhood) -> Corrections:
    """Return the empty corrections of a level without data."""
    rows = np.empty((0, len(neighbourhood.lags) + 1), np.float32)
    return Corrections(np.empty(0, np.int64), rows, np.empty(0, np.float32))


def _bin_the_data(
    level: WaveletLevel, cells: NDArray[np.int64], values: Values, effort: ConditioningEffort
) -> tuple[BinMeans, NDArray[np.int64], int]:
    """Return the bin means, the bins' size in cells, and the most means that a detail may use."""
    size = np.ones(3, np.int64)
    while True:
        per_block = level.size // size
        if np.prod(per_block) <= _MOST_BINS:
            bin_means = average_in_bins(cells, values, size, effort.data_per_bin)
            blocks = bin_means.bins // per_block @ axis_steps(level.shape)
            _, means_per_block = np.unique(blocks, return_counts=True)
            typical_count = means_per_block @ means_per_block / means_per_block.sum()
            if typical_count <= _MOST_MEANS_PER_BLOCK:
                most = int(np.clip(_BLOCKS_OF_DATA * typical_count, *effort.bins_per_detail))
                return bin_means, size, most
        size[np.argmax(per_block)] *= 2


def _cell_covariances(
    neighbourhood: DetailNeighbourhood, level: WaveletLevel, bank: FilterBank, table: Values
) -> _CellCovariances:
    steps = axis_steps(as_shape(table.shape))
    starts = table.size // 2 + np.append(neighbourhood.lags @ (level.size * steps), 0)
    filters = np.where(np.append(neighbourhood.to_detail, True)[:, None], bank.high, bank.low)
    stride = int(steps[level.axis] * level.size[level.axis] // 2)
    return _CellCovariances(table.ravel(order="F"), steps, starts, filters, stride)


def _informative_bins(
    neighbourhood: DetailNeighbourhood,
    level: WaveletLevel,
    with_cells: _CellCovariances,
    size: NDArray,
    least_gain: float,
) -> NDArray[np.int64]:
    """Return the moves to the bins around a block, ranked by the variance that a datum in each would explain."""
    per_block = level.size // size
    shape = as_shape((2 * level.radius + 1) * per_block)
    moves = places(np.arange(math.prod(shape)), shape) - level.radius * per_block
    edge_case = sum(neighbourhood.edge_cases[axis, count // 2] for axis, count in enumerate(level.shape))
    gains = np.empty(len(moves))
    cells = (moves * size + size // 2) @ with_cells.steps
    cross_covariances = np.empty(len(with_cells.starts))
    whitener = np.ascontiguousarray(neighbourhood.whiteners[edge_case])
    _gains(cells, whitener, neighbourhood.white_covariances[edge_case], with_cells, cross_covariances, gains)
    gains /= max(neighbourhood.variances[edge_case], JITTER)
    inside_block = ((moves >= 0) & (moves < per_block)).all(axis=1)
    gains[inside_block] += 1  # so that they are always searched
    order = np.argsort(-gains.astype(np.float32), kind="stable")
    return moves[order[gains[order] > least_gain]]


def _search(bin_means: BinMeans, moves: NDArray[np.int64], level: WaveletLevel, size: NDArray[np.int64]) -> _BinSearch:
    per_block = level.size // size
    margin = level.radius * per_block
    shape = as_shape(np.array(level.shape) * per_block + 2 * margin)
    steps = axis_steps(shape)
    numbers = np.full(math.prod(shape), -1, np.int32)
    numbers[(bin_means.bins + margin) @ steps] = np.arange(len(bin_means.bins))
    return _BinSearch(numbers, int(margin @ steps), per_block * steps, moves @ steps)


@kernel
def _count_nearby_bins(bins: NDArray, moves: NDArray, per_block: NDArray, shape: NDArray, near: NDArray) -> None:
    """Count in `near`, for each block, the occupied bins that its search would find."""
    sx = int(math.log2(per_block[0]))
    sy = int(math.log2(per_block[1]))
    sz = int(math.log2(per_block[2]))
    for occupied in range(len(bins)):
        for move in range(len(moves)):
            x = bins[occupied, 0] - moves[move, 0]
            y = bins[occupied, 1] - moves[move, 1]
            z = bins[occupied, 2] - moves[move, 2]
            # Each `per_block` is a power of two, so a mask gives the remainder and a shift the quotient.
            rest_x = x & (per_block[0] - 1)
            rest_y = y & (per_block[1] - 1)
            rest_z = z & (per_block[2] - 1)
            if rest_x | rest_y | rest_z == 0:
                x = x >> sx
                y = y >> sy
                z = z >> sz
                if 0 <= x < shape[0] and 0 <= y < shape[1] and 0 <= z < shape[2]:
                    near[x + shape[0] * (y + shape[1] * z)] += 1


@float_helper
def _add_cell(with_cells: _CellCovariances, lag: int, share: float, cross_covariances: Values) -> None:
    """Add `share` times one cell's covariances with the neighbours and with the detail."""
    for step in range(with_cells.filters.shape[1]):
        for neighbour in range(cross_covariances.size):
            entry = with_cells.table[np.uint64(with_cells.starts[neighbour] + lag + step * with_cells.stride)]
            cross_covariances[neighbour] += share * with_cells.filters[neighbour, step] * entry


@float_kernel
def _gains(
    cells: NDArray,
    whitener: Values,
    white_covariances: Values,
    with_cells: _CellCovariances,
    cross_covariances: Values,
    gains: Values,
) -> None:
    """Compute how much a single datum in each cell would reduce the detail's kriging variance."""
    count = white_covariances.size
    for index in range(cells.size):
        cross_covariances[:] = 0
        _add_cell(with_cells, -cells[index], 1.0, cross_covariances)
        shared = cross_covariances[count]
        left = 1.0
        for neighbour in range(count):
            white = dot(whitener[neighbour], cross_covariances, count)
            shared -= white * white_covariances[neighbour]
            left -= white * white
        gains[index] = shared**2 / max(left, JITTER)


@float_helper
def _cached_bin_covariance(
    bin_means: BinMeans, first: int, second: int, terms: Terms, scratch: _CorrectionScratch
) -> float:
    later = max(first, second)
    earlier = min(first, second)
    pair = later << 32 | earlier
    slot = (later * 40503 + earlier) & (_CACHE_SLOTS - 1)
    if scratch.pairs[slot] != pair:
        scratch.pairs[slot] = pair
        scratch.covariances[slot] = bin_covariance(bin_means, pair >> 32, pair & 0xFFFFFFFF, terms)
    return scratch.covariances[slot]


@float_kernel
def _solve_details(
    tasks: NDArray[np.int64],
    whiteners: Values,
    white_covariances: Values,
    variances: Values,
    ridge: Values,
    with_cells: _CellCovariances,
    search: _BinSearch,
    bin_means: BinMeans,
    terms: Terms,
    least_gain: float,
    scratch: _CorrectionScratch,
    solved: _Solutions,
) -> None:
    """Solve the system in the module's docstring for each detail.

    A row of `tasks` holds the detail's edge case, its first bin, its position in the table and its number of bin means.
    """
    chosen_bins = scratch.chosen_bins
    cross_covariances = scratch.cross_covariances
    white = scratch.white
    matrix = scratch.matrix
    side = scratch.side
    width = white_covariances.shape[1]
    members = bin_means.members
    steps = with_cells.steps
    for task in range(len(tasks)):
        edge_case = tasks[task, 0]
        first_bin = tasks[task, 1]
        corner = tasks[task, 2]
        wanted = tasks[task, 3]
        whitener = whiteners[edge_case]
        variance = max(variances[edge_case], JITTER)

        # Find the nearby bin means, and set up their system of residual covariances.
        count = 0
        for move in search.moves:
            bin_number = search.bin_numbers[np.uint64(first_bin + move)]
            if bin_number < 0:
                continue
            cross_covariances[:] = 0
            first_member = bin_means.starts[bin_number]
            end_member = bin_means.starts[bin_number + 1]
            for member in range(first_member, end_member):
                cell = members[member, 0] + members[member, 1] * steps[1] + members[member, 2] * steps[2]
                _add_cell(with_cells, corner - cell, 1 / (end_member - first_member), cross_covariances)
            for neighbour in range(width):
                white[count, neighbour] = dot(whitener[neighbour], cross_covariances, width)
            side[count] = cross_covariances[width] - dot(white[count], white_covariances[edge_case], width)
            chosen_bins[count] = bin_number
            for other in range(count + 1):
                prior = _cached_bin_covariance(bin_means, bin_number, chosen_bins[other], terms, scratch)
                matrix[count, other] = prior - dot(white[count], white[other], width)
            matrix[count, count] += _DATA_RIDGE * variance + JITTER
            count += 1
            if count == wanted:
                break
        explained = solve(matrix, side, count, JITTER / 2)
        if explained < least_gain * variance:
            continue

        # `side` now holds the bin means' weights. From here on, `cross_covariances` holds the whitened neighbours'.
        row = solved.rows[task]
        constant = 0.0
        for neighbour in range(width):
            cross_covariances[neighbour] = white_covariances[edge_case, neighbour]
        for other in range(count):
            constant += side[other] * bin_means.values[chosen_bins[other]]
            solved.bin_numbers[task, other] = chosen_bins[other]
            solved.weights[task, other] = side[other]
            for neighbour in range(width):
                cross_covariances[neighbour] -= side[other] * white[other, neighbour]

        # Undo the whitening, and find the variance that is left.
        weights = white[0]
        weights[:] = 0
        for source in range(width):
            for neighbour in range(width):
                weights[neighbour] += cross_covariances[source] * whitener[source, neighbour]
        left = variances[edge_case] - explained
        for neighbour in range(width):
            row[neighbour] = weights[neighbour]
            left += (ridge[neighbour] - JITTER) * weights[neighbour] ** 2
        row[width] = math.sqrt(max(left, 0.0))
        solved.constants[task] = constant
        solved.counts[task] = count
