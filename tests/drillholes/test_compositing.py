"""Compositing."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import geowave_plugin as gw


def hole(depths, **columns):
    collars = {"hole": ["A"], "x": [0], "y": [0], "z": [0], "azimuth": [90], "dip": [-30]}
    return gw.read_drillholes(
        collars, {"hole": ["A"] * (len(depths) - 1), "from": depths[:-1], "to": depths[1:], **columns}
    )


@given(
    st.lists(st.tuples(st.integers(1, 40), st.integers(0, 99), st.sampled_from("ab")), min_size=1, max_size=12),
    st.integers(2, 30),
)
def test_composites_keep_the_metal_of_each_rock_and_lie_on_the_hole(rows, length):
    lengths, grades, rocks = map(np.array, zip(*rows, strict=True))
    made = gw.composite(hole(np.append(0, lengths.cumsum()), cu=grades / 7, rock=rocks), length, by="rock")
    widths = made["to"] - made["from"]
    for rock in "ab":
        assert (widths * made["cu"])[made["rock"] == rock].sum() == pytest.approx(
            (lengths * grades / 7)[rocks == rock].sum()
        )
    assert widths.max() <= 1.5 * length
    assert made.points[1::2, 2] == pytest.approx(-made["to"] / 2)


def test_a_density_weights_the_grades():
    assert gw.composite(hole([0, 1, 2], cu=[1.0, 5.0], sg=[3.0, 1.0]), 2, density="sg")["cu"].tolist() == [2]


def test_a_partly_assayed_composite_says_how_much_of_it_was():
    made = gw.composite(hole([0, 1, 4], cu=[1.0, 3.0], mo=[0.5, np.nan]), 4)
    assert [made[name][0] for name in ("cu", "mo", "mo_length")] == [2.5, 0.5, 1]
