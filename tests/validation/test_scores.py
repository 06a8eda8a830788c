"""Each measure on a case whose answer is known."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.stats import norm

from geowave_plugin.core.realisations import proper_scores
from geowave_plugin.validation import scores, spatial_statistics as spatial


def line(*values):
    return np.array(values, float)[:, None, None]


def test_variogram_of_a_ramp_skips_missing_cells():
    assert spatial.variogram(line(0, 1, np.nan, 3, 4, 5), 0, [1, 2, 5]).tolist() == [0.5, 2, 12.5]
    assert np.isnan(spatial.variogram(line(0, 1, 2), 0, [2], fewest=2)).all()


@given(st.integers(0, 999), st.integers(0, 2), st.integers(1, 3))
def test_indicator_variograms_are_their_definition(seed, axis, lag):
    classes = np.random.default_rng(seed).integers(0, 3, (6, 5, 4)).astype(float)
    flags = np.moveaxis(classes[..., None] == np.arange(3), axis, 0) * 1.0
    steps = (flags[lag:] - flags[:-lag]).reshape(-1, 3)
    np.testing.assert_allclose(
        spatial.indicator_variograms(classes, 3, axis, [lag])[0], steps.T @ steps / (2 * len(steps)), atol=1e-12
    )


def test_a_sampled_variogram_still_finds_a_lone_hole():
    box = np.full((100, 100, 100), np.nan)
    box[7, 9] = np.arange(100)
    assert spatial.variogram(box, 2, [3]).tolist() == [4.5]
    assert spatial.variogram(np.indices(box.shape)[0] * 1.0, 0, [3]).tolist() == [4.5]


def test_cumulants_are_their_definition():
    box = np.random.default_rng(0).exponential(size=(9, 2, 8))
    z = box - box.mean()
    cumulants = spatial.cumulant_map(box, [0, 2], [3, 2])
    assert cumulants[0, 0] == pytest.approx(np.mean(z**3))
    assert cumulants[3, 1] == pytest.approx(np.mean(z[:-3, :, :-1] * z[3:, :, :-1] * z[:-3, :, 1:]))


def test_pattern_histograms():
    board = np.indices((6, 6, 1)).sum(axis=0) % 2.0
    counts = [spatial.pattern_counts(board, 2, (3, 3, 1), stride) for stride in (1, 2)]
    assert [sorted(histogram.values()) for histogram in counts] == [[8, 8], [2, 2]]
    assert (spatial.divergence(counts[0], counts[0]), spatial.divergence(*counts)) == pytest.approx((0, 1))
    assert spatial.divergence({1: 5, 2: 5}, {2: 1, 3: 1}) == pytest.approx(0.5)


def test_connectivity_of_two_bodies():
    bodies, chances = spatial.connectivity(line(1, 1, 1, 0, 1, 1) == 1, {0: [1, 2, 3]})
    assert (bodies, chances[0].tolist()) == (2, [1, 0.5, 0])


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
