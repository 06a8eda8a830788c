"""Top cuts, and the refusals of the steps that prepare assays."""

import pytest

import geowave_plugin as gw


def hole(depths, **columns):
    collars = {"hole": ["A"], "x": [0], "y": [0], "z": [0], "azimuth": [90], "dip": [-30]}
    return gw.read_drillholes(
        collars, {"hole": ["A"] * (len(depths) - 1), "from": depths[:-1], "to": depths[1:], **columns}
    )


def test_a_cut_by_rock_goes_by_length_and_leaves_the_input():
    holes = hole([0, 9, 10, 19, 20], au=[1.0, 11.0, 2.0, 12.0], rock=list("aabb"))
    capped = gw.cap(holes, quantile=0.9, by="rock")
    assert (capped["au"].tolist(), holes["au"][1]) == ([1, 1, 2, 2], 11)
    assert (gw.record(capped)["limits"], gw.record(capped)["metal_removed"]) == ({"a": 1, "b": 2}, pytest.approx(0.4))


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
