"""Weights of their own for the details that data inform.

Given its taps, a detail and the pools near it are jointly normal. Conditioning on the pools changes the taps'
weights, adds a constant and shrinks the noise. All realisations share the result.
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
from ..solving import JITTER, dot, solve
from ..terms import Terms
from ..variogram import Values
from .bank import Bank
from .levels import Effort, Level
from .pools import Pools, pool, pool_covariance
from .stencil import Stencil

_BLOCKS_SEEN = 10  # whose pools it should take
_MOST_BINS = 128  # in a block
_CROWDED = 32  # pools in a block, above which bins are made larger
_DISTRUST = 2e-3  # of a detail's variance: it is added to a pool's, as the taps hold small errors too
_PIECE = 20_000_000  # details, times the square of the data that each takes
_REMEMBERED = 1 << 14


class Corrections(NamedTuple):
    """For each of these details a row, with the taps' weights and the noise's standard deviation, and a constant."""

    details: NDArray[np.int64]
    rows: NDArray[np.float32]
    constants: NDArray[np.float32]


class DataWeights(NamedTuple):
    """What gives the constants for other values at the same data."""

    averaging: sparse.csr_matrix  # from data to pools
    weights: sparse.csr_matrix  # from pools to details

    def constants(self, values: Values) -> NDArray[np.float32]:
        return self.weights @ (self.averaging @ values).astype(np.float32)


class _Solutions(NamedTuple):
    """A row for each detail that was tried. One that data hardly inform takes no pools."""

    rows: NDArray[np.float32]
    constants: NDArray[np.float32]
    counts: NDArray[np.int64]
    pools: NDArray[np.int32]
    weights: NDArray[np.float32]


class _Reach(NamedTuple):
    """A tap's covariance with a cell is `filters[tap]` times every `stride`th entry of the table, from
    `starts[tap]` plus the block's flat position less the cell's. The last tap is the detail itself."""

    table: Values
    steps: NDArray[np.int64]
    starts: NDArray[np.int64]
    filters: Values
    stride: int


class _Search(NamedTuple):
    """The pool in each bin or -1, and the moves from a block's first bin to those that matter, best first."""

    pools: NDArray[np.int32]
    first: int
    block_steps: NDArray[np.int64]
    moves: NDArray[np.int64]


class _Scratch(NamedTuple):
    found: NDArray[np.int64]
    taps: Values
    white: Values
    matrix: Values
    side: Values
    pairs: NDArray[np.int64]  # neighbouring details meet the same pairs of pools, so their covariances are kept
    covariances: Values


def correct(
    stencil: Stencil,
    level: Level,
    bank: Bank,
    table: Values,
    terms: Terms,
    data: tuple[NDArray[np.int64], Values],
    effort: Effort,
    threads: int,
    progress: Progress,
) -> tuple[Corrections, DataWeights | None]:
    """`table` holds the covariance of the finer level's coefficients with cells, and `data` cells and values."""
    reach, taps = _reach(stencil, level, bank, table), len(stencil.lags)
    pools, size, most = _pooled(level, data[0] - level.origin, data[1], effort)
    moves = _moves_that_matter(stencil, level, reach, size, effort.least_gain)
    near = np.zeros(level.count, np.int32)
    _count_pools(pools.bins, moves, level.size // size, np.array(level.shape), near)
    details, search = np.flatnonzero(near), _search(pools, moves, level, size)
    blocks = places(details, level.shape)
    kinds = sum(stencil.kinds[axis, blocks[:, axis]] for axis in range(3))
    bins, corners = search.first + blocks @ search.block_steps, blocks @ (level.size * reach.steps)
    tasks = np.column_stack([kinds, bins, corners, np.minimum(near[details], most)])
    systems = np.ascontiguousarray(stencil.whiteners), stencil.loads, stencil.variances, stencil.ridge

    def work(piece: slice) -> tuple[NDArray, ...]:
        scratch = _Scratch(
            np.empty(most, np.int64),
            np.empty(taps + 1),
            np.empty((most, taps)),
            np.empty((most, most)),
            np.empty(most),
            np.full(_REMEMBERED, -1),
            np.empty(_REMEMBERED),
        )
        own = tasks[piece]
        solved = _Solutions(
            np.empty((len(own), taps + 1), np.float32),
            np.empty(len(own), np.float32),
            np.zeros(len(own), np.int64),
            np.empty((len(own), most), np.int32),
            np.empty((len(own), most), np.float32),
        )
        _correct(own, *systems, reach, search, pools, terms, effort.least_gain, scratch, solved)
        kept, used = solved.counts > 0, np.arange(most) < solved.counts[:, None] * effort.reusable
        corrections = details[piece][kept], solved.rows[kept], solved.constants[kept]
        return *corrections, solved.counts[kept], solved.pools[used], solved.weights[used]

    at_once = int(_PIECE / (most * len(pools.members) / len(pools.bins)) ** 2) + 1
    pieces = in_pieces(work, len(tasks), at_once, threads, progress)
    *corrections, counts, taken, weights = map(np.concatenate, zip(*pieces, strict=True))
    if not effort.reusable:
        return Corrections(*corrections), None
    matrix = sparse.csr_matrix((weights, taken, np.append(0, counts.cumsum())), (counts.size, len(pools.bins)))
    return Corrections(*corrections), DataWeights(pools.averaging(data[1].size), matrix)


def no_corrections(stencil: Stencil) -> Corrections:
    """Those of a level without data."""
    return Corrections(np.empty(0, np.int64), np.empty((0, len(stencil.lags) + 1), np.float32), np.empty(0, np.float32))


def _pooled(
    level: Level, cells: NDArray[np.int64], values: Values, effort: Effort
) -> tuple[Pools, NDArray[np.int64], int]:
    """The pools, their bins' size, and how many a detail takes. Where blocks are crowded they are also few."""
    size = np.ones(3, np.int64)
    while True:
        if np.prod(level.size // size) <= _MOST_BINS:
            pools = pool(cells, values, size, effort.members)
            _, crowds = np.unique(pools.bins // (level.size // size) @ axis_steps(level.shape), return_counts=True)
            crowd = crowds @ crowds / crowds.sum()
            if crowd <= _CROWDED:
                return pools, size, int(np.clip(_BLOCKS_SEEN * crowd, *effort.pools))
        size[np.argmax(level.size // size)] *= 2


def _reach(stencil: Stencil, level: Level, bank: Bank, table: Values) -> _Reach:
    steps = axis_steps(as_shape(table.shape))
    starts = table.size // 2 + np.append(stencil.lags @ (level.size * steps), 0)
    filters = np.where(np.append(stencil.to_detail, True)[:, None], bank.high, bank.low)
    return _Reach(table.ravel(order="F"), steps, starts, filters, int(steps[level.axis] * level.size[level.axis] // 2))


def _moves_that_matter(
    stencil: Stencil, level: Level, reach: _Reach, size: NDArray, least_gain: float
) -> NDArray[np.int64]:
    """The bins around a block, by how much a datum in the middle of each would add to the taps."""
    per_block = level.size // size
    shape = as_shape((2 * level.radius + 1) * per_block)
    moves = places(np.arange(math.prod(shape)), shape) - level.radius * per_block
    kind = sum(stencil.kinds[axis, count // 2] for axis, count in enumerate(level.shape))
    gains = np.empty(len(moves))
    cells, taps = (moves * size + size // 2) @ reach.steps, np.empty(len(reach.starts))
    _gains(cells, np.ascontiguousarray(stencil.whiteners[kind]), stencil.loads[kind], reach, taps, gains)
    gains /= max(stencil.variances[kind], JITTER)
    gains[((moves >= 0) & (moves < per_block)).all(axis=1)] += 1  # the block's own
    order = np.argsort(-gains.astype(np.float32), kind="stable")
    return moves[order[gains[order] > least_gain]]


def _search(pools: Pools, moves: NDArray[np.int64], level: Level, size: NDArray[np.int64]) -> _Search:
    per_block = level.size // size
    margin = level.radius * per_block
    shape = as_shape(np.array(level.shape) * per_block + 2 * margin)
    steps, numbers = axis_steps(shape), np.full(math.prod(shape), -1, np.int32)
    numbers[(pools.bins + margin) @ steps] = np.arange(len(pools.bins))
    return _Search(numbers, int(margin @ steps), per_block * steps, moves @ steps)


@kernel
def _count_pools(bins: NDArray, moves: NDArray, per_block: NDArray, shape: NDArray, near: NDArray) -> None:
    sx, sy, sz = int(math.log2(per_block[0])), int(math.log2(per_block[1])), int(math.log2(per_block[2]))
    for own in range(len(bins)):
        for move in range(len(moves)):
            x, y, z = bins[own, 0] - moves[move, 0], bins[own, 1] - moves[move, 1], bins[own, 2] - moves[move, 2]
            if (x & (per_block[0] - 1)) | (y & (per_block[1] - 1)) | (z & (per_block[2] - 1)) == 0:
                x, y, z = x >> sx, y >> sy, z >> sz
                if 0 <= x < shape[0] and 0 <= y < shape[1] and 0 <= z < shape[2]:
                    near[x + shape[0] * (y + shape[1] * z)] += 1


@float_helper
def _add_cell(reach: _Reach, lag: int, share: float, taps: Values) -> None:
    for step in range(reach.filters.shape[1]):
        for tap in range(taps.size):
            entry = reach.table[np.uint64(reach.starts[tap] + lag + step * reach.stride)]
            taps[tap] += share * reach.filters[tap, step] * entry


@float_kernel
def _gains(cells: NDArray, whitener: Values, loads: Values, reach: _Reach, taps: Values, gains: Values) -> None:
    count = loads.size
    for index in range(cells.size):
        taps[:] = 0
        _add_cell(reach, -cells[index], 1.0, taps)
        shared, left = taps[count], 1.0
        for tap in range(count):
            white = dot(whitener[tap], taps, count)
            shared -= white * loads[tap]
            left -= white * white
        gains[index] = shared**2 / max(left, JITTER)


@float_helper
def _between_pools(pools: Pools, first: int, second: int, terms: Terms, scratch: _Scratch) -> float:
    pair = max(first, second) << 32 | min(first, second)
    slot = (max(first, second) * 40503 + min(first, second)) & (_REMEMBERED - 1)
    if scratch.pairs[slot] != pair:
        scratch.pairs[slot] = pair
        scratch.covariances[slot] = pool_covariance(pools, pair >> 32, pair & 0xFFFFFFFF, terms)
    return scratch.covariances[slot]


@float_kernel
def _correct(
    tasks: NDArray[np.int64],
    whiteners: Values,
    loads: Values,
    variances: Values,
    ridge: Values,
    reach: _Reach,
    search: _Search,
    pools: Pools,
    terms: Terms,
    least_gain: float,
    scratch: _Scratch,
    solved: _Solutions,
) -> None:
    found, taps, white, matrix, side = scratch.found, scratch.taps, scratch.white, scratch.matrix, scratch.side
    width, members, steps = loads.shape[1], pools.members, reach.steps
    for task in range(len(tasks)):
        kind, first_bin, corner, wanted = tasks[task, 0], tasks[task, 1], tasks[task, 2], tasks[task, 3]
        whitener, variance = whiteners[kind], max(variances[kind], JITTER)
        count = 0
        for move in search.moves:
            own = search.pools[np.uint64(first_bin + move)]
            if own < 0:
                continue
            taps[:] = 0
            for member in range(pools.starts[own], pools.starts[own + 1]):
                cell = members[member, 0] + members[member, 1] * steps[1] + members[member, 2] * steps[2]
                _add_cell(reach, corner - cell, 1 / (pools.starts[own + 1] - pools.starts[own]), taps)
            for tap in range(width):
                white[count, tap] = dot(whitener[tap], taps, width)
            found[count], side[count] = own, taps[width] - dot(white[count], loads[kind], width)
            for other in range(count + 1):
                prior = _between_pools(pools, own, found[other], terms, scratch)
                matrix[count, other] = prior - dot(white[count], white[other], width)
            matrix[count, count] += _DISTRUST * variance + JITTER
            count += 1
            if count == wanted:
                break
        explained = solve(matrix, side, count, JITTER / 2)
        if explained < least_gain * variance:
            continue
        row, constant = solved.rows[task], 0.0
        for tap in range(width):
            taps[tap] = loads[kind, tap]
        for other in range(count):
            constant += side[other] * pools.values[found[other]]
            solved.pools[task, other], solved.weights[task, other] = found[other], side[other]
            for tap in range(width):
                taps[tap] -= side[other] * white[other, tap]
        weights = white[0]
        weights[:] = 0
        for source in range(width):
            for tap in range(width):
                weights[tap] += taps[source] * whitener[source, tap]
        left = variances[kind] - explained
        for tap in range(width):
            row[tap] = weights[tap]
            left += (ridge[tap] - JITTER) * weights[tap] ** 2
        row[width], solved.constants[task], solved.counts[task] = math.sqrt(max(left, 0.0)), constant, count
