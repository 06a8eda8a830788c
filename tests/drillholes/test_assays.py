"""Composites, top cuts and contacts."""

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


def test_a_cut_by_rock_goes_by_length_and_leaves_the_input():
    holes = hole([0, 9, 10, 19, 20], au=[1.0, 11.0, 2.0, 12.0], rock=list("aabb"))
    capped = gw.cap(holes, quantile=0.9, by="rock")
    assert (capped["au"].tolist(), holes["au"][1]) == ([1, 1, 2, 2], 11)
    assert (gw.record(capped)["limits"], gw.record(capped)["metal_removed"]) == ({"a": 1, "b": 2}, pytest.approx(0.4))


@pytest.mark.parametrize(("width", "kind"), [(0.01, "hard"), (15, "soft")])
def test_contacts_are_told_apart(width, kind):
    names = np.repeat(np.arange(12), 60)
    depths = np.tile(np.arange(60.0), 12)
    grades = 1.5 + np.tanh((depths - 29.5) / width) + np.random.default_rng(0).normal(0, 0.1, 720)
    collars = {"hole": np.arange(12), "x": np.arange(12), "y": np.zeros(12), "z": np.zeros(12)}
    logs = {
        "hole": names,
        "from": depths,
        "to": depths + 1,
        "cu": grades,
        "rock": np.where(depths < 30, "waste", "ore"),
    }
    report = gw.contacts(gw.read_drillholes(collars, logs))
    assert (report.tables["Contacts"]["kind"].tolist(), len(report.figures())) == ([kind], 1)


@pytest.mark.parametrize(
    ("step", "message"),
    [
        (lambda holes: gw.composite(holes.cell_centers(), 2), "takes drillhole intervals"),
        (lambda holes: gw.cap(holes), "needs a limit"),
        (lambda holes: gw.cap(holes, {"au": 1}), "no array 'au'"),
        (lambda holes: gw.contacts(holes), "rock types"),
    ],
)
def test_refusals(step, message):
    with pytest.raises(gw.InputError, match=message):
        step(hole([0, 1, 2], cu=[0.5, 1.5]))
