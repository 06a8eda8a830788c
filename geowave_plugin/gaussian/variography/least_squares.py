"""Fitting a model to experimental variograms, by weighted least squares.

With gamma in units of the variance, the fit minimises the sum over lag classes of

    sqrt(pairs) / distance * ((gamma - model) / (gamma + model + 0.02))^2.

The errors are relative, and short lags count most. The 0.02 keeps values near 0 from dominating.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.optimize import least_squares
from scipy.special import ndtri, owens_t

from ...core.errors import InputError
from ...core.progress import Progress, parts
from ...core.variable import Values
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
        return 2 + self.has_azimuth + self.has_vertical_range

    def model(self, numbers: Values, length: float = 1.0, variance: float = 1.0, digits: int = 17) -> Variogram:
        def rounded(number: float) -> float:
            return float(f"{number:.{digits}g}")

        rows = numbers[1 : 1 + self.width * len(self.kinds)].reshape(-1, self.width)
        nugget = numbers[0] if self.nugget is None else self.nugget
        sills = rows[:, 0]
        if self.sill is not None and self.nugget is None:
            nugget, sills = (variance_part * self.sill / (nugget + sills.sum()) for variance_part in (nugget, sills))
        elif self.sill is not None:
            sills = sills * (self.sill - nugget) / sills.sum()
        structures = []
        for kind, sill, (_, *logs) in zip(self.kinds, sills, rows, strict=True):
            major = logs[0]
            minor = logs[self.has_azimuth]
            azimuth = math.degrees(numbers[-1]) * self.has_azimuth
            vertical = logs[-1] if self.has_vertical_range else min(major, minor)
            if minor > major:
                major, minor = minor, major
                azimuth = azimuth + 90
            ranges = [rounded(length * math.exp(log)) for log in (major, minor, vertical)]
            structures.append(BOUNDED[kind](rounded(sill * variance), ranges, round(azimuth % 180, digits - 3)))
        return Variogram(
            *structures, nugget=round(rounded(nugget * variance), digits - math.floor(math.log10(variance)))
        )

    def fit(self, classes: _LagClasses) -> tuple[float, Values]:
        """Return the least misfit from several starting points, and its parameters."""

        def residuals(numbers: Values) -> Values:
            expected = self.model(numbers)(classes.lags).mean(axis=-1)
            return classes.weights * (classes.gamma - expected) / (classes.gamma + expected + 0.02)

        count = len(self.kinds)
        ranges = self.width - 1
        turning = [math.inf] * self.has_azimuth
        shortest = math.log(np.linalg.norm(classes.lags, axis=-1).min())
        low = [0.0, *([1e-3] + [shortest] * ranges) * count, *(-limit for limit in turning)]
        high = [10.0, *([10.0] + [math.log(4)] * ranges) * count, *turning]
        fits = []
        for reach, azimuth in itertools.product((0.2, 0.6), (0.4, 1.2)[: 1 + self.has_azimuth]):
            rows = [
                [0.9 / count, *(shortest * reach * (count - rank) / count + np.array([0.2, 0.05, 0.1][:ranges]))]
                for rank in range(count)
            ]
            fits.append(
                least_squares(
                    residuals, [0.1, *np.ravel(rows), *[azimuth] * self.has_azimuth], bounds=(low, high), max_nfev=60
                )
            )
        best = min(fits, key=lambda result: result.cost)
        return best.cost, best.x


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
    count = np.count_nonzero(~np.isnan(data.values))
    require_enough(int(count))
    spans = data.extent
    longest = float(np.linalg.norm(data.extent)) / 2 / _LAGS
    level: Any = [(0, 0), (45, 0), (90, 0), (135, 0)]
    if data.lattice is not None:
        is_section = len(data.lattice.axes) < 2 + bool(spans[2]) or not spans[:2].all()
        directions = None if is_section else level + [(0, 90)] * bool(spans[2])
        cell = np.linalg.norm(data.lattice.steps[data.lattice.axes], axis=1).min()
        lags = [None, *(lag for step in range(3) if (lag := longest / 4**step) > 2 * cell)]
        plans = [CurveOptions(lag=lag, n_lags=_LAGS, directions=directions) for lag in lags]
    else:
        # In layered ground, only pairs that are nearly level say anything of the horizontal ranges.
        heights, apart = np.sort(data.points[:, 2]), min(_LEVEL_PAIRS, int(count) - 1)  # type: ignore[index]
        slab = float(np.median(heights[apart:] - heights[:-apart])) + 1e-9 * longest
        plans = []
        for shrink in (1, 4, 16)[: 1 + (count > 200) + (count > 2000)]:
            plans.append(CurveOptions(lag=longest / shrink, n_lags=_LAGS, directions=level, vertical_bandwidth=slab))
            vertical_lag = spans[2] / 2 / _LAGS / shrink
            if vertical_lag:
                plans.append(CurveOptions(lag=vertical_lag, n_lags=_LAGS, directions=((0, 90),), angle_tolerance=40))
    return [
        along_directions(data, plan, report)
        for plan, report in zip(plans, parts(progress, [1] * len(plans)), strict=True)
    ]


def fit(
    measured: Sequence[ExperimentalVariogram],
    structures: Sequence[str] | None = None,
    nugget: float | None = None,
    sill: float | None = None,
    anisotropic: bool | None = None,
) -> Variogram:
    """Fit a model to the curves. A horizontal anisotropy is kept only if it fits much better or was asked for."""
    variance = measured[0].variance
    counts, gamma, distance = (
        np.concatenate([getattr(curve, name).ravel() for curve in measured]) for name in ("pairs", "gamma", "distance")
    )
    lags = np.concatenate([curve.typical_lags().reshape(-1, 4, 3) for curve in measured])
    used = counts >= _FEWEST_PAIRS
    if not variance or used.sum() < 3:
        reason = (
            f"only {used.sum()} lag(s) have {_FEWEST_PAIRS} pairs or more" if variance else "the values are all equal"
        )
        raise InputError(f"No variogram can be fitted, as {reason}. Give a model.")
    require_room_for_nugget(nugget, sill)
    length = distance[used].max()
    # Pairs share their data, so many of them say less than their number suggests.
    weights = np.sqrt(np.sqrt(counts[used]) * length / np.maximum(distance[used], length / 30))
    classes = _LagClasses(lags[used] / length, gamma[used] / variance, weights / np.linalg.norm(weights))

    units = lags[used] / distance[used, None, None]
    steep = (units[..., 2] ** 2).mean(axis=1) > 0.5
    headings = np.exp(2j * np.arctan2(units[~steep, :, 0], units[~steep, :, 1])).mean(axis=1)
    sectors = np.unique(np.round(np.angle(headings[np.abs(headings) > 0.7]) / np.pi * 4) % 8).size
    can_fit_azimuth = sectors >= 2 and anisotropic is not False
    can_fit_vertical = steep.any() and not steep.all()
    shapes = [(False, bool(can_fit_vertical) and anisotropic is not False), (True, bool(can_fit_vertical))][
        : 1 + can_fit_azimuth
    ]
    fixed = [None if given is None else given / variance for given in (nugget, sill)]
    best: tuple[float, Values, _Form] | None = None
    for has_azimuth, has_vertical_range in shapes[-1:] if anisotropic else shapes:
        choices = [tuple(structures)] if structures else [("spherical",), ("exponential",)]
        forms = [_Form(kinds, has_azimuth, has_vertical_range, *fixed) for kinds in choices]
        candidate = min(((*form.fit(classes), form) for form in forms), key=lambda trial: trial[0])
        best = candidate if best is None or candidate[0] < _MOST_MISFIT_RATIO * best[0] else best
    assert best is not None
    return best[2].model(best[1], length, variance, 4)


def indicator_variogram(correlation: Values, share: float) -> Values:
    """Return the indicator variogram of the lowest `share` of a Gaussian field, at lags with this correlation.

        gamma = 2 T(Phi^-1(share), sqrt((1 - correlation) / (1 + correlation)))

    T is Owen's function. See Tran (2003), eqs. 158 and 159.
    """
    return 2 * owens_t(ndtri(share), np.sqrt((1 - correlation) / (1 + correlation)))
