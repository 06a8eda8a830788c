import numpy as np
import pandas as pd
import pytest
from hypothesis import given, strategies as st

from geowave_plugin import InputError
from geowave_plugin.core.categories import Categories, colours_of, find_categories
from geowave_plugin.core.variable import Variable


@pytest.mark.parametrize(
    ("values", "expected"),
    [([0.0, 2.0, np.nan, 8.0], (0, 2, 8)), (range(32), tuple(range(32))), (range(33), None), ([0, 0.5], None)],
)
def test_values_decide_whether_they_are_categories(values, expected):
    detected = find_categories(Variable.of("v", np.array(values)), None)
    assert (detected and detected.codes) == expected


@pytest.mark.parametrize(
    ("codes", "masked", "dtype", "nodata"),
    [
        ((0, 10, 250), False, "uint8", None),
        ((-3, 10), False, "int8", None),
        ((-3, 250), False, "int16", None),
        ((0, 255), False, "uint8", None),
        ((0, 1), True, "uint8", 255),
        ((0, 255), True, "uint16", 65535),
        ((-128, 1), True, "int16", -32768),
        ((0, 2**40), False, "int64", None),
    ],
)
def test_codes_take_the_smallest_type(codes, masked, dtype, nodata):
    assert Categories(codes).storage(masked) == (np.dtype(dtype), nodata)


def test_text_is_numbered_whatever_its_case_and_blanks():
    variable = Variable.of("v", np.array(["Shale", " sand", None, "shale ", "", pd.NA, np.nan], object))
    np.testing.assert_array_equal(variable.values, [1, 0, np.nan, 1, np.nan, np.nan, np.nan])
    assert variable.names == {0: "sand", 1: "Shale"}


def test_data_are_matched_by_name_where_both_sides_have_names():
    image = Categories((5, 9), {5: "shale", 9: "sand"})
    assert image.adopt(Variable.of("v", [1, 2], {1: "SAND", 2: "Shale"})).values.tolist() == [9, 5]
    assert image.adopt(Variable.of("v", ["sand", "5"])).values.tolist() == [9, 5]
    assert image.adopt(Variable.of("v", [9, 5])).values.tolist() == [9, 5]


@pytest.mark.parametrize(
    ("values", "categorical", "message"),
    [
        ([0, 0.5], True, "holds 0.5"),
        (range(300), True, "300 categories, and the limit is 255"),
        (["a", "b"], False, "rock names"),
        ([1, np.inf], None, "infinite at position 1"),
        ([1j, 2], None, "complex"),
        ([[1, 2], [3, 4]], None, "one value per cell"),
    ],
)
def test_bad_arrays_are_named(values, categorical, message):
    with pytest.raises(InputError, match=message):
        find_categories(Variable.of("v", np.array(values)), categorical)


@given(st.sets(st.integers(-300, 300), min_size=1, max_size=80))
def test_colours_are_distinct_and_small_codes_keep_theirs(codes):
    colours = dict(zip(codes, colours_of(list(codes)), strict=True))
    assert len(set(colours.values())) == len(codes)
    assert all(colours[code] == colours_of([code])[0] for code in codes if 0 <= code < 16)
