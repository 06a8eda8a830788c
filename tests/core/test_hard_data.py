import numpy as np
import pytest
from hypothesis import given, strategies as st

from geowave_plugin import DataWarning, InputError
from geowave_plugin.core.geometry import BoxGeometry, azimuth_matrix, centres
from geowave_plugin.core.hard_data import Samples, place
from geowave_plugin.core.variable import Variable

BOX = BoxGeometry((np.arange(5.0), np.arange(4.0), np.arange(3.0)))
LAYER = BoxGeometry((np.arange(5.0), np.arange(4.0), np.arange(2.0)))


def placed(points, values, geometry=BOX, mask=None, categorical=True, ends=None):
    samples = Samples(Variable.of("v", values), np.array(points, float), ends and np.array(ends, float))
    hard = place(samples, geometry, mask, categorical)
    return dict(zip(hard.cells.tolist(), hard.values.tolist(), strict=True))


def test_the_far_face_is_inside_and_beyond_it_is_reported():
    with pytest.warns(DataWarning, match="1 of 3 data were left out: 1 outside the grid"):
        assert placed([(4, 3, 2), (0, 0, 0), (4.01, 3, 2)], [1, 2, 3]) == {23: 1, 0: 2}


def test_outside_the_grid_and_the_mask_make_one_warning():
    with pytest.warns(DataWarning, match="2 of 3 .* 1 outside the grid and 1 outside the mask") as caught:
        assert placed([(0.5, 0, 0), (1.5, 0, 0), (9, 0, 0)], [1, 2, 3], mask=np.arange(24) > 0) == {1: 2}
    assert len(caught) == 1


def test_all_outside_shows_both_extents():
    with pytest.raises(InputError, match=r"x 680000 to 680010.*grid spans x 0 to 4, y 0 to 3, z 0 to 2"):
        placed([(680_000, 1, 1), (680_010, 1, 1)], [1, 2])


def test_a_collision_takes_the_majority_and_names_the_cell():
    with pytest.warns(DataWarning, match=r"\(2, 1, 0\)"):
        assert placed([(2.1, 1.1, 0.1), (2.9, 1.9, 0.9), (2.5, 1.5, 0.5)], [1, 1, 2]) == {6: 1}


def test_a_tie_and_a_value_go_to_the_nearest():
    points = [(0.1, 0.1, 0.1), (0.5, 0.5, 0.6)]
    with pytest.warns(DataWarning):
        assert placed(points, [1, 2]) == {0: 2}
    assert placed(points, [1.5, 2.5], categorical=False) == {0: 2.5}


def test_missing_values_and_places_are_skipped():
    assert placed([(0.5, 0.5, 0.5), (99, 0, 0), (np.nan, 1, 1)], [1, np.nan, 2]) == {0: 1}


@pytest.mark.parametrize("z", [0, 250.0, np.nan])
def test_level_data_lie_in_a_single_layer(z):
    assert placed([(0.5, 0.5, z), (1.5, 0.5, z)], [1, 2], LAYER) == {0: 1, 1: 2}


def test_3d_data_are_never_flattened():
    with pytest.warns(DataWarning, match="1 outside the grid"):
        assert placed([(0.5, 0.5, 0.5), (1.5, 0.5, 30)], [1, 2], LAYER) == {0: 1}


def test_data_without_z_do_not_fit_a_3d_grid():
    with pytest.raises(InputError, match="no z coordinate"):
        placed([(0.5, 0.5, np.nan)], [1])


def test_an_interval_informs_each_cell_by_its_length():
    starts = [(0, 0.5, 0.5), (1.25, 0.5, 0.5)]
    ends = [(1.25, 0.5, 0.5), (3, 0.5, 0.5)]
    assert placed(starts, [7, 3], ends=ends) == {0: 7, 1: 3, 2: 3}
    assert placed(starts, [7, 3], ends=ends, categorical=False) == {0: 7, 1: 4, 2: 3}


@given(st.floats(0, 360), st.lists(st.floats(0.1, 50), min_size=3, max_size=3), st.booleans())
def test_centres_lie_in_their_own_cells(azimuth, spacing, falling):
    edges = [np.arange(n) * size * (-1 if falling else 1) for n, size in zip((5, 4, 3), spacing, strict=True)]
    geometry = BoxGeometry(tuple(edges), np.array([680_000, 6_630_000, -600.0]), azimuth_matrix(azimuth))
    assert geometry.locate(centres(geometry, np.arange(24))).tolist() == list(range(24))


@given(st.integers(0, 1000))
def test_an_interval_reaches_the_cells_that_dense_samples_do(seed):
    start, end = np.random.default_rng(seed).uniform(0, (4, 3, 2), (2, 3))
    dense = BOX.locate(np.linspace(start, end, 200_000))
    assert list(placed([start], [1], ends=[end])) == np.unique(dense).tolist()
