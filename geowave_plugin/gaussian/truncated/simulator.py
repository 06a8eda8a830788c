"""Drawing realisations of rock types that honour the drillholes.

Before this module is reached, `core.hard_data.place` has given each drilled cell the rock that makes up most of its
logged length. Those cells are the data. For each node of the rule, from the root down, a realisation takes four steps:

1. Each datum becomes an interval (`latent_field.NodeData.intervals`). If its rock belongs to child j of the node, then
   threshold[j - 1] < trend + field <= threshold[j] in its cell. A datum whose rock is not below the node says nothing
   about that node's field.
2. A Gibbs sampler draws a Gaussian value within every interval, so that together the values follow the field's
   variogram (`gibbs.GibbsSampler`). It draws the trend's coefficients with them.
3. dwsim's method simulates the field in all cells, with those values less the trend as hard data (`wavelet.cascade`).
   This carries a hole's influence to the cells around it.
4. The thresholds cut the field into the node's children (`TruncatedGaussian._truncate`). Cells that fall to a rock are
   finished, and those that fall to a group of rocks go on to that group's node.

The third step is approximate, and stated proportions can move the thresholds afterwards. So the fourth step assigns
each drilled cell to its logged child outright, and every realisation has the logged rock in every drilled cell.

With a hole effect, the values are adjusted between the second and third steps, within their intervals. See
`hole_effect`.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Geometry
from ...core.hard_data import HardData, Target
from ...core.progress import Progress, part, parts
from ...core.random import generator, stream
from ...core.variable import Values
from ..lattice import Lattice
from ..linear_algebra import times
from ..problem import Problem
from ..wavelet import cascade
from ..wavelet.levels import ConditioningEffort
from .gibbs import GibbsSampler
from .hole_effect import SmoothField, simulated_share
from .latent_field import LatentField, thresholds_of
from .model import RockModel
from .proportions import StatedProportions
from .rule import Rule, nodes_of

# Sweeps of the Gibbs sampler. The burn-in is run once, to forget the starting values. Each realisation then runs more
# sweeps from that shared state, in a number interpolated from the count of data: few data get more sweeps, as they cost
# little. The numbers are a judgement between time and independent realisations. With 800 data, going from 15 sweeps to
# 80 widened the uncertainty interval of a volume by 5%.
_BURN_IN_SWEEPS = 80
_SWEEPS_BY_DATA = {1000: 80, 1600: 40, 2500: 12}
# About a tenth of dwsim's effort. Measured between the Copper Creek holes, a field's mean is then about 0.2 kriging
# standard deviations from the exact one, and its standard deviation is within 2%.
_EFFORT = ConditioningEffort(
    most_top_data=1000,
    bins_per_detail=(12, 64),
    data_per_bin=4,
    top_blocks=400,
    reusable=True,
    least_gain=3e-3,
    neighbours_per_detail=48,
)
_LEAST_MEAN_WEIGHT = 1e-3  # a safety floor: `_truncate` divides by this weight, which is 0 at a datum
# How far inside its interval a datum is kept when its hole's effect is removed, in standard deviations. It is a small
# safety margin, so that the value does not lie on a contact.
_INTERVAL_MARGIN = 0.02


@dataclass(frozen=True)
class _PreparedField:
    """A latent field with everything that its realisations share. A field without data has no sampler."""

    fitted: LatentField
    cascade: cascade.Cascade
    sampler: GibbsSampler | None
    start: Values  # the sampler's state after the burn-in
    mean_weight: NDArray[np.float32] | None  # of the mean in each cell's simple kriging, if proportions are stated
    smooth_field: SmoothField | None  # stands in for the hole effect, if there is one

    def draw(self, key: int, progress: Progress) -> tuple[NDArray[np.float32], Values, Values]:
        """Return the field without its trend in every cell, the trend's coefficients, and the log gaps."""
        data = self.fitted.data
        log_gaps = self.fitted.log_gaps
        if self.sampler is None:
            return self.cascade.draw(key, progress), self.fitted.coefficients, log_gaps
        state = self.start.copy()
        count = data.cells.size
        # Each realisation has its own thresholds. The starting values move with them, to stay in their intervals.
        gap_noise = generator(stream(key, "gaps")).standard_normal(log_gaps.size)
        drawn_gaps = log_gaps + times(self.fitted.gap_factor, gap_noise)
        fitted_thresholds = thresholds_of(log_gaps)[1:-1]
        shifts = thresholds_of(drawn_gaps)[1:-1] - fitted_thresholds
        state[:count] += data.learned_at * np.interp(state[:count], fitted_thresholds, shifts)
        lower, upper = data.intervals(drawn_gaps)
        sweeps = int(np.interp(count, list(_SWEEPS_BY_DATA), list(_SWEEPS_BY_DATA.values())))
        self.sampler.run(state, lower, upper, sweeps, stream(key, "data"), part(progress, 0, 0.6))
        at_data, coefficients, hole_effects = np.split(state, [count, count + data.design.shape[1]])
        trend = times(data.design, coefficients)
        on_grid = part(progress, 0.6, 1)
        if self.smooth_field is None:
            values = self.cascade.given(at_data - trend).draw(key, on_grid)
            return values, coefficients, drawn_gaps

        # Replace each hole's effect by the smooth field, but keep every datum inside the interval of its logged rock.
        smooth_field = self.smooth_field.draw(stream(key, "doubt"))  # the label is part of the seed
        exchanged = at_data - self.sampler.in_hole @ hole_effects + smooth_field[data.cells]
        lowest = np.minimum(at_data, lower + _INTERVAL_MARGIN)
        highest = np.maximum(at_data, upper - _INTERVAL_MARGIN)
        clipped = np.clip(exchanged, lowest, highest)
        deviation = math.sqrt(1 - self.fitted.hole_effect)
        residuals = (clipped - trend - smooth_field[data.cells]) / deviation
        values = self.cascade.given(residuals).draw(key, on_grid)
        values *= np.float32(deviation)
        values += smooth_field
        return values, coefficients, drawn_gaps


@dataclass(frozen=True)
class TruncatedGaussian:
    """The simulator of a fitted rock model. `codes` gives the user's code for each rock index."""

    rule: Rule
    fields: dict[tuple, _PreparedField]  # by node
    stated: StatedProportions
    codes: NDArray
    target: Target

    def compile(self) -> None:
        """Do nothing, since the kernels are compiled on their first use."""

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        """Return one realisation. `reaching` holds, for each node still to be cut, the cells that fell to it."""
        size = int(np.prod(self.target.shape))
        active = self.target.active
        first_rock = 0 if self.fields else self.rule  # a rule without fields is a single rock
        rocks = np.full(size, self.codes[first_rock], self.target.dtype)
        reaching = {self.rule: np.ones(size, bool) if active is None else active}
        for number, (node, field) in enumerate(self.fields.items()):
            report = part(progress, number / len(self.fields), (number + 1) / len(self.fields))
            inside = reaching.pop(node)
            children = self._truncate(node, field, inside, stream(key, number), report)
            for rank, child in enumerate(node):
                if isinstance(child, tuple):
                    reaching[child] = inside & (children == rank)
                else:
                    rocks[inside & (children == rank)] = self.codes[child]
        return [self.target.finish(rocks)]

    def _truncate(
        self, node: tuple, field: _PreparedField, inside: NDArray[np.bool_], key: int, progress: Progress
    ) -> NDArray:
        """Simulate a node's field, and return the index of the child that each cell falls to.

        The index is the number of thresholds that the field exceeds. `inside` marks the cells that reach the node.
        """
        values, coefficients, log_gaps = field.draw(key, progress)
        data = field.fitted.data
        children = np.zeros(values.size, np.uint8)
        trend = data.trend.on_grid(coefficients)
        for rank, learned in enumerate(thresholds_of(log_gaps)[1:-1]):
            threshold = np.float32(learned) - trend
            stated = self.stated.threshold(node, rank)
            if stated is not None:
                threshold = np.where(np.isnan(stated), threshold, stated)
            excess = values - threshold
            # A drilled cell is put infinitely far on its logged side, where no shift of the threshold can change it.
            excess[data.cells] = np.where(data.children > rank, np.inf, -np.inf)
            if field.mean_weight is not None:
                # Shift the field's mean until the stated share is met. A cell moves by the kriging weight of the
                # mean, so cells near the holes move least.
                excess = self.stated.hold(node, rank, excess / field.mean_weight, inside)
            children += excess > 0
        return children


def prepare(
    model: RockModel, geometry: Geometry, lattice: Lattice, target: Target, threads: int, progress: Progress
) -> TruncatedGaussian:
    """Compute the kriging weights and the Gibbs sampler of every field, which all realisations share.

    The samplers are built last, when the large covariance tables have been freed.
    """
    costs = [field.data.cells.size + lattice.size / 100 for field in model.fields]
    fields = []
    weighing, sampling = parts(progress, [2, 1])
    for fitted, report in zip(model.fields, parts(weighing, costs), strict=True):
        fitted = fitted._replace(hole_effect=simulated_share(fitted.hole_effect))
        # With a value of 1 at every datum, the kriged mean is the sum of the data's weights.
        hard = HardData(fitted.data.cells, np.ones(fitted.data.cells.size))
        problem = Problem(fitted.variogram, geometry, lattice, target.active, hard, threads)
        wavelets = cascade.prepare(problem, hard, "haar", None, report, _EFFORT)
        mean_weight = None
        if model.stated.shares is not None:
            mean_weight = np.maximum(1 - wavelets.mean(part(report, 1, 1)), np.float32(_LEAST_MEAN_WEIGHT))
        smooth_field = SmoothField.of(fitted, lattice) if fitted.hole_effect else None
        fields.append(_PreparedField(fitted, wavelets, None, np.empty(0), mean_weight, smooth_field))
    by_node = {}
    for node, field, report in zip(nodes_of(model.rule), fields, parts(sampling, costs), strict=True):
        has_data = field.fitted.data.cells.size > 0
        by_node[node] = _with_sampler(field, threads, report) if has_data else field
    return TruncatedGaussian(model.rule, by_node, model.stated, np.array(model.categories.codes), target)


def _with_sampler(field: _PreparedField, threads: int, progress: Progress) -> _PreparedField:
    """Return the field with its Gibbs sampler and the state, after burn-in, that every realisation starts from."""
    fitted = field.fitted
    data = field.fitted.data
    building, burning_in = parts(progress, [1, 1])
    sampler = GibbsSampler.of(fitted, threads, building)
    lower, upper = data.intervals(fitted.log_gaps)
    # Start at the trend, moved at least 0.3 standard deviations (or half the interval) inside each interval.
    margin = np.minimum((upper - lower) / 2, 0.3)
    start = np.clip(times(data.design, fitted.coefficients), lower + margin, upper - margin)
    start = np.concatenate([start, fitted.coefficients, np.zeros(sampler.in_hole.shape[1])])
    sampler.run(start, lower, upper, _BURN_IN_SWEEPS, stream("burn-in"), burning_in)
    return replace(field, sampler=sampler, start=start)
