"""Each score on a case whose answer is known."""

import numpy as np
import pytest
from scipy.stats import norm

from geowave_plugin.core.realisations import proper_scores
from geowave_plugin.validation import scores


@pytest.mark.parametrize("size", [4, 200])
def test_a_faultless_ensemble_of_any_size_lies_on_the_diagonal(size):
    draws = np.random.default_rng(0).normal(size=(size + 1, 20_000))
    plot = scores.accuracy(draws[1:], draws[0])
    assert np.abs(plot.inside - plot.p).max() < 0.012  # three standard errors are 0.011
    assert plot.g > 0.99


@pytest.mark.parametrize(("spread", "accuracy"), [(0.5, 0.02), (2, 1)])
def test_accuracy_and_goodness_of_the_wrong_spread(spread, accuracy):
    levels = (np.arange(999) + 1) / 1000
    plot = scores.accuracy(np.tile(spread * norm.ppf(levels)[:, None], 999), norm.ppf(levels) + 1e-9)
    inside = 2 * norm.cdf(spread * norm.ppf((1 + plot.p) / 2)) - 1
    assert plot.a == accuracy
    assert plot.g == pytest.approx(1 - np.abs(inside - plot.p).mean() * (2 if spread < 1 else 1), abs=0.003)
    assert plot.width[24] == pytest.approx(2 * spread * norm.ppf(0.75))


def test_misclassification():
    assert scores.misclassification(np.array([[2.0, 2, 2, 2, 1]]), np.array([1.0, 3, 3, 3, 3]), 1) == (0.4, 0.25, 1)


def test_fair_scores_do_not_depend_on_the_size():
    rng = np.random.default_rng(0)
    for size in (2, 20):
        draws = rng.normal(size=(size + 1, 40_000))
        assert proper_scores(draws[1:], draws[0], False).mean() == pytest.approx(1 / np.sqrt(np.pi), abs=0.012)
        coins = (draws > norm.ppf(0.7)) * 1.0
        assert proper_scores(coins[1:], coins[0], True).mean() == pytest.approx(0.21, abs=0.007)
    assert scores.blind_scores(draws[1], draws[0], False).mean() == pytest.approx(1 / np.sqrt(np.pi), abs=0.007)
    assert scores.blind_scores(np.array([0.0, 0, 0, 1]), np.array([0.0, 1]), True).tolist() == [1 / 16, 9 / 16]


def test_quantile_deviation_and_normal_scores():
    assert scores.quantile_deviation(np.arange(50.0) + 3, np.arange(50.0)) == pytest.approx(3)
    transformed = scores.normal_scores(np.array([0.0, 1, 2, 9]), np.array([1.0, 2, 2, 3]))
    assert transformed == pytest.approx(norm.ppf([1 / 8, 1 / 8, 1 / 2, 7 / 8]))
