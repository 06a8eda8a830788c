"""Indicator kriging of withheld cells, as the baseline with which a simulation's predictions are compared."""

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.geometry import Geometry, centres
from ..core.hard_data import HardData
from ..core.progress import silent
from ..core.threads import thread_count
from ..core.variable import Values
from ..gaussian import kriging
from ..gaussian.variogram import Variogram
from ..gaussian.variography import least_squares
from ..gaussian.variography.experimental import Measured
from .scores import ScoredPrediction, score_distributions, score_probabilities

# A variogram is fitted to a random subset of at most this many data. It is a judgement that limits the time.
_MOST_FITTED = 4000
# The number of data in a kriging neighbourhood. It is a judgement: more take longer and are largely screened.
_NEIGHBOURS = 32
_DECILES = np.arange(1, 10) / 10
# A kriged distribution is represented by its quantiles at the middles of 50 classes of equal probability.
_LEVELS = (np.arange(50) + 0.5) / 50


def indicator_kriging(
    geometry: Geometry, known: HardData, withheld: HardData, categorical: bool
) -> ScoredPrediction | None:
    """Predict the withheld cells by simple indicator kriging, and score the prediction.

    Each rock type has an indicator variogram fitted to the known data. A continuous variable is cut at its deciles,
    which all use the variogram of the median (median indicator kriging). The result is None if no variogram can be
    fitted.
    """
    points = centres(geometry, known.cells)
    targets = centres(geometry, withheld.cells)
    if categorical:
        codes = np.unique(known.values)
        indicators = known.values == codes[:, None]
        models = [_fitted(points, indicator) for indicator in indicators]
    else:
        indicators = known.values <= np.quantile(known.values, _DECILES)[:, None]
        models = [_fitted(points, indicators[_DECILES.size // 2])] * _DECILES.size
    if not any(models):
        return None
    kriged = [_kriged(model, indicator, points, targets) for model, indicator in zip(models, indicators, strict=True)]
    estimates = np.clip(kriged, 1e-6, 1)
    if categorical:
        return score_probabilities(estimates / estimates.sum(axis=0), codes, withheld.values)
    # Order relations are corrected as in GSLIB, and the data's own histogram fills in between the deciles.
    upward = np.maximum.accumulate(estimates)
    downward = np.minimum.accumulate(estimates[::-1])[::-1]
    rising = (upward + downward) / 2
    shares = np.r_[0, indicators.mean(axis=1), 1]
    levels = np.array([np.interp(_LEVELS, np.r_[0, cdf, 1], shares) for cdf in rising.T]).T
    ranked = np.sort(known.values)
    quantiles = np.interp(levels * ranked.size - 0.5, np.arange(ranked.size), ranked)
    return score_distributions(quantiles, withheld.values, known.values, fair=False)


def _fitted(points: Values, indicator: NDArray[np.bool_]) -> Variogram | None:
    """Fit a variogram to an indicator, or return None if the data do not allow it."""
    chosen = np.random.default_rng(0).permutation(len(points))[:_MOST_FITTED]
    try:
        measured = Measured("", indicator[chosen].astype(float), points[chosen])
        return least_squares.fit(least_squares.survey(measured, silent))
    except InputError:
        return None


def _kriged(model: Variogram | None, indicator: NDArray[np.bool_], points: Values, targets: Values) -> Values:
    """Return the simple kriging estimate p + sum(w * (i - p)) at the targets, where p is the indicator's mean."""
    share = float(indicator.mean())
    if model is None:
        return np.full(len(targets), share)
    model = Variogram(*model.structures, nugget=max(model.nugget, 1e-3 * model.sill))
    count = min(_NEIGHBOURS, len(points))
    residuals = indicator.astype(float) - share
    estimates = kriging.krige(model, points, residuals, targets, False, count, thread_count(None), silent)[0]
    return share + estimates
