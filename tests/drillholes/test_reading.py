import warnings

import numpy as np
import openpyxl
import pytest
from support import image_of

import geowave_plugin as gw

COLLARS = "BHID,XCOLLAR,YCOLLAR,ZCOLLAR\n007,0,0,100\n7,50,0,100\n"
LOGS = "Hole ID,From (m),To (m),Lith\n007,0,10,sand\n007,10,30,shale\n7,0,5,sand\n"
SURVEYS = "hole,AT,BRG,DIP\n007,0,90,-60\n7,0,,-90\n"


@pytest.fixture
def read(tmp_path):
    def read(collars=COLLARS, logs=LOGS, surveys=SURVEYS, **options):
        for name, text in (("c.csv", collars), ("i.csv", logs), ("s.csv", surveys)):
            (tmp_path / name).write_text(text or "")
        return gw.read_drillholes(tmp_path / "c.csv", tmp_path / "i.csv", surveys and tmp_path / "s.csv", **options)

    return read


@pytest.mark.parametrize(
    ("surveys", "options"),
    [
        (SURVEYS, {}),
        (SURVEYS.replace("-", ""), {}),
        (SURVEYS.replace(",0,", ",12,"), {}),
        ("well,md,azi,inc\n007,0,90,30\n7,0,0,0\n", {"dips": "from_vertical"}),
        (SURVEYS.replace("BRG", "Richtung"), {"columns": "azimuth=Richtung"}),
    ],
)
def test_straight_holes_with_any_convention_of_dip(read, surveys, options):
    holes = read(surveys=surveys, **options)
    assert {name: values.tolist() for name, values in holes.cell_data.items()} == {
        "hole": ["007", "007", "7"],
        "from": [0, 10, 0],
        "to": [10, 30, 5],
        "Lith": ["sand", "shale", "sand"],
    }
    np.testing.assert_allclose(holes.points[[3, 5]], [(15, 0, 100 - 15 * 3**0.5), (50, 0, 95)], atol=1e-12)


def test_collars_may_give_the_direction_and_else_holes_are_vertical(read):
    assert read(surveys=None).points[3].tolist() == [0, 0, 70]
    aimed = read("hole,x,y,z,azimuth,dip\n007,0,0,100,180,0\n7,50,0,100,,\n", surveys=None)
    np.testing.assert_allclose(aimed.points[[3, 5]], [(0, -30, 100), (50, 0, 95)], atol=1e-12)


@pytest.mark.filterwarnings("ignore:.* of its patterns")  # the image is a few cells that only name the rocks
def test_blocks_take_the_longest_rock_type_and_the_weighted_grade(read):
    grid = gw.grid((1, 1, 3), spacing=10, origin=(-5, -5, 70))
    collar = "hole,x,y,z\na,0,0,100\n"
    image = gw.name_categories(image_of(np.arange(12).reshape(2, 2, 3) % 2), {0: "Sand", 1: "Shale"})
    rocks = read(collar, "hole,from,to,lith\na,0,4, SAND\na,4,21,shale\na,21,30,sand\n", None)
    assert gw.wavesim(grid, image, data=rocks)["rock_0000"].tolist() == [0, 1, 1]
    grades = read(collar, "hole,from,to,cu\na,0,4,1\na,4,21,2\na,21,30,4\n", None)
    assert gw.lusim(grid, "1 nugget", data=grades, normal_score=False)["cu_0000"] == pytest.approx([3.8, 2, 1.6])


def test_flaws_are_reported_by_hole(read):
    collars = "hole,x,y,z,max_depth\nA,0,0,0,25\nB,1,0,0,\nC,2,0,0,9\n"
    logs = "hole,from,to,v\nA,8,12,1\nA,0,10,1\nA,20,30,1\nb,0,1,1\nB,1,1,1\nZ9,0,1,1\n"
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        holes = read(collars, logs, "hole,depth,azimuth,dip\nA,0,0,-90\nY,0,0,-90\n")
    assert "42.5% has no assay" in str(caught.pop().message)
    assert sorted(str(warning.message).removeprefix("1 hole(s) ") for warning in caught) == [
        "have gaps between intervals: A at 12 to 20.",
        "have intervals beyond their end: A at 25 to 30.",
        "have intervals without length, which were left out: B at 1.",
        "have no intervals: C.",
        "have no survey, and were taken as vertical: B.",
        "have overlapping intervals, which all count: A at 8 to 10.",
        "of i.csv have no collar, and were left out: Z9.",
        "of s.csv have no collar, and were left out: Y.",
    ]
    assert holes["from"].tolist() == [0, 8, 20, 0]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"collars": COLLARS + "7,51,0,100\n"}, "7 has two collars: line 3 of c.csv and line 4"),
        ({"collars": "hole,x,y,z\nq,0,0,0\n"}, "No hole of i.csv has a collar"),
        ({"collars": "hole,x,y\n7,0,0\n"}, "hole, x, y, z.*columns="),
        ({"logs": LOGS + "7,9,6,sand\n"}, "7 goes from 9 to 6 in line 5"),
        ({"logs": LOGS + "7,9,EOH,sand\n"}, "line 5 has 'EOH'"),
        ({"surveys": SURVEYS + "7,9,0,10\n"}, "negative in line 2 of s.csv and positive in line 4"),
        ({"surveys": SURVEYS + "7,0,0,-80\n"}, "two different surveys at 0"),
        ({"surveys": SURVEYS + "7,9,,-80\n"}, "without a true azimuth in line 4"),
        ({"surveys": SURVEYS + "7,9,0,-999\n"}, "beyond the vertical in line 4"),
        ({"surveys": SURVEYS + "7,9,0,90\n", "dips": "negative_down"}, "turns back"),
        ({"surveys": "well,md,azi,inc\n7,0,0,3\n"}, "from_vertical"),
        ({"columns": {"to": "BASE"}}, "'BASE', which no table has"),
    ],
)
def test_a_bad_database_names_its_fault(read, change, message):
    with pytest.raises(gw.InputError, match=message):
        read(**change)


def test_one_workbook_may_hold_all_three_tables(read, tmp_path):
    book = openpyxl.Workbook()
    for name, text in (("Survey", SURVEYS), ("Collar", COLLARS), ("Lith", LOGS), ("Assay", LOGS)):
        sheet = book.create_sheet(name)
        for line in text.splitlines():
            sheet.append(line.split(","))
    path = tmp_path / "db.xlsx"
    book.save(path)
    with pytest.raises(gw.InputError, match="'Lith', 'Assay' all name"):
        gw.read_drillholes(path, path, path)
    assert gw.read_drillholes(path, path, path, sheet="lith") == read()
