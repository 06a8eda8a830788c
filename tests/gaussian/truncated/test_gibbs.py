"""The Gibbs sampler against rejection sampling, which is exact and is affordable on a few points.

A realisation has the logged rock in every drilled cell whatever the sampler draws, so only a direct test can show that
the sampler has the right distribution. With so few data each is kriged from all earlier ones, and Vecchia's
approximation is exact.
"""

import numpy as np
import pytest
from scipy import stats
from support import lags_between

import geowave_plugin as gw
from geowave_plugin.core.progress import silent
from geowave_plugin.core.random import stream
from geowave_plugin.gaussian.truncated.gibbs import GibbsSampler
from geowave_plugin.gaussian.truncated.latent_field import LatentField, NodeData
from geowave_plugin.gaussian.truncated.trend import Trend, TrendTerm

SHAPE = (16, 1, 4)
POINTS = np.array([(0, 0, 0), (15, 0, 1), (6, 0, 2), (0, 0, 1), (15, 0, 2), (6, 0, 3)], float)
HOLES = np.array([0, 2, 1, 0, 2, 1])
ROCKS = np.array([0, 1, 2, 1, 1, 2])  # so that intervals are open below, closed, and open above
ROUGH = gw.Variogram(gw.Exponential(0.9, (20, 20, 6)), nugget=0.1)
SMOOTH = gw.Variogram(gw.Gaussian(0.99, (20, 20, 4)), nugget=0.01)

BATCHES = 50
BATCH_SIZE = 200
SWEEPS_BETWEEN = 8
FALSE_ALARM = 0.001  # the chance that a correct sampler fails a test, over all of its statistics


def field_of(variogram, hole_effect, slope):
    layers = np.arange(SHAPE[2])
    vertical = TrendTerm("vertical", layers.reshape(1, 1, -1), (layers[:, None] - 1.5) / 1.5, spread=0.8)
    trend = Trend(SHAPE, (vertical,) if slope else ())
    cells = np.ravel_multi_index(POINTS.T.astype(int), SHAPE, order="F")
    unstated = np.full((len(POINTS), 2), np.nan)
    data = NodeData(cells, POINTS, ROCKS, 3, unstated, trend, HOLES)
    return LatentField(data, variogram, np.zeros(1), np.zeros((1, 1)), np.zeros(data.design.shape[1]), hole_effect)


def by_gibbs(field):
    """Return states of one chain. Each has the values at the data, the trend's coefficients and any hole effects."""
    sampler = GibbsSampler.of(field, 1, silent)
    lower, upper = field.data.intervals(field.log_gaps)
    state = np.zeros(sampler.whitener.shape[1])
    state[: len(POINTS)] = np.clip(0, lower, upper)
    sampler.run(state, lower, upper, 80, stream("burn-in"), silent)
    states = np.empty((BATCHES * BATCH_SIZE, state.size))
    for index in range(len(states)):
        sampler.run(state, lower, upper, SWEEPS_BETWEEN, stream(index), silent)
        states[index] = state
    return states


def by_rejection(field):
    """Draw states from the model without its intervals, and keep those that happen to lie within them."""
    random = np.random.default_rng(0)
    data = field.data
    lower, upper = data.intervals(field.log_gaps)
    covariance = (1 - field.hole_effect) * (1 - field.variogram(lags_between(POINTS, POINTS)))
    factor = np.linalg.cholesky(covariance)
    deviations = data.prior_deviations[data.n_gaps :]
    trials = 200_000
    kept = []
    while sum(map(len, kept)) < BATCHES * BATCH_SIZE:
        coefficients = deviations * random.standard_normal((trials, deviations.size))
        effects = np.sqrt(field.hole_effect) * random.standard_normal((trials, HOLES.max() + 1))
        residuals = random.standard_normal((trials, len(POINTS))) @ factor.T
        values = coefficients @ data.design.T + effects[:, HOLES] + residuals
        inside = ((lower <= values) & (values <= upper)).all(axis=1)
        parts = [values, coefficients, effects] if field.hole_effect else [values, coefficients]
        kept.append(np.hstack([part[inside] for part in parts]))
    return np.vstack(kept)[: BATCHES * BATCH_SIZE]


def statistics_of(states):
    """Return the means, then the variances, then the correlation of every pair."""
    pairs = np.triu_indices(states.shape[1], 1)
    return np.concatenate([states.mean(axis=0), states.var(axis=0), np.corrcoef(states.T)[pairs]])


def standard_errors_of(states):
    """Estimate the statistics' errors from their spread over batches, which allows for the chain's autocorrelation."""
    by_batch = [statistics_of(batch) for batch in np.split(states, BATCHES)]
    return np.std(by_batch, axis=0, ddof=1) / np.sqrt(BATCHES)


@pytest.mark.parametrize(
    ("variogram", "hole_effect", "slope"),
    [(ROUGH, 0.0, False), (SMOOTH, 0.0, True), (ROUGH, 0.3, True)],
    ids=["constant mean", "smooth with a trend", "hole effect"],
)
def test_means_variances_and_correlations_are_those_of_rejection_sampling(variogram, hole_effect, slope):
    field = field_of(variogram, hole_effect, slope)
    drawn = by_gibbs(field)
    exact = by_rejection(field)

    lower, upper = field.data.intervals(field.log_gaps)
    at_data = drawn[:, : len(POINTS)]
    assert ((lower <= at_data) & (at_data <= upper)).all()

    # A chain that hardly moves would have wide errors, and so would pass the comparison below.
    drawn_errors = standard_errors_of(drawn)
    exact_errors = standard_errors_of(exact)
    assert (drawn_errors / exact_errors).max() < 2

    scores = (statistics_of(drawn) - statistics_of(exact)) / np.hypot(drawn_errors, exact_errors)
    limit = stats.t.isf(FALSE_ALARM / (2 * scores.size), BATCHES - 1)
    assert np.abs(scores).max() < limit
