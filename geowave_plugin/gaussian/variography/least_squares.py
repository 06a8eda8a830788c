"""Fitting a model to experimental variograms, by weighted least squares.

With gamma in units of the variance, the fit minimises the sum over lag classes of

    sqrt(pairs) / distance * ((gamma - model) / (gamma + model + 0.02))^2.

The errors are relative, and short lags count most. The 0.02 keeps values near 0 from dominating.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize
from scipy.special import ndtri, owens_t

from ...core.errors import InputError
from ...core.progress import Progress, parts
from ...core.variable import Values
from ..lattice import Lattice
from ..notation import BOUNDED
from ..variogram import Variogram
from .experimental import ExperimentalVariogram, Measured, along_directions
from .options import CurveOptions

_FEWEST_SAMPLES = 10  # for any fit; a judgement, and far fewer than a good fit needs
_FEWEST_PAIRS = 5  # in a lag class that is used; low by judgement, since classes are weighted by their pairs
_LAGS = 10  # in each curve of `survey`; a judgement between resolution and pairs in each class
# The vertical bandwidth of horizontal curves is set so that a typical sample has about so many others just above it. It
# is a judgement between enough pairs and mixing layers.
_LEVEL_PAIRS = 100
_MOST_MISFIT_RATIO = 0.7  # a model with more parameters must cut the misfit to this share; a judgement
_HORIZONTAL = ((0, 0), (45, 0), (90, 0), (135, 0))  # as (azimuth, dip)
_VERTICAL = ((0, 90),)


@dataclass(frozen=True)
class _LagClasses:
    """The lag classes to fit. Lags are in units of the longest, and gammas in units of the variance."""

    lags: Values
    gamma: Values
    weights: Values


@dataclass(frozen=True)
class _Form:
    """A family of models. Its parameters are the nugget, each structure's sill and log ranges, and the azimuth."""

    kinds: tuple[str, ...]
    has_azimuth: bool
    has_vertical_range: bool
    nugget: float | None
    sill: float | None

    @property
    def width(self) -> int:
        """The number of parameters of one structure: its sill, and one to three log ranges."""
        return 2 + self.has_azimuth + self.has_vertical_range

    def model(self, numbers: Values, length: float = 1.0, variance: float = 1.0, digits: int = 17) -> Variogram:
        """Return the model of these parameters, in units of `length` and `variance`, rounded to so many digits."""

        def rounded(number: float) -> float:
            return float(f"{number:.{digits}g}")

        rows = numbers[1 : 1 + self.width * len(self.kinds)].reshape(-1, self.width)
        nugget = numbers[0] if self.nugget is None else self.nugget
        sills = rows[:, 0]
        if self.sill is not None and self.nugget is None:
            total = nugget + sills.sum()
            nugget = nugget * self.sill / total
            sills = sills * self.sill / total
        elif self.sill is not None:
            sills = sills * (self.sill - nugget) / sills.sum()
        structures = []
        for kind, sill, (_, *logs) in zip(self.kinds, sills, rows, strict=True):
            major = logs[0]
            minor = logs[1] if self.has_azimuth else major
            azimuth = math.degrees(numbers[-1]) if self.has_azimuth else 0.0
            vertical = logs[-1] if self.has_vertical_range else min(major, minor)
            if minor > major:
                major, minor = minor, major
                azimuth = azimuth + 90
            ranges = [rounded(length * math.exp(log)) for log in (major, minor, vertical)]
            azimuth = round(azimuth % 180, digits - 3)
            structures.append(BOUNDED[kind](rounded(sill * variance), ranges, azimuth))
        decimals = digits - math.floor(math.log10(variance))
        return Variogram(*structures, nugget=round(rounded(nugget * variance), decimals))

    def fit(self, classes: _LagClasses) -> "_Trial":
        """Return the best fit from several starting points."""

        def residuals(numbers: Values) -> Values:
            expected = self.model(numbers)(classes.lags).mean(axis=-1)
            return classes.weights * (classes.gamma - expected) / (classes.gamma + expected + 0.02)

        count = len(self.kinds)
        n_ranges = self.width - 1
        shortest = math.log(np.linalg.norm(classes.lags, axis=-1).min())
        low = [0.0]
        high = [10.0]
        for _ in self.kinds:
            low += [1e-3] + [shortest] * n_ranges
            high += [10.0] + [math.log(4)] * n_ranges
        azimuths: list[list[float]] = [[]]
        if self.has_azimuth:
            low.append(-math.inf)
            high.append(math.inf)
            azimuths = [[0.4], [1.2]]

        fits = []
        offsets = np.array([0.2, 0.05, 0.1][:n_ranges])  # so that a structure's ranges start unequal
        for reach, azimuth in itertools.product((0.2, 0.6), azimuths):
            start = [0.1]
            for rank in range(count):
                log_range = shortest * reach * (count - rank) / count
                start += [0.9 / count, *(log_range + offsets)]
            fits.append(optimize.least_squares(residuals, start + azimuth, bounds=(low, high), max_nfev=60))
        best = min(fits, key=lambda result: result.cost)
        return _Trial(self, best.x, best.cost)


class _Trial(NamedTuple):
    form: _Form
    numbers: Values
    misfit: float


def require_enough(count: int) -> None:
    """Raise if there are too few data for any fit."""
    if count < _FEWEST_SAMPLES:
        raise InputError(
            f"Fitting a variogram takes at least {_FEWEST_SAMPLES} data, and there are {count}. Give a model."
        )


def require_room_for_nugget(nugget: float | None, sill: float | None) -> None:
    """Raise if a fixed nugget leaves nothing for the structures."""
    if nugget is not None and not 0 <= nugget < (sill or math.inf):
        raise InputError(f"nugget must be at least 0 and below the sill, not {nugget:g}.")


def survey(data: Measured, progress: Progress) -> list[ExperimentalVariogram]:
    """Compute curves in four horizontal directions and the vertical, or along a grid's axes, at several lag sizes."""
    require_enough(int(np.count_nonzero(~np.isnan(data.values))))
    longest = float(np.linalg.norm(data.extent)) / 2 / _LAGS
    plans = _plans_for_points(data, longest) if data.lattice is None else _plans_for_grid(data, data.lattice, longest)
    reports = parts(progress, [1] * len(plans))
    return [along_directions(data, plan, report) for plan, report in zip(plans, reports, strict=True)]


def _plans_for_grid(data: Measured, lattice: Lattice, longest: float) -> list[CurveOptions]:
    """Return curves that go cell by cell, and others with steps of up to `longest`."""
    has_x, has_y, has_z = data.extent > 0
    directions: tuple[tuple[float, ...], ...] | None = None  # a section is measured along its own axes
    if has_x and has_y and len(lattice.axes) >= (3 if has_z else 2):
        directions = _HORIZONTAL + _VERTICAL if has_z else _HORIZONTAL
    cell = np.linalg.norm(lattice.steps[lattice.axes], axis=1).min()
    longer = [lag for lag in (longest, longest / 4, longest / 16) if lag > 2 * cell]
    return [CurveOptions(lag=lag, n_lags=_LAGS, directions=directions) for lag in (None, *longer)]


def _plans_for_points(data: Measured, longest: float) -> list[CurveOptions]:
    """Return horizontal and vertical curves. Many data also give curves with shorter steps than `longest`."""
    points, values = data.scattered()
    count = int(np.count_nonzero(~np.isnan(values)))
    # In layered ground, only pairs that are nearly level say anything of the horizontal ranges.
    heights = np.sort(points[:, 2])
    apart = min(_LEVEL_PAIRS, count - 1)
    slab = float(np.median(heights[apart:] - heights[:-apart])) + 1e-9 * longest
    divisors = [1]
    if count > 200:
        divisors.append(4)
    if count > 2000:
        divisors.append(16)
    plans = []
    for divisor in divisors:
        plans.append(CurveOptions(lag=longest / divisor, n_lags=_LAGS, directions=_HORIZONTAL, vertical_bandwidth=slab))
        vertical_lag = data.extent[2] / 2 / _LAGS / divisor
        if vertical_lag:
            plans.append(CurveOptions(lag=vertical_lag, n_lags=_LAGS, directions=_VERTICAL, angle_tolerance=40))
    return plans


def fit(
    measured: Sequence[ExperimentalVariogram],
    structures: Sequence[str] | None = None,
    nugget: float | None = None,
    sill: float | None = None,
    anisotropic: bool | None = None,
) -> Variogram:
    """Fit a model to the curves. A horizontal anisotropy is kept only if it fits much better or was asked for."""
    variance = measured[0].variance
    counts = np.concatenate([curve.pairs.ravel() for curve in measured])
    gamma = np.concatenate([curve.gamma.ravel() for curve in measured])
    distance = np.concatenate([curve.distance.ravel() for curve in measured])
    lags = np.concatenate([curve.typical_lags().reshape(-1, 4, 3) for curve in measured])
    used = counts >= _FEWEST_PAIRS
    if not variance or used.sum() < 3:
        reason = "the values are all equal"
        if variance:
            reason = f"only {used.sum()} lag(s) have {_FEWEST_PAIRS} pairs or more"
        raise InputError(f"No variogram can be fitted, as {reason}. Give a model.")
    require_room_for_nugget(nugget, sill)
    length = distance[used].max()
    # Pairs share their data, so many of them say less than their number suggests.
    weights = np.sqrt(np.sqrt(counts[used]) * length / np.maximum(distance[used], length / 30))
    classes = _LagClasses(lags[used] / length, gamma[used] / variance, weights / np.linalg.norm(weights))

    can_fit_azimuth, can_fit_vertical = _measured_anisotropy(lags[used] / distance[used, None, None])
    has_vertical_range = can_fit_vertical and anisotropic is not False
    with_azimuth = [False]
    if can_fit_azimuth and anisotropic is not False:
        with_azimuth = [True] if anisotropic else [False, True]
    fixed = [None if given is None else given / variance for given in (nugget, sill)]
    choices = [tuple(structures)] if structures else [("spherical",), ("exponential",)]
    best = None
    for has_azimuth in with_azimuth:
        trials = [_Form(kinds, has_azimuth, has_vertical_range, *fixed).fit(classes) for kinds in choices]
        candidate = min(trials, key=lambda trial: trial.misfit)
        if best is None or candidate.misfit < _MOST_MISFIT_RATIO * best.misfit:
            best = candidate
    assert best is not None
    return best.form.model(best.numbers, length, variance, digits=4)


def _measured_anisotropy(units: Values) -> tuple[bool, bool]:
    """Return whether lag classes with these unit vectors can give an azimuth, and whether a vertical range."""
    steep = (units[..., 2] ** 2).mean(axis=1) > 0.5
    azimuths = np.arctan2(units[~steep, :, 0], units[~steep, :, 1])
    # Doubling the angles makes opposite directions one. A class of all directions then has a mean near 0.
    headings = np.exp(2j * azimuths).mean(axis=1)
    directional = headings[np.abs(headings) > 0.7]
    sectors = np.round(np.angle(directional) / np.pi * 4) % 8
    return np.unique(sectors).size >= 2, bool(steep.any() and not steep.all())


def indicator_variogram(correlation: Values, share: float) -> Values:
    """Return the indicator variogram of the lowest `share` of a Gaussian field, at lags with this correlation.

        gamma = 2 T(Phi^-1(share), sqrt((1 - correlation) / (1 + correlation)))

    T is Owen's function. See Tran (2003), eqs. 158 and 159.
    """
    return 2 * owens_t(ndtri(share), np.sqrt((1 - correlation) / (1 + correlation)))
