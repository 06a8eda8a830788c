import numpy as np
import pytest

import geowave_plugin as gw

CLEAN = "X,Y,Z,rock,cu\n680000.5,5846925.25,-3,Grès,0.5\n2,4,6,shale,\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "holes.CSV").write_bytes(text.encode(encoding))
        return gw.read(tmp_path / "holes.CSV", **options)

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8"),
        (CLEAN, "utf-8-sig"),
        (CLEAN.replace(",", "\t").replace("\n", "\r\n"), "utf-16"),
        (CLEAN.replace("\n", "\r"), "utf-16-be"),
        (CLEAN.replace(",", ";").replace(".", ","), "utf-8"),
        ("Holes of 2019,,,,\n\n" + CLEAN + ",,,,\n\n", "utf-8"),
        (CLEAN.replace(",", " , "), "utf-8"),
        (CLEAN.replace("\n", ",\n").replace("shale,", '"shale",NA'), "utf-8"),
        (CLEAN.replace("X,Y,Z", "Easting (m),NORTHING,rl"), "utf-8"),
        (CLEAN.replace("shale,", "shale,nan").replace(",", "  "), "utf-8"),
    ],
)
def test_a_table_as_people_save_it(read, text, encoding):
    holes = read(text, encoding)
    assert holes.points.tolist() == [[680000.5, 5846925.25, -3], [2, 4, 6]]
    assert holes.point_data.keys() == ["rock", "cu"]
    assert holes["rock"].tolist() == ["Grès", "shale"]
    np.testing.assert_array_equal(holes["cu"], [0.5, np.nan])


def test_a_windows_code_page_is_read_and_said_so(read):
    with pytest.warns(gw.DataWarning, match="Windows-1252"):
        assert read(CLEAN, "cp1252")["rock"][0] == "Grès"


def test_whole_numbers_parted_by_spaces_are_no_gslib_header(read):
    assert read("x y rock\n1 2 sand\n3 4 shale\n5 6 sand\n").points[:, 0].tolist() == [1, 3, 5]


def test_coordinates_may_be_named(read):
    assert read("a,b,v\n1,2,3\n", coordinates=("b", "a")).points.tolist() == [[2, 1, 0]]


def test_a_simulator_does_not_guess_among_columns(read, library):
    with pytest.raises(gw.InputError, match=r"'hole', 'log'\. Choose one with data_scalars"):
        gw.wavesim(gw.grid((4, 4)), library, data=read("x,y,hole,log\n1,1,1,0\n"))


def test_rows_without_a_place_are_reported(read):
    with pytest.warns(gw.DataWarning, match="1 row.* line 3"):
        assert read("x,y,v\n1,2,3\n,2,4\n")["v"].tolist() == [3]
    with pytest.warns(gw.DataWarning, match="line 3 holds totals"):
        assert read("hole,x,y,v\na,1,2,3\nTotal,1,2,3\n").n_points == 1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,v\n1,2,3\n1,5,2,3\n", "Line 3 has 4 values"),
        ("x,y,v\n1,2,3\nnorth,2,3\n", "line 3 has 'north' in the column 'x'"),
        ("x;y;v\n1;2;1,250\n", "Line 2 has '1,250'.*decimal=','"),
        ('x,y,v\n1,2,a\n1,3,"sand\n1,4,b\n', "Line 3 opens a quotation mark"),
        ("x,y,v\n", "no rows"),
        ("a,b,v\n1,2,3\n", "coordinates="),
    ],
)
def test_a_bad_table_names_its_line(read, text, message):
    with pytest.raises(gw.InputError, match=message):
        read(text)
