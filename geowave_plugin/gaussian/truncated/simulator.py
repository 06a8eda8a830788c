"""Drawing realisations: each field at the data, then in every cell, and then cut by its thresholds."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ...core.geometry import Geometry
from ...core.hard_data import HardData
from ...core.progress import Progress, part, parts
from ...core.random import generator, stream
from ...core.target import Target
from ..lattice import Lattice
from ..problem import Problem
from ..solving import times
from ..variogram import Values
from ..wavelet import cascade
from ..wavelet.levels import Effort
from .gibbs import Sampler
from .hidden import HiddenField, thresholds_of
from .hole_effect import SmoothField, widened
from .model import RockModel
from .rule import Rule, nodes_of
from .stated import Stated

# Sweeps of the Gibbs sampler: once to forget its start, and then for each realisation to forget the state they share.
# Few data get more, as they cost little. With 800, going from 15 sweeps to 80 widened a volume's band by 5%.
_BURN_IN, _SWEEPS_BY_DATA = 80, {1000: 80, 1600: 40, 2500: 12}
# A tenth of dwsim's effort. Between the Copper Creek holes a field's mean is then about 0.2 kriging standard
# deviations from the exact one, and its spread within 2%.
_EFFORT = Effort(many_data=1000, pools=(12, 64), members=4, top=400, reusable=True, least_gain=3e-3, taps=48)
_LEAST_FREEDOM = 1e-3
_MARGIN = 0.02  # by which a datum stays inside its interval when its hole's effect is taken off


@dataclass(frozen=True)
class _Field:
    """A hidden field that is ready to be drawn. Without data it has no sampler."""

    fitted: HiddenField
    cascade: cascade.Cascade
    sampler: Sampler | None
    start: Values
    freedom: NDArray[np.float32] | None  # the weight of the mean in each cell's kriging, if proportions are held
    doubt: SmoothField | None  # which takes the place of the hole effect

    def draw(self, key: int, progress: Progress) -> tuple[NDArray[np.float32], Values, Values]:
        """The field without its trend in every cell, the trend's coefficients, and the log gaps."""
        data, log_gaps = self.fitted.data, self.fitted.log_gaps
        if self.sampler is None:
            return self.cascade.draw(key, progress), self.fitted.coefficients, log_gaps
        state, count = self.start.copy(), data.cells.size
        drawn = log_gaps + times(self.fitted.gap_factor, generator(stream(key, "gaps")).standard_normal(log_gaps.size))
        before, after = thresholds_of(log_gaps), thresholds_of(drawn)
        state[:count] += data.free * np.interp(state[:count], before[1:-1], (after - before)[1:-1])
        lower, upper = data.intervals(drawn)
        sweeps = int(np.interp(count, list(_SWEEPS_BY_DATA), list(_SWEEPS_BY_DATA.values())))
        self.sampler.run(state, lower, upper, sweeps, stream(key, "data"), part(progress, 0, 0.6))
        logged, coefficients, effects = np.split(state, [count, count + data.design.shape[1]])
        trend = times(data.design, coefficients)
        if self.doubt is None:
            return self.cascade.given(logged - trend).draw(key, part(progress, 0.6, 1)), coefficients, drawn

        # Each hole's effect is exchanged for the smooth field, as far as its logged rocks allow.
        doubt = self.doubt.draw(stream(key, "doubt"))
        wanted = logged - self.sampler.in_hole @ effects + doubt[data.cells]
        held = np.clip(wanted, np.minimum(logged, lower + _MARGIN), np.maximum(logged, upper - _MARGIN))
        deviation = math.sqrt(1 - self.fitted.hole_effect)
        values = self.cascade.given((held - trend - doubt[data.cells]) / deviation).draw(key, part(progress, 0.6, 1))
        values *= np.float32(deviation)
        values += doubt
        return values, coefficients, drawn


@dataclass(frozen=True)
class TruncatedGaussian:
    """The simulator of a rock model."""

    rule: Rule
    fields: dict[tuple, _Field]  # by node
    stated: Stated
    codes: NDArray
    target: Target

    def compile(self) -> None:
        """Kernels compile on their first use."""

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        size, active = int(np.prod(self.target.shape)), self.target.active
        rocks = np.full(size, self.codes[0 if self.fields else self.rule], self.target.dtype)
        reaching = {self.rule: np.ones(size, bool) if active is None else active}
        for number, (node, field) in enumerate(self.fields.items()):
            report = part(progress, number / len(self.fields), (number + 1) / len(self.fields))
            inside = reaching.pop(node)
            children = self._cut(node, field, inside, stream(key, number), report)
            for rank, child in enumerate(node):
                if isinstance(child, tuple):
                    reaching[child] = inside & (children == rank)
                else:
                    rocks[inside & (children == rank)] = self.codes[child]
        return [self.target.finish(rocks)]

    def _cut(self, node: tuple, field: _Field, inside: NDArray[np.bool_], key: int, progress: Progress) -> NDArray:
        """The child that each cell falls to."""
        values, coefficients, log_gaps = field.draw(key, progress)
        data, children = field.fitted.data, np.zeros(values.size, np.uint8)
        trend = data.trend.on_grid(coefficients)
        for rank, learned in enumerate(thresholds_of(log_gaps)[1:-1]):
            threshold = np.float32(learned) - trend
            if (stated := self.stated.threshold(node, rank)) is not None:
                threshold = np.where(np.isnan(stated), threshold, stated)
            excess = values - threshold
            excess[data.cells] = np.where(data.children > rank, np.inf, -np.inf)
            if field.freedom is not None:
                excess = self.stated.hold(node, rank, excess / field.freedom, inside)
            children += excess > 0
        return children


def prepare(
    model: RockModel, geometry: Geometry, lattice: Lattice, target: Target, threads: int, progress: Progress
) -> TruncatedGaussian:
    """The weights of every field, which all realisations share. Samplers come last, when the large tables are gone."""
    costs, fields = [field.data.cells.size + lattice.size / 100 for field in model.fields], []
    weighing, sampling = (parts(step, costs) for step in parts(progress, [2, 1]))
    for fitted, report in zip(model.fields, weighing, strict=True):
        fitted = fitted._replace(hole_effect=widened(fitted.hole_effect))
        hard = HardData(fitted.data.cells, np.ones(fitted.data.cells.size))
        problem = Problem(fitted.variogram, geometry, lattice, target.active, hard, threads)
        wavelets, freedom = cascade.prepare(problem, hard, "haar", None, report, _EFFORT), None
        if model.stated.shares is not None:
            freedom = np.maximum(1 - wavelets.mean(part(report, 1, 1)), np.float32(_LEAST_FREEDOM))
        doubt = SmoothField.of(fitted, lattice) if fitted.hole_effect else None
        fields.append(_Field(fitted, wavelets, None, np.empty(0), freedom, doubt))
    by_node = {
        node: _with_sampler(field, threads, report) if field.fitted.data.cells.size else field
        for node, field, report in zip(nodes_of(model.rule), fields, sampling, strict=True)
    }
    return TruncatedGaussian(model.rule, by_node, model.stated, np.array(model.categories.codes), target)


def _with_sampler(field: _Field, threads: int, progress: Progress) -> _Field:
    """And with the state that every realisation starts from."""
    fitted, data, (linking, burning) = field.fitted, field.fitted.data, parts(progress, [1, 1])
    sampler, (lower, upper) = Sampler.of(fitted, threads, linking), data.intervals(fitted.log_gaps)
    margin = np.minimum((upper - lower) / 2, 0.3)
    start = np.clip(times(data.design, fitted.coefficients), lower + margin, upper - margin)
    start = np.concatenate([start, fitted.coefficients, np.zeros(sampler.in_hole.shape[1])])
    sampler.run(start, lower, upper, _BURN_IN, stream("burn-in"), burning)
    return replace(field, sampler=sampler, start=start)
