"""Several training images, any of which may be the right one."""

import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import smooth, unlike

import geowave_plugin as gw
from geowave_plugin.core.records import models_of

ALONG_X = (smooth((120, 120), (9, 1.5)) > 0.2).astype(int)
ALONG_Y = ALONG_X.T
GRID = gw.grid((50, 50))


def test_each_realisation_is_the_one_that_its_recorded_image_gives():
    result = gw.wavesim(
        GRID,
        ALONG_X,
        alternatives={"north": ALONG_Y},
        image_weights={"north": 3, "training": 1},
        n_realisations=8,
        seed=2,
    )
    used = gw.record(result)["image_of_realisation"]
    assert used.count("north") == 6
    alone = {
        name: gw.realisations(gw.wavesim(GRID, image, n_realisations=8, seed=2))
        for name, image in (("training", ALONG_X), ("north", ALONG_Y))
    }
    np.testing.assert_array_equal(gw.realisations(result), [alone[name][index] for index, name in enumerate(used)])


def test_the_interval_includes_the_uncertainty_about_the_image():
    richer = (smooth((120, 120), (9, 1.5)) > -0.8).astype(int)
    one, two = (gw.wavesim(GRID, ALONG_X, alternatives=more, n_realisations=12, seed=1) for more in (None, [richer]))
    assert gw.realisations(two).mean(axis=(1, 2, 3)).std() > 2 * gw.realisations(one).mean(axis=(1, 2, 3)).std()


def test_cross_validation_weights_the_image_with_the_holes_grain(caplog):
    truth = smooth((50, 50), (1.5, 9), 1) > 0.2
    wells = np.full((50, 50), np.nan)
    wells[1::3, 2::4] = truth[1::3, 2::4]
    result = gw.wavesim(GRID, ALONG_X, alternatives=[ALONG_Y], image_weights="cross-validation", data=wells, seed=1)
    assert gw.record(result)["options"]["image_weights"][1] > 0.95
    assert "weights the training images: training 0%, alternative 1 100%" in caplog.text
    assert unlike(gw.realisations(result), 1) > 2 * unlike(gw.realisations(result), 2)


def test_a_store_grows_and_refuses_other_alternatives(tmp_path):
    def run(count, other=ALONG_Y, **more):
        return gw.wavesim(GRID, ALONG_X, alternatives=[other], n_realisations=count, seed=1, **more)

    run(2, store=tmp_path / "run")
    run(5, store=tmp_path / "run")
    stored = gw.read(tmp_path / "run")
    whole = run(5)
    assert gw.record(stored)["image_of_realisation"] == gw.record(whole)["image_of_realisation"]
    np.testing.assert_array_equal(gw.realisations(stored), gw.realisations(whole))
    with pytest.raises(gw.InputError, match="alternative images"):
        run(6, ALONG_Y[::-1], store=tmp_path / "run")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"image_weights": (1, 2)}, "there are none"),
        ({"alternatives": [ALONG_Y], "image_weights": (1, 2, 3)}, "3 number.*2 training images"),
        ({"alternatives": [ALONG_Y], "image_weights": (0, 0)}, "not all 0"),
        ({"alternatives": [ALONG_Y], "image_weights": "cross-validation"}, "needs hard data"),
        ({"alternatives": [ALONG_Y * 2]}, "are 0, 2, and those of the training image are 0, 1"),
        ({"alternatives": [ALONG_Y * 0.37]}, "values in the image 'alternative 1'"),
        ({"alternatives": [ALONG_Y * 0], "data": {"x": [1.5], "y": [1.5], "v": [1]}}, "'1', which the image"),
        ({"alternatives": [ALONG_Y], "image_weights": {"training": 1, "b": 1}}, "the images are 'training', 'alt"),
        ({"alternatives": ["image.vti"]}, "In the image 'alternative 1'"),
        ({"alternatives": {"training": ALONG_Y}}, "name of the first"),
    ],
)
def test_bad_alternatives_are_named(options, words):
    with pytest.raises(gw.InputError, match=words):
        gw.wavesim(GRID, ALONG_X, **options)


@given(st.lists(st.integers(0, 9), min_size=2, max_size=6).filter(any), st.integers(1, 200))
def test_any_number_of_realisations_follows_the_weights(weights, count):
    counts = np.bincount(models_of(count, weights), minlength=len(weights))
    assert np.abs(counts - np.divide(weights, sum(weights)) * count).max() < 1.5
    assert not counts[np.equal(weights, 0)].any()


def test_a_list_of_images_without_zones_points_to_alternatives():
    with pytest.raises(gw.InputError, match="alternatives="):
        gw.wavesim(GRID, [ALONG_X, ALONG_Y[:50]])
