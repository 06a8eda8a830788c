"""No tie may favour a value, a code or a row order."""

import warnings

import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import ensemble_of, points_of

import geowave_plugin as gw
from geowave_plugin.core.geometry import BoxGeometry
from geowave_plugin.core.hard_data import Samples, place
from geowave_plugin.core.ties import highest
from geowave_plugin.core.variable import Variable

ROW = BoxGeometry((np.arange(2001.0), np.arange(2.0), np.arange(2.0)))


def placed(points, values, categorical, ends=None):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", gw.DataWarning)
        return place(Samples(Variable.of("v", values), points, ends), ROW, None, categorical).values


def down_each_cell(heights):
    return np.array([(x + 0.5, 0.5, z) for x in range(2000) for z in heights])


@pytest.mark.parametrize("categorical", [False, True])
def test_two_points_equally_near_the_centre_win_equally_often_whatever_they_hold(categorical):
    points = down_each_cell([0.4, 0.6])
    values = np.tile([0.0, 1.0], 2000)
    held = placed(points, values, categorical)
    assert held.mean() == pytest.approx(0.5, abs=0.035)
    assert np.array_equal(placed(points, 1 - values, categorical), 1 - held)


def test_a_contact_at_the_centre_gives_each_rock_half_of_the_cells():
    tops = down_each_cell([0, 0.5])
    bottoms = down_each_cell([0.5, 1])
    codes = np.tile([0.0, 1.0], 2000)
    held = placed(tops, codes, True, bottoms)
    assert held.mean() == pytest.approx(0.5, abs=0.035)
    assert np.array_equal(placed(tops, 1 - codes, True, bottoms), 1 - held)


def test_of_two_rocks_with_equal_lengths_the_one_at_the_centre_wins():
    tops = down_each_cell([0, 0.25, 0.75])
    bottoms = down_each_cell([0.25, 0.75, 1])
    assert (placed(tops, np.tile([0, 1, 0], 2000), True, bottoms) == 1).all()


def test_samples_in_one_place_give_their_mean_or_either_code():
    points = down_each_cell([0.3, 0.3])
    values = np.tile([0.0, 1.0], 2000)
    assert (placed(points, values, False) == 0.5).all()
    assert placed(points, values, True).mean() == pytest.approx(0.5, abs=0.035)


@given(st.integers(0, 10_000), st.booleans(), st.booleans())
def test_the_order_of_rows_changes_no_cell(seed, categorical, intervals):
    random = np.random.default_rng(seed)
    points, ends = random.integers(0, [12, 5, 5], (2, 40, 3)) / 4
    values = random.integers(0, 3, 40)
    order = random.permutation(40)
    first, second = (
        placed(points[rows], values[rows], categorical, ends[rows] if intervals else None)
        for rows in (np.arange(40), order)
    )
    np.testing.assert_allclose(first, second, atol=1e-12)


def test_three_tied_candidates_each_win_a_third_and_a_lower_one_never():
    winner, best = highest(np.repeat([[0.3], [0.1], [0.3], [0.3]], 6000, axis=1))
    np.testing.assert_allclose(np.bincount(winner) / 6000, [1 / 3, 0, 1 / 3, 1 / 3], atol=0.025)
    assert (best == 0.3).all()


def test_the_likeliest_rock_of_an_even_vote_is_either_and_agrees_with_the_probabilities():
    summary = gw.summarise(ensemble_of([np.full((60, 50), 3), np.full((60, 50), 7)]))
    assert np.mean(summary["rock_likeliest"] == 3) == pytest.approx(0.5, abs=0.03)
    assert np.array_equal(gw.from_indicators(summary)["rock"], summary["rock_likeliest"])


def test_scores_at_a_detection_limit_follow_neither_the_rows_nor_an_axis():
    points = np.indices((40, 40, 1)).reshape(3, -1).T
    values = np.maximum(5 - np.linalg.norm(points - (20, 20, 0), axis=1), 0)
    order = np.random.default_rng(0).permutation(values.size)
    scores = gw.normal_scores(points_of(points, values, "au"))["au_score"]
    assert np.array_equal(gw.normal_scores(points_of(points[order], values[order], "au"))["au_score"], scores[order])
    assert max(abs(np.corrcoef(scores, along)[0, 1]) for along in points.T[:2]) < 0.15


def test_values_that_the_tie_breaker_cannot_part_share_a_score():
    scores = gw.NormalScore([1, 1, 1, 1, 2]).transform([1, 1, 1, 1], tie_breaker=[5, 0, 5, 9])
    assert scores[1] < scores[0] == scores[2] < scores[3]
