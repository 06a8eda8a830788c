"""Refined DWSIM, which is refined WSIM when there are no data.

The top level is drawn at once. Then each level's details are drawn, and the inverse transform gives the next.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ...core import memory
from ...core.errors import by
from ...core.geometry import Shape, as_shape, axis_steps, places
from ...core.hard_data import HardData
from ...core.progress import Progress, part, parts
from ...core.random import generator
from ..lattice import covariance_table
from ..problem import Problem
from ..solving import cholesky, times, whiten
from ..variogram import Values
from .bank import Bank, lagged
from .corrections import correct, no_corrections
from .levels import MANY_DATA, Level, ladder, table_reach
from .pools import pool, pool_covariances
from .rung import Floats, Rung
from .stencil import choose_stencil

_MOST_MEMBERS = 16_000  # of all the top's pools together
_CHUNK = 32_768


@dataclass(frozen=True)
class Dense:
    """Coefficients that are drawn at once."""

    mean: Floats
    factor: Floats

    def draw(self, random: np.random.Generator) -> Floats:
        return self.mean + times(self.factor, random.standard_normal(self.mean.size, np.float32))


@dataclass(frozen=True)
class Cascade:
    """Rungs go from the top down. A top that is a rung draws its scaling coefficients as the others do details."""

    bank: Bank
    top: Dense | Rung
    rungs: list[Rung]
    cells: Level

    def draw(self, key: int, progress: Progress) -> Floats:
        random = generator(key)
        if isinstance(self.top, Dense):
            values = self.top.draw(random)
        else:
            whole, unused, values = self.top.workspace()
            unused[:] = 0
            self.top.draw(whole, random, part(progress, 0, values.size / self.cells.count / 2))
        if not self.rungs:
            return values
        whole, coarse, details = self.rungs[0].workspace()
        coarse[:] = values
        for rung, finer in zip(self.rungs, [*self.rungs[1:], None], strict=True):
            done = rung.level.count / self.rungs[-1].level.count / 2
            rung.draw(whole, random, part(progress, done, min(2 * done, 1)))
            below = finer.workspace() if finer else (np.empty(self.cells.count, np.float32),) * 3
            self.bank.rebuild(coarse, details, (finer.level if finer else self.cells).shape, rung.level.axis, below[1])
            whole, coarse, details = below
        return coarse


def prepare(problem: Problem, hard: HardData, wavelet: str, scale: int | None, progress: Progress) -> Cascade:
    """The stencils of every level, given these data."""
    bank, terms, count = Bank.named(wavelet), problem.terms, hard.cells.size
    levels, at_once = ladder(problem.lattice, problem.model, bank, count, scale)
    reach = table_reach(levels, bank, at_once)
    memory.require(
        16 * math.prod(2.0 * reach + 1) + 200 * sum(min(level.count, 100 * count) for level in levels[1:]),
        f"The covariances of {wavelet} coefficients on {by(problem.geometry.shape)} cells",
        "Use a coarser grid" + ("." if wavelet == "haar" else ", or wavelet='haar'."),
    )
    costs = [reach.prod() / 5 + 1, *(level.count / 50 + min(level.count, 30 * count) for level in levels[1:])]
    tabling, *climbing, topping = parts(progress, [*costs, at_once * min(count, _MOST_MEMBERS) ** 2 / 200])
    with_blocks = with_cells = covariance_table(terms, reach, problem.threads, tabling)
    data = places(hard.cells, problem.lattice.shape), hard.values
    rungs: list[Rung] = []

    def rung(level: Level, own: Bank, parents: bool, report: Progress) -> Rung:
        stencil = choose_stencil(with_blocks, level, own, parents)
        if not count:
            return Rung.of(level, stencil, no_corrections(stencil))
        return Rung.of(level, stencil, correct(stencil, level, own, with_cells, terms, data, problem.threads, report))

    for level, report in zip(levels[1:], climbing, strict=True):
        rungs.insert(0, rung(level, bank, True, report))
        report(1.0)
        if level is levels[-1] and not at_once:
            return Cascade(bank, rung(level, Bank(bank.low, bank.low), False, part(report, 1, 1)), rungs, levels[0])
        with_blocks = lagged(with_blocks, level.axis, bank.low, bank.low)
        if count:
            _widen(with_cells, level, bank)
    mean, factor = _top(levels[-1], with_blocks, with_cells, problem, *data, topping)
    return Cascade(bank, Dense(mean.astype(np.float32), factor.astype(np.float32)), rungs, levels[0])


def prior_of(shape: Shape, table: Values) -> Values:
    """The covariance matrix of a level's scaling coefficients."""
    moves = places(np.arange(np.prod(shape)), shape) @ axis_steps(as_shape(table.shape))
    return table.ravel(order="F")[table.size // 2 + moves[:, None] - moves]


def _widen(table: Values, level: Level, bank: Bank) -> None:
    """In place, from the covariances of cells with the finer level's coefficients to those with this level's.

    Entries within a filter's width of the far ends become meaningless, and `table_reach` leaves room for them.
    """
    flat = table.ravel(order="F")
    stride = axis_steps(as_shape(table.shape))[level.axis] * level.size[level.axis] // 2
    end = flat.size - stride * (bank.low.size - 1)
    for first in range(0, end, _CHUNK):
        last = min(first + _CHUNK, end)
        total = bank.low[0] * flat[first:last]
        for step in range(1, bank.low.size):
            total += bank.low[step] * flat[first + step * stride : last + step * stride]
        flat[first:last] = total


def _top(
    level: Level,
    with_blocks: Values,
    with_cells: Values,
    problem: Problem,
    cells: NDArray,
    values: Values,
    progress: Progress,
) -> tuple[Values, Values]:
    """The mean and a factor of the covariance, given the data. Many are pooled, in the smallest bins that will do."""
    prior, check = prior_of(level.shape, with_blocks), part(progress, 1, 1)
    if not values.size:
        return np.zeros(level.count), cholesky(prior, 1, check)
    size = np.ones(3, np.int64)
    while (count := pool(cells, values, size, 1).values.size) > MANY_DATA:
        size[np.argmax(level.size / size)] *= 2
    pools = pool(cells, values, size, _MOST_MEMBERS // count)
    corners = level.origin + places(np.arange(level.count), level.shape) * level.size
    steps = axis_steps(as_shape(with_cells.shape))
    across = pools.means(
        with_cells.ravel(order="F")[with_cells.size // 2 + corners @ steps - (pools.members @ steps)[:, None]]
    )
    factor = cholesky(pool_covariances(pools, problem.terms, problem.threads, progress), 1, check)
    white = whiten(factor, across)
    return whiten(factor, pools.values) @ white, cholesky(prior - white.T @ white, 1, check)
