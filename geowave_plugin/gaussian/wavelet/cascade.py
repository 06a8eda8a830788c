"""Refined DWSIM, which is refined WSIM when there are no data.

The top level is drawn at once. Then each level's details are drawn, and the inverse transform gives the next.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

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
from .corrections import DataWeights, correct, no_corrections
from .levels import Effort, Level, ladder, table_reach
from .pools import pool, pool_covariances
from .rung import Floats, Rung
from .stencil import choose_stencil

_MEMBERS = 4  # of all the top's pools together, as a multiple of the most pools
_CHUNK = 32_768
_THOROUGH = Effort()


@dataclass(frozen=True)
class Dense:
    """Coefficients that are drawn at once."""

    mean: Floats
    factor: Floats

    def draw(self, random: np.random.Generator | None) -> Floats:
        if random is None:
            return self.mean.copy()
        return self.mean + times(self.factor, random.standard_normal(self.mean.size, np.float32))


@dataclass(frozen=True)
class Cascade:
    """Rungs go from the top down. A top that is a rung draws its scaling coefficients as the others do details."""

    bank: Bank
    top: Dense | Rung
    rungs: list[Rung]
    cells: Level
    data_weights: list[DataWeights | None]  # of the top and then of each rung, if they are kept

    def given(self, values: Values) -> "Cascade":
        """Conditional on other values at the same data. It must have been prepared as `reusable`."""

        def updated(step: Any, weights: DataWeights | None) -> Any:
            assert weights is not None
            constants = weights.constants(values)
            if isinstance(step, Dense):
                return replace(step, mean=constants)
            return replace(step, corrections=step.corrections._replace(constants=constants))

        top, *rungs = map(updated, [self.top, *self.rungs], self.data_weights)
        return replace(self, top=top, rungs=rungs)

    def draw(self, key: int, progress: Progress) -> Floats:
        return self._descend(generator(key), progress)

    def mean(self, progress: Progress) -> Floats:
        """The mean of all realisations, which is the simple kriging estimate."""
        return self._descend(None, progress)

    def _descend(self, random: np.random.Generator | None, progress: Progress) -> Floats:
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


def prepare(
    problem: Problem, hard: HardData, wavelet: str, scale: int | None, progress: Progress, effort: Effort = _THOROUGH
) -> Cascade:
    """The stencils of every level, given these data."""
    bank, terms, count = Bank.named(wavelet), problem.terms, hard.cells.size
    levels, at_once = ladder(problem.lattice, problem.model, bank, count, scale, effort)
    reach = table_reach(levels, bank, at_once)
    memory.require(
        16 * math.prod(2.0 * reach + 1) + 200 * sum(min(level.count, 100 * count) for level in levels[1:]),
        f"The covariances of {wavelet} coefficients on {by(problem.geometry.shape)} cells",
        "Use a coarser grid" + ("." if wavelet == "haar" else ", or wavelet='haar'."),
    )
    costs = [reach.prod() / 5 + 1, *(level.count / 50 + min(level.count, 30 * count) for level in levels[1:])]
    tabling, *climbing, topping = parts(
        progress, [*costs, at_once * min(count, _MEMBERS * effort.many_data) ** 2 / 200]
    )
    with_blocks = with_cells = covariance_table(terms, reach, problem.threads, tabling)
    data = places(hard.cells, problem.lattice.shape), hard.values
    rungs: list[Rung] = []
    data_weights: list[DataWeights | None] = []

    def rung(level: Level, own: Bank, parents: bool, report: Progress) -> Rung:
        stencil = choose_stencil(with_blocks, level, own, parents, effort.taps)
        if not count:
            return Rung.of(level, stencil, no_corrections(stencil))
        corrections, weights = correct(stencil, level, own, with_cells, terms, data, effort, problem.threads, report)
        data_weights.insert(0, weights)
        return Rung.of(level, stencil, corrections)

    for level, report in zip(levels[1:], climbing, strict=True):
        rungs.insert(0, rung(level, bank, True, report))
        report(1.0)
        if level is levels[-1] and not at_once:
            top = rung(level, Bank(bank.low, bank.low), False, part(report, 1, 1))
            return Cascade(bank, top, rungs, levels[0], data_weights)
        with_blocks = lagged(with_blocks, level.axis, bank.low, bank.low)
        if count:
            _widen(with_cells, level, bank)
    mean, factor, weights = _top(levels[-1], with_blocks, with_cells, problem, *data, effort, topping)
    return Cascade(
        bank, Dense(mean.astype(np.float32), factor.astype(np.float32)), rungs, levels[0], [weights, *data_weights]
    )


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
    effort: Effort,
    progress: Progress,
) -> tuple[Values, Values, DataWeights | None]:
    """The mean and a factor of the covariance, given the data. Many are pooled, in the smallest bins that will do."""
    prior, check = prior_of(level.shape, with_blocks), part(progress, 1, 1)
    if not values.size:
        return np.zeros(level.count), cholesky(prior, 1, check), None
    size = np.ones(3, np.int64)
    while (count := pool(cells, values, size, 1).values.size) > effort.many_data:
        size[np.argmax(level.size / size)] *= 2
    pools = pool(cells, values, size, _MEMBERS * effort.many_data // count)
    corners = level.origin + places(np.arange(level.count), level.shape) * level.size
    steps = axis_steps(as_shape(with_cells.shape))
    across = pools.means(
        with_cells.ravel(order="F")[with_cells.size // 2 + corners @ steps - (pools.members @ steps)[:, None]]
    )
    factor = cholesky(pool_covariances(pools, problem.terms, problem.threads, progress), 1, check)
    white = whiten(factor, across)
    weights = None
    if effort.reusable:
        gains = linalg.solve_triangular(factor, white, trans="T", lower=True, check_finite=False).T
        weights = DataWeights(pools.averaging(values.size), sparse.csr_matrix(gains.astype(np.float32)))
    return whiten(factor, pools.values) @ white, cholesky(prior - white.T @ white, 1, check), weights
