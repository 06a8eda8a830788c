"""Grouping the rocks of a log."""

import numpy as np
import pytest

import geowave_plugin as gw

UTM = np.array([680_000.0, 6_630_000.0, 0.0])


def holes(rocks=("soil", "Red Granite", "granite", "no core"), heights=(90, 90, 50, 50)):
    collars = {"hole": list("ABCD"), "x": UTM[0] + [0, 0, 200, 200], "y": UTM[1] + [0, 160, 0, 160], "z": heights}
    logs = {"hole": list("ABCD"), "from": [0, 5, 0, 0], "to": [10, 40, 30, 7.5], "rock": rocks, "cu": [1, 2, 3, 4]}
    return gw.read_drillholes(collars, logs)


def test_recode_groups_by_name_and_pattern_and_reports_the_rest_by_length():
    with pytest.warns(gw.DataWarning, match=r"By length: 'soil' 10, 'no core' 7.5"):
        recoded = gw.recode(holes(), {"Granite": ["*GRANITE"]})
    assert gw.category_names(recoded) == {0: "Granite"}
    assert gw.recode(holes(), "1: soil | 5: *granite", others=9)["rock"].tolist() == [1, 5, 5, 9]
    quiet = gw.recode(holes(), {"soil": "Cover", "*granite": "Rock", "no core": None}, name="unit")
    assert gw.record(gw.pgsim(gw.grid_around(quiet, 50), data=quiet))["categories"][1]["name"] == "Rock"


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ({"A": ["basalt"]}, "names no rock"),
        ({"A": ["*granite"], "B": ["red*"]}, "puts 'Red Granite' in 'A', 'B'"),
        ("soil", "groups must be"),
    ],
)
def test_recode_refuses(groups, words):
    with pytest.raises(gw.InputError, match=words):
        gw.recode(holes(), groups, "rock")
