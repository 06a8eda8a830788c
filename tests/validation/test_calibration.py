"""The reports say whether an ensemble is as sure as it should be."""

import numpy as np
import pytest
from support import LONG, smooth

import geowave_plugin as gw
from geowave_plugin.validation.calibration import calibration_section
from geowave_plugin.validation.scores import score_distributions, score_ensemble


@pytest.mark.parametrize("categorical", [True, False])
@pytest.mark.parametrize(("width", "words"), [(1, "about right"), (0.15, "too narrow")])
def test_a_sound_ensemble_and_a_narrow_one_are_told_apart(categorical, width, words):
    rng = np.random.default_rng(0)
    holes = np.arange(6000) // 10
    widths = np.append(np.full(30, width), 1)[:, None]
    rows = 2 * rng.normal(size=6000) + widths * rng.normal(size=(31, 600))[:, holes]
    rows = (rows > 0) * 1.0 if categorical else rows
    section = calibration_section({"": score_ensemble(rows[:-1], rows[-1], rows[-1], holes, categorical)}, None, False)
    assert f"that band is {words}" in section.note
    said, came_true, coverage = (section.numbers[key] for key in ("sure_forecast", "sure_observed", "hole_coverage"))
    if width == 1:
        assert (coverage, came_true) == pytest.approx((0.8, said), abs=0.04)
    else:
        assert came_true < said - 0.05


def test_quantiles_are_scored_as_the_distribution_that_they_are():
    quantiles = ((np.arange(200) + 0.5) / 200)[:, None]
    assert score_distributions(quantiles, np.zeros(1), quantiles, False).scores == pytest.approx(1 / 3, abs=1e-4)


@LONG
@pytest.mark.parametrize("categorical", [True, False])
def test_both_reports_compare_with_indicator_kriging(categorical):
    image, truth = (smooth(shape, (5, 5, 2), seed) for seed, shape in enumerate([(70, 70, 24), (28, 28, 12)]))
    image, truth = ((values > 0) * 1 if categorical else values for values in (image, truth))
    grid = gw.grid(truth.shape)
    wells = np.full(truth.shape, np.nan)
    wells[1::5, 1::5] = truth[1::5, 1::5]
    sound, blind = (gw.wavesim(grid, image, data=data, n_realisations=8, seed=1) for data in (wells, None))
    good, bad = (gw.validate(result, data=wells, truth=truth) for result in (sound, blind))
    assert 0.5 < good.numbers["against_kriging"] < 1.4 < 2 < bad.numbers["against_kriging"]
    assert "worse than indicator kriging's" in " ".join(str(bad).split())
    assert 0.6 < good.numbers["hole_coverage"] < 0.95
    crossed = gw.cross_validate(grid, image, data=wells, folds=3, n_realisations=6, seed=1)
    assert 0.5 < crossed.numbers["against_kriging"]["model"] < 1.4
    assert 0.6 < crossed.numbers["hole_coverage"]["model"] < 0.95
    assert "Calibration" in crossed.figures()
