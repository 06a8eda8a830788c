"""Detection limits, no-data codes, joined tables and core that was never assayed."""

import numpy as np
import pytest
from hypothesis import given, strategies as st

import geowave_plugin as gw

COLLARS = {"hole": ["A"], "x": [0], "y": [0], "z": [0]}


def intervals(depths, **columns):
    return {"hole": ["A"] * (len(depths) - 1), "from": depths[:-1], "to": depths[1:], **columns}


@pytest.fixture
def samples(tmp_path):
    def read(name, values, **options):
        (tmp_path / "s.csv").write_text(f"x,y,{name}\n" + "".join(f"{k},0,{v}\n" for k, v in enumerate(values)))
        return gw.read(tmp_path / "s.csv", **options)[name].tolist()

    return read


@pytest.mark.parametrize("written", ["<0.01", "< 0.01", "-0.01"])
@pytest.mark.parametrize(("rule", "value"), [("half", 0.005), ("limit", 0.01), ("zero", 0), ("missing", np.nan)])
def test_a_result_below_the_limit_becomes_a_share_of_it(samples, written, rule, value):
    with pytest.warns(gw.DataWarning, match="detection limit.*2 in 'Mo_pct'"):
        read_back = samples("Mo_pct", [0.3, written, 1.2, written], below_detection=rule)
    np.testing.assert_array_equal(read_back, [0.3, value, 1.2, value])


def test_a_code_is_no_detection_limit():
    with pytest.warns(gw.DataWarning) as caught:
        holes = gw.read_drillholes(COLLARS, intervals([0, 1, 2, 3, 40], cu=[-99, -0.02, 0.5, 1.5]))
    np.testing.assert_array_equal(holes["cu"], [np.nan, 0.01, 0.5, 1.5])
    assert ["-99" in str(warning.message) for warning in caught] == [True, False]


@pytest.mark.parametrize("name", ["anomaly", "cu_score", "cu"])
def test_a_variable_that_is_truly_negative_is_left_alone(samples, name):
    values = np.random.default_rng(0).normal(size=60).round(3).tolist()
    assert samples(name, values) == values


def test_an_elevation_of_minus_99_is_kept(samples):
    assert samples("top", [-120.5, -99, -80.25]) == [-120.5, -99, -80.25]


def test_a_result_above_the_limit_is_reported(samples):
    with pytest.warns(gw.DataWarning, match="upper limit.*>10"):
        assert samples("au", [0.5, ">10"]) == [0.5, 10]


def test_tables_are_cut_at_every_boundary():
    assays = intervals([0, 4, 10], cu=[1.5, 2.5])
    logs = intervals([0, 3, 10], rock=["cover", "ore"])
    holes = gw.read_drillholes(COLLARS, [assays, logs])
    assert [holes[name].tolist() for name in ("to", "cu", "rock")] == [
        [3, 4, 10],
        [1.5, 1.5, 2.5],
        ["cover", "ore", "ore"],
    ]


@given(*[st.sets(st.integers(1, 59), max_size=8)] * 2)
def test_joining_keeps_each_tables_metal(first, second):
    depths = [[0, *sorted(cuts), 60] for cuts in (first, second)]
    grades = [np.arange(1, len(boundaries)) / 7 for boundaries in depths]
    holes = gw.read_drillholes(COLLARS, [intervals(depths[0], cu=grades[0]), intervals(depths[1], zn=grades[1])])
    for name, ends, values in zip(("cu", "zn"), depths, grades, strict=True):
        assert holes[name] @ (holes["to"] - holes["from"]) == pytest.approx(np.diff(ends) @ values)


def test_unassayed_core_is_reported_or_given_a_background():
    collars = COLLARS | {"max_depth": [100]}
    assays = intervals([40, 50, 60], zn=[4.5, 8.5])
    with pytest.warns(gw.DataWarning, match=r"80\.0% has no assay.*background="):
        gw.read_drillholes(collars, assays)
    holes = gw.read_drillholes(collars, assays, background=0.01)
    assert (holes["to"].tolist(), holes["zn"].tolist()) == ([40, 50, 60, 100], [0.01, 4.5, 8.5, 0.01])
    with pytest.raises(gw.InputError, match=r"background must name.*'pb'"):
        gw.read_drillholes(collars, assays, background={"pb": 0})


def test_a_negative_number_above_the_results_is_a_code_and_never_ore(samples):
    with pytest.warns(gw.DataWarning) as caught:
        read_back = samples("Cu_pct", [-9, -5555, -0.01, 0.5, 0.7, 1.2])
    np.testing.assert_array_equal(read_back, [np.nan, np.nan, 0.005, 0.5, 0.7, 1.2])
    assert "(-5555, -9)" in str(caught[0].message)


def test_remarks_and_per_cent_signs_leave_a_grade_as_numbers(samples):
    assert samples("Cu", ["1.5%", "0.25 %"]) == [1.5, 0.25]
    with pytest.warns(gw.DataWarning, match="3 such entries"):
        assert samples("Au", ["BDL", "X", "n.d.", 5])[-1] == 5


def test_grades_in_different_units_are_not_joined(tmp_path):
    for name, text in {"a": ",m,m,ppm\nA,0,1,1.5", "b": ",m,m,ppb\nA,1,2,2500"}.items():
        (tmp_path / name).write_text("hole,from,to,Au\n" + text)
    with pytest.warns(gw.DataWarning, match="named 'Au ppb'"):
        assert gw.read_drillholes(COLLARS, [tmp_path / "a", tmp_path / "b"])["Au ppb"][1] == 2500
