"""Fitting one hidden field to the rock types that it parts: its variogram, its trend and its thresholds.

A cell falls to the child j of a node where  threshold[j - 1] < trend + field <= threshold[j].  The field has a mean
of 0 and a sill of 1. The thresholds are centred on 0, so only the gaps between them are parameters.

Two holes side by side often disagree more than two stretches of one hole do, because they were logged by different
people or are not quite where the survey says. The hole effect is the share of the field's variance that is common to
one hole's data and says nothing of the ground beside it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.special import ndtri

from ...core.geometry import Points
from ...core.progress import Progress, parts
from ..likelihood.family import Family, Frame, Given
from ..likelihood.neighbours import spread_over_scales
from ..likelihood.posterior import USUAL_HOLE_LOGIT, Fit, Posterior, with_kinds
from ..likelihood.vecchia import UNBOUNDED
from ..variogram import Values, Variogram
from .trend import Trend

NEIGHBOURS, _ROUGH_NEIGHBOURS = 16, 10
_NEVER_THINNED = 300  # the first data in the order, which tell of the long ranges and the trend
_MOST_TARGETS = 1500, 4000  # whose likelihood is summed, in the first rough fit and after it
_CONSTANT_SPREAD = 1.5  # of its prior. With 1, every proportion would be equally likely.
_LOG_GAP_SPREAD = 1.5
# The prior of the nugget. It is firm, since holes that disagree would otherwise speckle every contact.
_USUAL_NUGGET, _NUGGET_SPREAD = 0.008, 1.0
LEAST_NUGGET = 0.003  # without one, the rounding errors of a smooth field grow across a large 3D grid
# Between the anisotropies of the two structures. Rock types say less than values do, and against the 0.5 used for those
# this halved the error of a synthetic body's plane.
_DISAGREEMENT_SPREAD = 0.2
_LEAST_HOLE_EFFECT = 0.04  # a smaller one is little more than its prior
_SMOOTH_UNLESS = 2.0  # the gain in log posterior for which an exponential is preferred to smooth contacts


def thresholds_of(log_gaps: Values) -> Values:
    """With an unbounded one at either end."""
    steps = np.append(0, np.exp(np.clip(log_gaps, -10, 4)).cumsum())
    return np.concatenate([[-UNBOUNDED], steps - steps.mean(), [UNBOUNDED]])


@dataclass(frozen=True)
class Logged:
    """The data that reach a node, in their random order. The parameters are the log gaps, and then the trend's."""

    cells: NDArray[np.int64]
    points: Points
    children: NDArray[np.intp]
    n_children: int
    stated: Values  # (data, 2): the thresholds below and above, where the user's proportions fix them, or else NaN
    trend: Trend
    holes: NDArray[np.int64]

    @property
    def n_gaps(self) -> int:
        return self.n_children - 2

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        return np.isnan(self.stated[:, 0])

    @cached_property
    def design(self) -> Values:
        return self.trend.design(self.cells) * self.free[:, None]

    @cached_property
    def quantiles(self) -> Values:
        """The thresholds that the children's shares of the data would give."""
        counts = np.bincount(self.children, minlength=self.n_children) + 0.5
        return ndtri(counts.cumsum()[:-1] / counts.sum())

    @property
    def usual(self) -> Values:
        return np.concatenate([np.log(np.diff(self.quantiles)), np.zeros(self.design.shape[1])])

    @property
    def spreads(self) -> Values:
        return np.concatenate([[_LOG_GAP_SPREAD] * self.n_gaps, [_CONSTANT_SPREAD], self.trend.spreads])

    def intervals(self, log_gaps: Values) -> tuple[Values, Values]:
        """The thresholds below and above each datum."""
        thresholds = thresholds_of(log_gaps)
        lower, upper = (np.where(self.free, thresholds[self.children + side], self.stated[:, side]) for side in (0, 1))
        return lower, upper

    def bounds(self, parameters: Values) -> tuple[Values, Values]:
        mean, (lower, upper) = self.design @ parameters[self.n_gaps :], self.intervals(parameters[: self.n_gaps])
        return lower - mean, upper - mean

    def chain(self, parameters: Values, by_lower: sparse.csr_matrix, by_upper: sparse.csr_matrix) -> Values:
        steps = np.tri(self.n_gaps + 1, self.n_gaps, -1) * np.exp(np.clip(parameters[: self.n_gaps], -10, 4))
        slopes, free = np.pad(steps - steps.mean(axis=0), ((1, 1), (0, 0))), self.free[:, None]
        by_gaps = by_lower @ (slopes[self.children] * free) + by_upper @ (slopes[self.children + 1] * free)
        return np.hstack([by_gaps, -(by_lower @ self.design + by_upper @ self.design)])


class HiddenField(NamedTuple):
    """A fitted field. `gap_factor` is a square root of the covariance of the log gaps."""

    data: Logged
    variogram: Variogram
    log_gaps: Values
    gap_factor: Values
    coefficients: Values
    hole_effect: float = 0.0


def fit_field(data: Logged, frame: Frame, variogram: Variogram | None, progress: Progress) -> HiddenField:
    """The likeliest field. A variogram that is given is kept.

    The search starts from one exponential structure, whose likelihood has few false peaks, and then tries two
    Gaussian ones, which give smooth contacts.
    """
    reports = iter(parts(progress, [1, 3, 3]))

    def posterior(fit: Fit, most: int) -> Posterior:
        return _posterior(fit, data, frame, spread_over_scales(data.cells.size, most), next(reports))

    best = _start(data, frame, variogram)
    rough = posterior(best, _MOST_TARGETS[0])
    best = _rough_fit(rough, _with_probit_trend(data, best, rough))
    if 1 < np.unique(data.holes).size <= data.holes.size / 2:
        best = best._replace(hole=np.array([USUAL_HOLE_LOGIT]))
    fine = posterior(best, _MOST_TARGETS[1])
    best = fine.maximise(best, 20)
    if variogram is None:
        smooth = fine.maximise(with_kinds(best, ("gaussian", "gaussian")), 25)
        best = smooth if smooth.cost < best.cost + _SMOOTH_UNLESS else best
    data, best = _with_likeliest_trend(data, best, fine)
    if best.hole_effect < _LEAST_HOLE_EFFECT:
        best = best._replace(hole=np.empty(0))
    fine = posterior(best, max(_MOST_TARGETS[1], data.cells.size // 5))
    best = fine.maximise(best)
    covariance = fine.covariance_of_mean(best)[: data.n_gaps, : data.n_gaps]
    log_gaps, coefficients = np.split(best.mean.round(4), [data.n_gaps])
    model, hole_effect = (
        variogram or best.family.variogram(best.model),
        round(best.hole_effect, 3) * (best.hole_effect >= _LEAST_HOLE_EFFECT),
    )
    return HiddenField(
        data,
        model,
        log_gaps,
        np.asarray(np.linalg.cholesky(covariance), np.float64).round(4),
        coefficients,
        hole_effect,
    )


def rough_cost(data: Logged, frame: Frame, targets: NDArray[np.intp], progress: Progress) -> float:
    """The negative log posterior of some of the data under a quickly fitted field, by which rules are compared."""
    start = _start(data, frame, None)
    posterior = Posterior.near(start, frame.place(data.points), data, targets, _ROUGH_NEIGHBOURS, progress)
    return _rough_fit(posterior, start).cost


def _start(data: Logged, frame: Frame, variogram: Variogram | None) -> Fit:
    priors = _USUAL_NUGGET, LEAST_NUGGET, _NUGGET_SPREAD, _DISAGREEMENT_SPREAD
    family, mean = Family(frame, ("exponential",), True, None, 1.0, *priors), data.usual
    mean[data.n_gaps] = -data.quantiles.mean()
    return Fit(family, family.usual, mean) if variogram is None else Fit(Given(frame, variogram), np.empty(0), mean)


def _posterior(fit: Fit, data: Logged, frame: Frame, targets: NDArray[np.intp], progress: Progress) -> Posterior:
    """Data deep inside one rock are many, and each says little, so a sample of them stands for the rest."""
    whole = Posterior.near(fit, frame.place(data.points), data, targets, NEIGHBOURS, progress)
    alike = np.ptp(data.children[whole.members], axis=1) == 0
    return whole.thinned(alike & (targets > _NEVER_THINNED))


def _with_probit_trend(data: Logged, start: Fit, posterior: Posterior) -> Fit:
    """The vertical and depth terms start as if the data were independent, or a long range would take their place."""
    if not (terms := tuple(term for term in data.trend.terms if term.name != "lateral")):
        return start
    upright = replace(data, trend=replace(data.trend, terms=terms))
    alone, count = (
        replace(posterior, observations=upright, members=posterior.members[:, -1:].copy()),
        upright.usual.size,
    )
    mean = alone.maximise(start._replace(mean=start.mean[:count]), 15).mean
    return start._replace(mean=np.append(mean, start.mean[count:]))


def _rough_fit(posterior: Posterior, start: Fit) -> Fit:
    fit = posterior.maximise(start, 6)
    return posterior.maximise(posterior.best_orientation(fit) if fit.model.size else fit, 12)


def _with_likeliest_trend(data: Logged, fit: Fit, posterior: Posterior) -> tuple[Logged, Fit]:
    """The other parameters are integrated out, as if their posterior were normal."""
    first = data.n_gaps + 1
    if not data.trend.terms:
        return data, fit
    information = linalg.inv(posterior.covariance_of_mean(fit)[first:, first:])
    trend, kept = data.trend.likeliest(fit.mean[first:], information)
    return replace(data, trend=trend), fit._replace(mean=np.append(fit.mean[:first], fit.mean[first:][kept]))
