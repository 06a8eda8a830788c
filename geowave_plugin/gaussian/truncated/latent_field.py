"""Fitting one latent Gaussian field to the logged rocks: its variogram, its trend and its thresholds.

A cell falls to child j of a node of the rule where

    threshold[j - 1] < trend + field <= threshold[j].

The field has a mean of 0 and a sill of 1. The thresholds are centred on 0, because the trend has a constant, so only
the gaps between them are parameters. They are fitted as logarithms ("log gaps"), which keeps the thresholds in order.
The fit maximises the posterior density, in which the likelihood is the probability that every datum lies in its
interval (see `likelihood.vecchia`).

Two holes side by side often disagree more than two stretches of one hole do, because they were logged by different
people or are not quite where the survey says. The hole effect is the share of the field's variance that is common to
one hole's data and says nothing about the ground beside it. It is not the periodic variogram model of the same name.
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
from ...core.variable import Values
from ..likelihood.conditioning_sets import spread_over_scales
from ..likelihood.family import FixedVariogram, ScaledFrame, VariogramFamily
from ..likelihood.posterior import PRIOR_HOLE_LOGIT, Fit, Posterior, with_kinds
from ..likelihood.vecchia import UNBOUNDED
from ..variogram import Variogram
from .trend import Trend

# Earlier data that each datum is conditioned on, in a fit and in the quick fits that compare rules. They are a
# judgement: more come closer to the exact likelihood, at a cost that grows with the cube of their number.
NEIGHBOURS = 16
_ROUGH_NEIGHBOURS = 10
# So many data at the start of the random order are never thinned out, since they lie far apart and inform the long
# ranges and the trend. The number is a judgement.
_NEVER_THINNED = 300
# The most data whose likelihood is summed, in the first rough fit and in later ones. They are a judgement between time
# and precision.
_MOST_TARGETS = 1500, 4000
# The prior standard deviation of the trend's constant. With 1, every proportion would be equally likely, so this is a
# little wider.
_CONSTANT_SPREAD = 1.5
_LOG_GAP_SPREAD = 1.5  # the prior standard deviation of a log gap; a judgement, wide enough for the data to decide
# The prior median of the nugget, and the standard deviation of its logarithm. The prior is low and narrow by judgement,
# since holes that disagree would otherwise give a nugget that speckles every contact.
_MEDIAN_NUGGET = 0.008
_NUGGET_SPREAD = 1.0
# A safety margin: without a nugget, the rounding errors of a smooth field grow across a large 3D grid.
LEAST_NUGGET = 0.003
# The prior standard deviation of the difference between the two structures' anisotropies. Rock types say less than
# grades do, and compared with the 0.5 used for grades this halved the error in the plane of a synthetic body.
_DISAGREEMENT_SPREAD = 0.2
_LEAST_HOLE_EFFECT = 0.04  # a smaller fitted share is dropped, as it is little more than the prior's 3%
# The gain in log posterior that an exponential structure needs in order to be preferred to Gaussian ones. It is a
# judgement in favour of smooth contacts.
_EXPONENTIAL_PENALTY = 2.0


def thresholds_of(log_gaps: Values) -> Values:
    """Return the thresholds, centred on 0, with `-UNBOUNDED` before them and `UNBOUNDED` after them."""
    steps = np.append(0, np.exp(np.clip(log_gaps, -10, 4)).cumsum())
    return np.concatenate([[-UNBOUNDED], steps - steps.mean(), [UNBOUNDED]])


@dataclass(frozen=True)
class NodeData:
    """The data whose rocks are below one node of the rule, in their random order.

    `children` holds the index of the child that each datum's rock belongs to. The class implements
    `likelihood.posterior.Observations`, whose parameters are here the log gaps and then the trend's coefficients.
    """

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
    def learned_at(self) -> NDArray[np.bool_]:
        """True for the data whose thresholds are learned, and not fixed by stated proportions."""
        return np.isnan(self.stated[:, 0])

    @cached_property
    def design(self) -> Values:
        """The trend's design matrix, with a row for each datum. The row is 0 where proportions are stated."""
        return self.trend.design(self.cells) * self.learned_at[:, None]

    @cached_property
    def quantiles(self) -> Values:
        """The thresholds that the children's shares of the data would give, without declustering."""
        counts = np.bincount(self.children, minlength=self.n_children) + 0.5
        return ndtri(counts.cumsum()[:-1] / counts.sum())

    @property
    def prior_mean(self) -> Values:
        """The prior mean of each parameter."""
        return np.concatenate([np.log(np.diff(self.quantiles)), np.zeros(self.design.shape[1])])

    @property
    def prior_deviations(self) -> Values:
        """The prior standard deviation of each parameter."""
        return np.concatenate([[_LOG_GAP_SPREAD] * self.n_gaps, [_CONSTANT_SPREAD], self.trend.spreads])

    def intervals(self, log_gaps: Values) -> tuple[Values, Values]:
        """Return the thresholds below and above each datum, between which trend + field must lie."""
        thresholds = thresholds_of(log_gaps)
        lower = np.where(self.learned_at, thresholds[self.children], self.stated[:, 0])
        upper = np.where(self.learned_at, thresholds[self.children + 1], self.stated[:, 1])
        return lower, upper

    def bounds(self, parameters: Values) -> tuple[Values, Values]:
        """Return the bounds of the field itself at each datum: the interval less the trend."""
        mean = self.design @ parameters[self.n_gaps :]
        lower, upper = self.intervals(parameters[: self.n_gaps])
        return lower - mean, upper - mean

    def chain(self, parameters: Values, by_lower: sparse.csr_matrix, by_upper: sparse.csr_matrix) -> Values:
        """Turn derivatives with respect to the bounds into derivatives with respect to the parameters."""
        gaps = np.exp(np.clip(parameters[: self.n_gaps], -10, 4))
        steps = np.tri(self.n_gaps + 1, self.n_gaps, -1) * gaps
        slopes = np.pad(steps - steps.mean(axis=0), ((1, 1), (0, 0)))  # of each threshold, by each log gap
        lower_slopes = slopes[self.children] * self.learned_at[:, None]
        upper_slopes = slopes[self.children + 1] * self.learned_at[:, None]
        by_gaps = by_lower @ lower_slopes + by_upper @ upper_slopes
        by_coefficients = -(by_lower @ self.design + by_upper @ self.design)
        return np.hstack([by_gaps, by_coefficients])


class LatentField(NamedTuple):
    """A fitted field.

    `coefficients` are the trend's. `gap_factor` is the Cholesky factor of the posterior covariance of the log gaps.
    """

    data: NodeData
    variogram: Variogram
    log_gaps: Values
    gap_factor: Values
    coefficients: Values
    hole_effect: float = 0.0


def fit_field(data: NodeData, frame: ScaledFrame, variogram: Variogram | None, progress: Progress) -> LatentField:
    """Return the field of greatest posterior density. A variogram that is given is kept as it is.

    The search starts from one exponential structure, whose likelihood has few false peaks. It then tries two Gaussian
    structures, which give smooth contacts, drops the trend's terms and the hole effect if the data do not support them,
    and fits what is left once more.
    """
    reports = iter(parts(progress, [1, 3, 3]))

    def posterior(fit: Fit, most: int) -> Posterior:
        return _posterior(fit, data, frame, spread_over_scales(data.cells.size, most), next(reports))

    best = _start(data, frame, variogram)
    rough = posterior(best, _MOST_TARGETS[0])
    best = _rough_fit(rough, _with_probit_trend(data, best, rough))
    if 1 < np.unique(data.holes).size <= data.holes.size / 2:
        best = best._replace(hole=np.array([PRIOR_HOLE_LOGIT]))
    fine = posterior(best, _MOST_TARGETS[1])
    best = fine.maximise(best, most_steps=20)
    if variogram is None:
        smooth = fine.maximise(with_kinds(best, ("gaussian", "gaussian")), most_steps=25)
        if smooth.cost < best.cost + _EXPONENTIAL_PENALTY:
            best = smooth
    data, best = _with_likeliest_trend(data, best, fine)
    if best.hole_effect < _LEAST_HOLE_EFFECT:
        best = best._replace(hole=np.empty(0))
    fine = posterior(best, max(_MOST_TARGETS[1], data.cells.size // 5))
    best = fine.maximise(best)
    covariance = fine.covariance_of_mean(best)[: data.n_gaps, : data.n_gaps]
    log_gaps, coefficients = np.split(best.mean.round(4), [data.n_gaps])
    gap_factor = np.asarray(np.linalg.cholesky(covariance), np.float64).round(4)
    hole_effect = round(best.hole_effect, 3) if best.hole_effect >= _LEAST_HOLE_EFFECT else 0.0
    return LatentField(data, best.family.variogram(best.model), log_gaps, gap_factor, coefficients, hole_effect)


def rough_cost(data: NodeData, frame: ScaledFrame, targets: NDArray[np.intp], progress: Progress) -> float:
    """Return the negative log posterior of the `targets` under a quickly fitted field. Rules are compared by it."""
    start = _start(data, frame, None)
    posterior = Posterior.near(start, frame.place(data.points), data, targets, _ROUGH_NEIGHBOURS, progress)
    return _rough_fit(posterior, start).cost


def _start(data: NodeData, frame: ScaledFrame, variogram: Variogram | None) -> Fit:
    """Return the starting parameters: the priors' means, with a constant that gives the data's proportions."""
    mean = data.prior_mean
    mean[data.n_gaps] = -data.quantiles.mean()
    if variogram is not None:
        return Fit(FixedVariogram(frame, variogram), np.empty(0), mean)
    family = VariogramFamily(
        frame,
        ("exponential",),
        sill=1.0,
        median_nugget=_MEDIAN_NUGGET,
        least_nugget=LEAST_NUGGET,
        nugget_spread=_NUGGET_SPREAD,
        disagreement_spread=_DISAGREEMENT_SPREAD,
    )
    return Fit(family, family.prior_mean, mean)


def _posterior(
    fit: Fit, data: NodeData, frame: ScaledFrame, targets: NDArray[np.intp], progress: Progress
) -> Posterior:
    """Set up the posterior. Data deep inside one rock are many and say little, so they are thinned and reweighted."""
    unthinned = Posterior.near(fit, frame.place(data.points), data, targets, NEIGHBOURS, progress)
    in_one_child = np.ptp(data.children[unthinned.members], axis=1) == 0
    return unthinned.thinned(in_one_child & (targets > _NEVER_THINNED))


def _with_probit_trend(data: NodeData, start: Fit, posterior: Posterior) -> Fit:
    """Start the vertical and depth terms from a probit regression, which treats the data as independent.

    Otherwise a long range would take the place of the trend.
    """
    terms = tuple(term for term in data.trend.terms if term.name != "lateral")
    if not terms:
        return start
    without_lateral = replace(data, trend=replace(data.trend, terms=terms))
    independent = replace(posterior, observations=without_lateral, members=posterior.members[:, -1:].copy())
    count = without_lateral.prior_mean.size
    mean = independent.maximise(start._replace(mean=start.mean[:count]), most_steps=15).mean
    return start._replace(mean=np.append(mean, start.mean[count:]))


def _rough_fit(posterior: Posterior, start: Fit) -> Fit:
    """Take a few steps, try other orientations of the anisotropy, and take a few more."""
    fit = posterior.maximise(start, most_steps=6)
    return posterior.maximise(posterior.best_orientation(fit), most_steps=12)


def _with_likeliest_trend(data: NodeData, fit: Fit, posterior: Posterior) -> tuple[NodeData, Fit]:
    """Keep the trend's terms that the data support. Other parameters are integrated out as if they were normal."""
    first = data.n_gaps + 1
    if not data.trend.terms:
        return data, fit
    information = linalg.inv(posterior.covariance_of_mean(fit)[first:, first:])
    trend, kept = data.trend.likeliest(fit.mean[first:], information)
    mean = np.append(fit.mean[:first], fit.mean[first:][kept])
    return replace(data, trend=trend), fit._replace(mean=mean)
