import numpy as np
import pytest
from scipy import stats
from support import lags_between

from geowave_plugin.gaussian.likelihood.conditioning_sets import earlier_neighbours
from geowave_plugin.gaussian.likelihood.family import coefficients_of
from geowave_plugin.gaussian.likelihood.vecchia import UNBOUNDED, evaluate, with_hole_effect
from geowave_plugin.gaussian.notation import as_variogram

MODEL = as_variogram("0.1 nugget + 0.4 spherical(5, 3, 2; 30, -20, 10) + 0.5 gaussian(8)")
RANDOM = np.random.default_rng(0)
POINTS = RANDOM.uniform(0, 6, (9, 3))
VALUES = RANDOM.normal(size=9)


def terms(bounds, count=9, nudge=0.0):
    kinds, coefficients = coefficients_of(MODEL)
    members = earlier_neighbours(POINTS, np.arange(count), 8)
    return evaluate(POINTS, np.arange(9) // 3, members, bounds, kinds, with_hole_effect(coefficients, 0.0) + nudge)


def test_with_every_earlier_neighbour_the_likelihood_is_exact():
    law = stats.multivariate_normal(cov=1 - MODEL(lags_between(POINTS, POINTS)))
    log_likelihood = [terms((values, values)).log_likelihood.sum() for values in (VALUES, 0 * VALUES)]
    assert log_likelihood[0] - log_likelihood[1] == pytest.approx(law.logpdf(VALUES) - law.logpdf(0 * VALUES))


def test_the_chance_of_intervals_is_nearly_exact():
    law = stats.multivariate_normal(cov=1 - MODEL(lags_between(POINTS[:5], POINTS[:5])), seed=0)
    log_likelihood = terms((np.full(9, -UNBOUNDED), VALUES), 5).log_likelihood.sum()
    assert log_likelihood == pytest.approx(np.log(law.cdf(VALUES[:5])), abs=0.03)


@pytest.mark.parametrize("width", [0.0, 0.8])
def test_the_gradient_is_that_of_the_likelihood(width):
    bounds = VALUES, VALUES + width
    slopes = terms(bounds).by_coefficient.sum(axis=0)
    steps = 1e-6 * np.eye(slopes.size)
    ups = np.array([terms(bounds, nudge=step).log_likelihood.sum() for step in steps])
    downs = np.array([terms(bounds, nudge=-step).log_likelihood.sum() for step in steps])
    assert slopes == pytest.approx((ups - downs) / 2e-6, rel=1e-3, abs=1e-3)
