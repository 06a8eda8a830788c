import numpy as np
import pytest
from hypothesis import given, strategies as st
from support import image_of, points_of

import geowave_plugin as gw


@given(st.lists(st.sampled_from([-3, 0, 10, 250, 1000, np.nan]), min_size=1, max_size=20))
def test_indicators_and_back(values):
    codes = np.array([*values, 10])
    coded = gw.indicators(image_of(codes[:, None]), "rock")
    known = ~np.isnan(codes)
    for code in np.unique(codes[known]):
        np.testing.assert_array_equal(coded[f"rock_is_{code:.0f}"], np.where(known, codes == code, np.nan))
    coded.cell_data.remove("rock")
    back = gw.from_indicators(coded, "rock")
    np.testing.assert_array_equal(back["rock"][known], codes[known])
    np.testing.assert_array_equal(gw.indicators(back, "rock")["rock_is_10"], coded["rock_is_10"])


def test_names_survive_on_points():
    holes = points_of(np.eye(3), ["shale", "sand", "shale"])
    back = holes.geowave.indicators().geowave.from_indicators()
    assert [gw.category_names(back)[code] for code in back.point_data["rock"]] == ["shale", "sand", "shale"]
    assert holes.point_data.keys() == ["rock"]


def test_cutoffs_include_their_own_value_and_come_back_as_intervals():
    coded = gw.indicators(image_of(np.float32([[0.05], [0.1], [0.7], [3]]), "cu"), cutoffs=[1, 0.1])
    assert (coded["cu_le_0.1"].tolist(), coded["cu_le_1"].tolist()) == ([1, 1, 0, 0], [1, 1, 1, 0])
    back = gw.from_indicators(coded, "cu")
    assert back["cu_class"].tolist() == [0, 0, 1, 2]
    assert gw.category_names(back) == {0: "up to 0.1", 1: "0.1 to 1", 2: "above 1"}
    assert gw.indicators(coded, "cu", cutoffs=2).cell_data.keys() == ["cu", "cu_le_2"]


def test_values_are_cut_at_their_quartiles():
    coded = gw.indicators(image_of(np.arange(101.0)[:, None]))
    assert coded.cell_data.keys() == ["rock", "rock_le_25", "rock_le_50", "rock_le_75"]


def test_bad_requests_are_named(channels):
    with pytest.raises(gw.InputError, match="Names that have them: 'facies'"):
        gw.from_indicators(gw.indicators(channels), "rock")
    with pytest.raises(gw.InputError, match="cutoffs must be"):
        gw.indicators(channels, cutoffs=[np.nan])
    with pytest.raises(gw.InputError, match="distinct rock names"):
        gw.name_categories(channels, {0: "sand", 1: "Sand"})
