"""Cross-validation, which leaves out whole holes."""

import numpy as np
import pytest
from support import LONG, zones

import geowave_plugin as gw


@LONG
def test_cross_validation_prefers_the_image_with_the_right_grain():
    truth, right, wrong = (zones((90, 90), [0, 1], width, seed) for seed, width in enumerate([(8, 2), (8, 2), (2, 8)]))
    wells = np.where(np.random.default_rng(0).random(truth.shape) < 0.04, truth, np.nan)
    numbers = gw.cross_validate(gw.grid(truth.shape), {"wrong": wrong, "right": right}, data=wells, seed=1).numbers
    assert numbers["best"] == "right"
    assert numbers["score"]["wrong"] - numbers["score"]["right"] > 2 * numbers["standard_error"]["wrong"]
    assert numbers["score_ratio"]["right"] < 0.8


@LONG
@pytest.mark.filterwarnings("ignore:The hard data are implausible")
def test_each_hole_is_left_out_whole_and_once(analogue):
    holes = analogue.holes
    absent = []

    def spy(grid, model, *, data, **options):
        if data is not holes:
            absent.append(np.isnan(data.variable.values))
        return gw.wavesim(grid, model, data=data, **options)

    gw.cross_validate(
        analogue.grid,
        gw.learn_patterns(zones((12, 12, 12), range(4)), template=7, patch=7, classes=2),
        data=holes,
        folds=3,
        n_realisations=2,
        method=spy,
    )
    assert (np.sum(absent, axis=0) == 1).all()
    assert [set(holes["hole"][fold]) & set(holes["hole"][~fold]) for fold in absent] == [set()] * 3


def test_one_hole_cannot_be_cross_validated(library):
    with pytest.raises(gw.InputError, match="single hole"):
        gw.cross_validate(
            gw.grid((9, 9)), library, data={"x": [1, 5], "y": [1, 1], "well": ["a", "a"], "facies": [0, 1]}
        )
