"""Each spatial statistic on a case whose answer is known."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

from geowave_plugin.validation import spatial_statistics as spatial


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
