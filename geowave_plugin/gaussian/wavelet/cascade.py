"""Refined DWSIM: Gaussian simulation from coarse blocks down to cells. Without data it is refined WSIM.

The coarsest level, the top, is drawn from its normal distribution given the data, by a Cholesky factor. Then each
level's details are drawn in turn along the rows of the grid, each by simple kriging:

    detail = sum of weights * neighbours + constant + kriging standard deviation * standard normal number

The neighbours are the scaling coefficients around the detail and the details already drawn (`neighbourhood`). Near
data, the data enter the kriging too, which changes the weights and gives the constant (`corrections`). The inverse
wavelet transform of the scaling coefficients and the details then gives the next finer level, and at last the cells.

This is sequential Gaussian simulation of wavelet coefficients along a fixed path. Because the path is fixed, `prepare`
solves every kriging system once for all realisations.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from ...core import memory
from ...core.errors import argument, by
from ...core.geometry import Shape, as_shape, axis_steps, places
from ...core.hard_data import HardData
from ...core.progress import Progress, part, parts
from ...core.random import generator
from ...core.variable import Values
from ..lattice import covariance_table
from ..linear_algebra import cholesky, times, whiten
from ..problem import Problem
from .bin_means import average_in_bins, bin_covariances
from .corrections import DataWeights, condition_on_data, no_corrections
from .filter_bank import FilterBank, filter_covariances
from .level_sampler import Floats, LevelSampler
from .levels import ConditioningEffort, WaveletLevel, choose_levels, table_reach
from .neighbourhood import choose_neighbourhood

# When the top's data are averaged in bins, the bins together use at most this multiple of `most_top_data`. It is a
# judgement: the time for their covariances grows with its square.
_TOP_DATA_MULTIPLE = 4
_ENTRIES_PER_PASS = 32_768  # 256 kB of float64, so that the temporary arrays stay in the processor's cache
_FULL_EFFORT = ConditioningEffort()


@dataclass(frozen=True)
class DenseTop:
    """The top level when it is drawn at once, as mean + Cholesky factor @ standard normal numbers."""

    mean: Floats
    factor: Floats

    def with_constants(self, mean: Floats) -> "DenseTop":
        """Return the top for other values at the data, which change only its mean."""
        return replace(self, mean=mean)

    def draw(self, random: np.random.Generator | None) -> Floats:
        if random is None:
            return self.mean.copy()
        return self.mean + times(self.factor, random.standard_normal(self.mean.size, np.float32))


@dataclass(frozen=True)
class Cascade:
    """A prepared simulator: the top, and a sampler of details for each level from the top down.

    A top that is too large to draw at once is a `LevelSampler` too, which draws scaling coefficients in place of
    details.
    """

    bank: FilterBank
    top: DenseTop | LevelSampler
    samplers: list[LevelSampler]
    cells: WaveletLevel
    data_weights: list[DataWeights | None]  # of the top and then of each level; None unless `reusable`

    def given(self, values: Values) -> "Cascade":
        """Return the simulator conditional on other values at the same data. It must have been made `reusable`."""

        constants = [weights.constants(values) for weights in self.data_weights if weights is not None]
        of_top, *of_levels = constants
        top = self.top.with_constants(of_top)
        samplers = [sampler.with_constants(row) for sampler, row in zip(self.samplers, of_levels, strict=True)]
        return replace(self, top=top, samplers=samplers)

    def draw(self, key: int, progress: Progress) -> Floats:
        return self._descend(generator(key), progress)

    def mean(self, progress: Progress) -> Floats:
        """Return the mean of all realisations, which is this method's simple kriging estimate."""
        return self._descend(None, progress)

    def _descend(self, random: np.random.Generator | None, progress: Progress) -> Floats:
        """Go from the top to the cells. Without `random`, every normal number is taken as 0."""
        if isinstance(self.top, DenseTop):
            values = self.top.draw(random)
        else:
            workspace_array, unused, values = self.top.workspace()
            unused[:] = 0
            self.top.draw(workspace_array, random, part(progress, 0, values.size / self.cells.count / 2))
        if not self.samplers:
            return values
        workspace_array, coarse, details = self.samplers[0].workspace()
        coarse[:] = values
        for sampler, finer in zip(self.samplers, [*self.samplers[1:], None], strict=True):
            done = sampler.level.count / self.samplers[-1].level.count / 2
            sampler.draw(workspace_array, random, part(progress, done, min(2 * done, 1)))
            if finer is None:
                break
            workspace_array, finer_coarse, finer_details = finer.workspace()
            self.bank.rebuild(coarse, details, finer.level.shape, sampler.level.axis, finer_coarse)
            coarse = finer_coarse
            details = finer_details
        field = np.empty(self.cells.count, np.float32)
        self.bank.rebuild(coarse, details, self.cells.shape, self.samplers[-1].level.axis, field)
        return field


def prepare(
    problem: Problem,
    hard: HardData,
    wavelet: str,
    scale: int | None,
    progress: Progress,
    effort: ConditioningEffort = _FULL_EFFORT,
) -> Cascade:
    """Solve the kriging systems of every level, given the data.

    The work goes from the cells up, and carries two tables of covariances by lag: `block_table` between the scaling
    coefficients of the current level, and `cell_block_table` between those and single cells, where the data lie.
    """
    bank = FilterBank.named(wavelet)
    terms = problem.terms
    count = hard.cells.size
    levels, at_once = choose_levels(problem.lattice, problem.model, bank, count, scale, effort)
    reach = table_reach(levels, bank, at_once)
    table_bytes = 16 * math.prod(2.0 * reach + 1)
    correction_bytes = 200 * sum(min(level.count, 100 * count) for level in levels[1:])
    memory.require(
        table_bytes + correction_bytes,
        f"The covariances of {wavelet} coefficients on {by(problem.geometry.shape)} cells",
        "Use a coarser grid" + ("." if wavelet == "haar" else ", or " + argument("wavelet", "haar") + "."),
    )
    table_cost = reach.prod() / 5 + 1
    level_costs = [level.count / 50 + min(level.count, 30 * count) for level in levels[1:]]
    top_data = min(count, _TOP_DATA_MULTIPLE * effort.most_top_data) if at_once else 0
    table_report, *level_reports, top_report = parts(progress, [table_cost, *level_costs, top_data**2 / 200])
    block_table = cell_block_table = covariance_table(terms, reach, problem.threads, table_report)
    data = places(hard.cells, problem.lattice.shape), hard.values
    samplers: list[LevelSampler] = []
    data_weights: list[DataWeights | None] = []

    def sampler(level: WaveletLevel, filters: FilterBank, parents: bool, report: Progress) -> LevelSampler:
        neighbourhood = choose_neighbourhood(block_table, level, filters, parents, effort.neighbours_per_detail)
        if not count:
            return LevelSampler.of(level, neighbourhood, no_corrections(neighbourhood))
        corrections, weights = condition_on_data(
            neighbourhood, level, filters, cell_block_table, terms, data, effort, problem.threads, report
        )
        data_weights.insert(0, weights)
        return LevelSampler.of(level, neighbourhood, corrections)

    for level, report in zip(levels[1:], level_reports, strict=True):
        samplers.insert(0, sampler(level, bank, parents=True, report=report))
        report(1.0)
        if level is levels[-1] and not at_once:
            top = sampler(level, FilterBank(bank.low, bank.low), parents=False, report=part(report, 1, 1))
            return Cascade(bank, top, samplers, levels[0], data_weights)
        block_table = filter_covariances(block_table, level.axis, bank.low, bank.low)
        if count:
            _coarsen_in_place(cell_block_table, level, bank)
    mean, factor, weights = _top(levels[-1], block_table, cell_block_table, problem, *data, effort, top_report)
    dense_top = DenseTop(mean.astype(np.float32), factor.astype(np.float32))
    return Cascade(bank, dense_top, samplers, levels[0], [weights, *data_weights])


def covariance_matrix(shape: Shape, table: Values) -> Values:
    """Return the covariance matrix of a level's scaling coefficients, from their table of covariances by lag."""
    moves = places(np.arange(np.prod(shape)), shape) @ axis_steps(as_shape(table.shape))
    return table.ravel(order="F")[table.size // 2 + moves[:, None] - moves]


def _coarsen_in_place(table: Values, level: WaveletLevel, bank: FilterBank) -> None:
    """Turn the covariances of cells with the finer level's coefficients into those with this level's.

    Entries within a filter's width of the far ends become meaningless, and `table_reach` leaves room for them.
    """
    flat = table.ravel(order="F")
    stride = axis_steps(as_shape(table.shape))[level.axis] * level.size[level.axis] // 2
    end = flat.size - stride * (bank.low.size - 1)
    for first in range(0, end, _ENTRIES_PER_PASS):
        last = min(first + _ENTRIES_PER_PASS, end)
        total = bank.low[0] * flat[first:last]
        for step in range(1, bank.low.size):
            shift = step * stride
            total += bank.low[step] * flat[first + shift : last + shift]
        flat[first:last] = total


def _top(
    level: WaveletLevel,
    block_table: Values,
    cell_block_table: Values,
    problem: Problem,
    cells: NDArray,
    values: Values,
    effort: ConditioningEffort,
    progress: Progress,
) -> tuple[Values, Values, DataWeights | None]:
    """Return the top's simple kriging mean, a Cholesky factor of its error covariance, and the data's weights.

        mean = C_bd C_dd^-1 z,    covariance = C_bb - C_bd C_dd^-1 C_db

    Here b stands for the blocks, and d for the data with values z. If the data are too many, they are averaged in the
    smallest bins that leave few enough means.
    """
    prior = covariance_matrix(level.shape, block_table)
    check = part(progress, 1, 1)  # reports no advance, but lets the run be stopped
    if not values.size:
        return np.zeros(level.count), cholesky(prior, 1, check), None
    size = np.ones(3, np.int64)
    while True:
        count = average_in_bins(cells, values, size, 1).values.size
        if count <= effort.most_top_data:
            break
        size[np.argmax(level.size / size)] *= 2
    bin_means = average_in_bins(cells, values, size, _TOP_DATA_MULTIPLE * effort.most_top_data // count)
    corners = level.origin + places(np.arange(level.count), level.shape) * level.size
    steps = axis_steps(as_shape(cell_block_table.shape))
    corner_entries = cell_block_table.size // 2 + corners @ steps
    member_moves = (bin_means.members @ steps)[:, None]
    data_block_covariances = bin_means.means(cell_block_table.ravel(order="F")[corner_entries - member_moves])
    factor = cholesky(bin_covariances(bin_means, problem.terms, problem.threads, progress), 1, check)
    white = whiten(factor, data_block_covariances)
    weights = None
    if effort.reusable:
        gains = linalg.solve_triangular(factor, white, trans="T", lower=True, check_finite=False).T
        weights = DataWeights(bin_means.averaging(values.size), sparse.csr_matrix(gains.astype(np.float32)))
    mean = whiten(factor, bin_means.values) @ white
    return mean, cholesky(prior - white.T @ white, 1, check), weights
