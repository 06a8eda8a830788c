"""Pictures as training images."""

import numpy as np
import pytest
from PIL import Image
from support import zones

import geowave_plugin as gw


@pytest.mark.parametrize("ending", ["png", "tif"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_colours_are_categories_and_the_top_row_is_north(tmp_path, ending, mode):
    pixels = np.uint8([[(255, 255, 0), (0, 0, 255), (0, 0, 255)], [(255, 0, 0), (255, 0, 0), (0, 0, 255)]])
    Image.fromarray(pixels).convert(mode).save(tmp_path / f"a.{ending}")
    image = gw.read(tmp_path / f"a.{ending}", spacing=5)
    assert (image.bounds[:4], image["value"].tolist()) == ((0, 15, 0, 10), [1, 1, 0, 2, 0, 0])
    assert gw.category_names(image) == {0: "#0000ff", 1: "#ff0000", 2: "#ffff00"}


@pytest.mark.parametrize(("dtype", "top"), [("uint8", 7), ("uint16", 40_000), ("float32", 0.125), (bool, 1)])
def test_grey_levels_are_kept_and_pages_are_layers(tmp_path, dtype, top):
    pages = [Image.fromarray(np.array(page, dtype)) for page in ([[top], [0]], [[0], [0]])]
    pages[0].save(tmp_path / "a.tif", save_all=True, append_images=pages[1:])
    image = gw.read(tmp_path / "a.tif")
    assert (image.dimensions, image["value"].tolist()) == ((2, 3, 3), [0, top, 0, 0])


def test_transparent_pixels_are_missing_and_orientation_tags_are_obeyed(tmp_path):
    picture = Image.fromarray(np.uint8([[(9, 9, 9, 255), (255, 0, 0, 0)]]))
    tags = Image.Exif()
    tags[0x0112] = 3  # half a turn
    picture.save(tmp_path / "a.png", exif=tags)
    np.testing.assert_array_equal(gw.read(tmp_path / "a.png")["value"], [np.nan, 9])


def test_blended_edges_take_the_nearest_colour_and_photographs_are_values(tmp_path):
    codes = zones((90, 90), [0, 1], 12)
    pixels = np.uint8([(20, 40, 200), (250, 220, 60)])[codes]
    pixels[:, 5] -= np.random.default_rng(0).integers(0, 20, (90, 3), np.uint8)
    Image.fromarray(pixels).save(tmp_path / "a.png")
    with pytest.warns(gw.DataWarning, match="nearest of its 2"):
        np.testing.assert_array_equal(gw.read(tmp_path / "a.png")["value"], codes[::-1].ravel())
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (30, 30, 3), np.uint8)).save(tmp_path / "a.png")
    with pytest.warns(gw.DataWarning, match="brightness"):
        assert np.unique(gw.read(tmp_path / "a.png")["value"]).size > 800
