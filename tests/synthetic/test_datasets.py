import numpy as np
import pytest
from scipy import ndimage
from support import unlike

import geowave_plugin as gw


def box(image):
    return image["lithology"].reshape(np.subtract(image.dimensions, 1), order="F").astype(int)


def test_channels_run_along_x_and_follow_their_seed():
    first, again, other = (gw.datasets.channels((150, 90), seed=seed)["facies"] for seed in (0, 0, 1))
    np.testing.assert_array_equal(first, again)
    assert (first != other).mean() > 0.2
    sand = first.reshape(150, 90, order="F")
    assert 2 * unlike(sand, 0) < unlike(sand, 1)
    bodies, _ = ndimage.label(sand)
    assert np.intersect1d(bodies[0], bodies[-1]).max() > 0


def test_the_bodies_are_steep_strike_north_west_and_are_zoned(analogue):
    for rocks in (box(analogue.training), box(analogue.truth)):
        north_west = np.mean(rocks[2:, :-2] != rocks[:-2, 2:])
        north_east = np.mean(rocks[2:, 2:] != rocks[:-2, :-2])
        assert 1.8 * north_west < north_east
        assert 2 * np.mean(rocks[..., 2:] != rocks[..., :-2]) < unlike(rocks, 0)  # both over 20 m
        assert max(np.abs(np.diff(rocks, axis=axis)).max() for axis in range(3)) == 1


def test_image_and_truth_are_different_draws_with_named_rocks(analogue):
    image = box(analogue.training)
    truth = box(analogue.truth)
    assert truth.shape == (40, 40, 40)
    assert analogue.grid.cell_data.keys() == []
    assert 0.03 < (image == 0).mean() - (truth == 0).mean() < 0.1
    assert (image[20:60, 20:60, 4:44] == truth).mean() < 0.5
    names = {0: "granite", 1: "granite breccia", 2: "hematite-rich breccia", 3: "hematite-quartz core"}
    assert [gw.category_names(dataset) for dataset in analogue[1:]] == [names] * 3


def test_holes_are_inclined_and_log_the_truth(analogue):
    holes = analogue.holes
    cells = analogue.truth.find_containing_cell(holes.points + 1e-4)
    np.testing.assert_array_equal(analogue.truth["lithology"][cells], holes["lithology"])
    runs = np.array([np.subtract(*holes.get_cell(hole).points[[0, -1]]) for hole in range(holes.n_cells)])
    dips = np.degrees(np.arctan2(runs[:, 2], np.hypot(runs[:, 0], runs[:, 1])))
    assert 55 < dips.min() < dips.max() < 75


def test_drillhole_tables_read_cleanly_and_never_replace_other_files(tmp_path):
    folder = gw.datasets.drillhole_tables(tmp_path / "holes")
    holes = gw.read_drillholes(*(folder / f"{name}.csv" for name in ("collar", "lithology", "survey")))
    assert len(set(holes["hole"])) == 64
    assert gw.datasets.drillhole_tables(folder) == folder
    with pytest.raises(gw.InputError, match="holds other data"):
        gw.datasets.drillhole_tables(folder, seed=1)
