import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy.special import ndtr, ndtri
from support import points_of

import geowave_plugin as gw

TABLE = [4.2, 4.6, 4.9, 5.1, 5.6]
TAILS = {
    "linear_linear": ("linear 4", "linear 6"),
    "power_power": ("power 4 1.5", "power 6 1.5"),
    "power_hyperbolic": ("power 4 1.5", "hyperbolic inf 1.5"),
}


def table_with(tails):
    return gw.NormalScore(TABLE, lower_tail=TAILS[tails][0], upper_tail=TAILS[tails][1])


@given(st.sampled_from(list(TAILS)), st.floats(-4.5, 4.5))
def test_the_transform_undoes_the_back_transform(tails, score):
    assert table_with(tails).transform(table_with(tails).back_transform(score)) == pytest.approx(score, abs=1e-6)


@given(st.lists(st.tuples(st.integers(-5, 5), st.floats(0.01, 9)), min_size=2).filter(lambda rows: len(dict(rows)) > 1))
def test_a_sample_comes_back_with_any_ties_and_weights(rows):
    values, weights = np.transpose(rows)
    table = gw.NormalScore(values, weights)
    assert table.back_transform(table.transform(values)) == pytest.approx(values, abs=1e-9)
    assert table.back_transform(table.transform(values, weights)) == pytest.approx(values, abs=1e-9)
    at = np.linspace(-5, 5, 300)
    assert table.back_transform(at) == pytest.approx(np.interp(at, table.scores, table.values))


def test_weights_set_the_probabilities():
    assert ndtr(gw.NormalScore([3, np.nan, 1, 2], [1, 5, 2, 1]).transform([1, 2, 3])) == pytest.approx(
        [0.25, 0.625, 0.875]
    )


def test_ties_share_the_middle_or_are_spread_in_order():
    table = gw.NormalScore([0, 0, 0, 1, 2])
    assert table.transform([0, 0]) == pytest.approx(ndtri([0.3, 0.3]))
    assert table.transform([0, 2, 0, 0], [5, 0, 9, 1]) == pytest.approx(ndtri([0.3, 0.9, 0.5, 0.1]))
    assert np.isnan([table.transform(np.nan), table.back_transform(np.nan)]).all()


def test_a_tied_sample_beside_high_ones_scores_higher():
    x = np.arange(30.0)
    scores = gw.normal_scores(points_of(np.outer(x, (1, 0, 0)), np.maximum(x - 19, 0), "au"))["au_score"]
    assert np.sort(scores) == pytest.approx(ndtri((x + 0.5) / 30))
    assert scores[:20].argmax() == 19


@pytest.mark.parametrize(
    ("arguments", "tails", "words"),
    [
        (([1, 1, np.nan],), {}, "2 are all 1"),
        (([1, 2], [1]), {}, "1 weights for 2"),
        (([1, 2], [1, -1]), {}, "at least 0"),
        ((["a", "b"],), {}, "not text"),
        (([1, 2],), {"lower_tail": ("hyperbolic", 0, 2)}, "lower_tail must be"),
        (([1, 2],), {"upper_tail": "power 5"}, "upper_tail must be"),
        (([1, 2],), {"lower_tail": "linear 1.5"}, "must enclose"),
        (([-2, -1],), {"upper_tail": "hyperbolic 5 2"}, "above 0"),
    ],
)
def test_refusals(arguments, tails, words):
    with pytest.raises(gw.InputError, match=words):
        gw.NormalScore(*arguments, **tails)
