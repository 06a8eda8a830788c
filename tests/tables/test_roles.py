"""Roles, units and layouts of tables as mining packages and people save them."""

import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, strategies as st

import geowave_plugin as gw
from geowave_plugin.cli.main import main

PLACES = [[1010, 2020, 30], [1110, 2120, 60]]
ROWS = "1010,2020,30,0.5\n1110,2120,60,0.75\n"
COLLAR = "HoleID,East,North,RL\nA,0,0,100\n"
INTERVAL = "HoleID,From,To,Au\nA,0,100,1.5\n"


@pytest.fixture
def save(tmp_path):
    def save(text, name="a.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


@pytest.fixture
def toe(save):
    def toe(collars=COLLAR, intervals=INTERVAL, surveys=None, **options):
        files = [
            text and save(text, name) for text, name in ((collars, "c.csv"), (intervals, "i.csv"), (surveys, "s.csv"))
        ]
        return pytest.approx(gw.read_drillholes(*files, **options).points[-1].tolist(), abs=0.01)

    return toe


@pytest.mark.parametrize(
    "headings",
    [
        "X_MGA,Y_MGA,Z_RL,Au",
        "mE,mN,mRL,Au",
        "UTM_E,UTM_N,Elev_masl,Au",
        "Easting_NAD83_Z12,Northing_NAD83_Z12,Altitude,Au",
        "MGA94_Z50_East,MGA94_Z50_North,AHD_RL,Au",
        "XPT,YPT,ZPT,Au",
        "Este,Norte,Cota,Au",
        "SampleEasting,SampleNorthing,SampleElevation,Au",
        '"Easting\n(m)","Northing\n(m)","RL\n(m)",Au',
        "X,Y,Z,Au\n,,,g/t",
        "X,Y,Z,Au\nm,m,mRL,g/t\nfloat,float,float,float",
        "X,Y,Z,Au\nEasting,Northing,Elevation,Gold grade",
        "Model origin\nX,Y,Z\n0,0,0\n\nX,Y,Z,Au",
        "Notes, by the lab\n" * 80 + "X,Y,Z,Au",
    ],
    ids=lambda headings: headings[-40:],
)
def test_headings_of_other_programs(save, headings):
    read_back = gw.read(save(f"{headings}\n{ROWS}"))
    assert (read_back.points.tolist(), read_back["Au"].tolist()) == (PLACES, [0.5, 0.75])


def test_headings_on_two_rows(save):
    read_back = (
        gw.read(save("East,North,RL,Au\n(m),(m),(m),(ppm)\n" + ROWS)),
        gw.read(save("Collar,Collar,Collar,Au\nEast,North,RL,ppm\n" + ROWS)),
    )
    assert [dataset.array_names for dataset in read_back] == [["Au"], ["Au ppm"]]


@given(st.permutations(["Easting", "Northing", "RL", "Y", "Y (ppm)", "N", "Ce", "Mn", "Zn", "Z_score", "Max_X"]))
def test_elements_are_no_coordinates_in_any_order(tmp_path_factory, names):
    path = tmp_path_factory.mktemp("t") / "a.csv"
    path.write_text(",".join(names) + "\n" + ",".join(map(str, range(len(names)))))
    assert gw.read(path).points.tolist() == [[names.index(name) for name in ("Easting", "Northing", "RL")]]


def test_equally_plain_candidates_are_an_error_unless_they_agree_or_the_user_chooses(save):
    head = "East_Local,North_Local,East_MGA,North_MGA,RL\n"
    path = save(head + "1,2,3,4,5")
    with pytest.raises(gw.InputError, match="'East_Local' and 'North_Local', or 'East_MGA' and 'North_MGA'"):
        gw.read(path)
    assert gw.read(path, columns={"x": "East_MGA", "y": "north_mga"}).points.tolist() == [[3, 4, 5]]
    assert gw.read(save(head + "1,2,1,2,5")).points.tolist() == [[1, 2, 5]]
    with pytest.warns(gw.DataWarning, match="'X', 'Y' served as x and y, and not 'Easting', 'Northing'"):
        gw.read(save("X,Y,Easting,Northing\n1,2,3,4"))


def test_a_column_of_text_is_passed_over(save):
    assert gw.read(save("X,Y,Z,RL,v\n1,2,upper,3,4")).points.tolist() == [[1, 2, 3]]


def test_a_missing_elevation_is_reported_when_a_column_could_be_it_and_when_it_matters(save):
    path = save("X,Y,Level,Au\n" + ROWS)
    with pytest.warns(gw.DataWarning, match="z is 0, and 'Level'"):
        gw.read(path)
    assert gw.read(path, columns="z=Level").points.tolist() == PLACES
    assert not gw.read(path, coordinates=("X", "Y")).points[:, 2].any()
    flat = gw.read(save("X,Y,Au\n" + "".join(f"{k},{k},{k}.5\n" for k in range(6))))
    with pytest.warns(gw.DataWarning, match="z = 0, in a 3D grid"):
        gw.krige(gw.grid((6, 6, 6)), "1 spherical(3)", data=flat)


def test_an_elevation_can_be_the_value(save):
    path = save("x,y,elevation\n0.5,0.5,301\n5.5,2.5,305\n")
    for data in (gw.read(path), {"x": [0.5, 5.5], "y": [0.5, 2.5], "elevation": [301, 305]}):
        assert (
            gw.krige(gw.grid((6, 3)), "9 spherical(8)", data=data, data_scalars="elevation")["elevation_estimate"][0]
            == 301
        )


def test_degrees_are_refused_with_the_reason(save):
    with pytest.raises(gw.InputError, match="must first be projected"):
        gw.read(save("Longitude,Latitude,RL,Y\n" + ROWS))


def test_skipped_rows_are_not_searched(save):
    assert gw.read(save("X,Y,Z,v\n0,0,0,0\nX,Y,Z,Au\n" + ROWS), skip_rows=2).points.tolist() == PLACES


@pytest.mark.parametrize(
    ("headings", "values"),
    [
        ("Azimuth,Dip_Angle", "90,-60"),
        ("Collar_Azimuth,Collar_Dip", "90,-60"),
        ("Dip_Direction,Dip", "90,60"),
        ("Azimuth_Mag,Azimuth_Grid,DIP (°)", "80,90,-60"),
        ("Azi_rad,Dip_rad", "1.570796,-1.047198"),
    ],
)
def test_a_collars_direction(toe, headings, values):
    assert toe(f"HoleID,East,North,RL,{headings}\nA,0,0,100,{values}\n") == [50, 0, 13.397]


@pytest.mark.parametrize(("headings", "values"), [("Richtung,Neigung", "90,60"), ("Azimuth,Angle", "90,5")])
def test_vertical_holes_are_reported_if_a_column_could_say_otherwise(toe, headings, values):
    collars = f"HoleID,East,North,RL,{headings}\nA,0,0,100,{values}\n"
    with pytest.warns(gw.DataWarning, match=f"taken as vertical.*{headings.split(',')[1]}"):
        assert toe(collars) == [0, 0, 0]
    assert toe(collars, columns={"dip": None}) == [0, 0, 0]


def test_two_collars_may_not_differ_in_direction(toe):
    with pytest.raises(gw.InputError, match="two collars"):
        toe("hole,x,y,z,azimuth,dip\nA,0,0,0,0,-60\nA,0,0,0,180,-60\n")


@pytest.mark.parametrize(
    ("collars", "intervals", "options", "z"),
    [
        ("East_m,North_m,RL_m", "From_ft,To_ft\nA,0,100", {}, 69.52),
        ("East_m,North_m,RL_m", "From,To\n,ft,ft\nA,0,100", {}, 69.52),
        ("East,North,RL", "From_ft,To_ft,From_m,To_m\nA,0,100,0,30.48", {}, 69.52),
        ("East_ft,North_ft,RL_ft", "From (m),To (m)\nA,0,30.48", {}, 0),
        ("East (ft),North (ft),RL", "From,To\nA,0,100", {}, 0),
        ("East,North,RL", "From_ft,To_ft\nA,0,100", {"length_unit": "m"}, 69.52),
    ],
)
def test_lengths_come_in_the_unit_of_the_eastings(toe, collars, intervals, options, z):
    assert toe(f"HoleID,{collars}\nA,0,0,100\n", f"HoleID,{intervals}\n", **options) == [0, 0, z]


def test_feet_beside_coordinates_without_a_unit_are_reported(toe):
    with pytest.warns(gw.DataWarning, match="'From_ft' is in ft.*length_unit="):
        assert toe(intervals="HoleID,From_ft,To_ft\nA,0,100\n") == [0, 0, 0]


def test_the_sheets_of_a_workbook_are_told_apart(tmp_path):
    book = openpyxl.Workbook()
    path = tmp_path / "db.xlsx"
    for text in (
        "HoleID,East,North,RL,Depth,Azimuth,Dip\nA,0,0,100,100,90,-60",
        "HoleID,Depth,Azimuth,Dip\nA,0,0,-60",
        INTERVAL,
    ):
        sheet = book.create_sheet()
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(path)
    assert gw.read_drillholes(path, path, path).points[-1, 1] == pytest.approx(50)
    with pytest.warns(gw.DataWarning, match="'Sheet2' looks like surveys"):
        gw.read_drillholes(path, path)
    assert len(gw.inspect(path).sections) == 4


def test_identifiers_lose_nothing(save):
    names = ["001", "1", "1E3", "NA", "1.10"]
    read_back = gw.read(
        save("HoleID,SampleNo,X,Y,Well\n" + "".join(f"{n},0{k},{k},{k},{k}\n" for k, n in enumerate(names)))
    )
    assert (read_back["HoleID"].tolist(), read_back["SampleNo"][1], read_back["Well"][1]) == (names, "01", 1)


def test_a_rock_called_na_comes_back_and_another_programs_is_reported(save, tmp_path):
    grid = gw.grid((2, 1))
    grid["rock"] = [0, 1]
    grid["zone"] = ["None", "NA"]
    gw.write(tmp_path / "b.csv", gw.name_categories(grid, {0: "GR", 1: "NA"}, "rock"))
    read_back = gw.read(tmp_path / "b.csv", grid=True)
    assert [gw.category_names(read_back, name) for name in ("rock", "zone")] == [
        {0: "GR", 1: "NA"},
        {0: "NA", 1: "None"},
    ]
    path = save("x,y,rock\n1,2,GR\n1,3,NA\n")
    with pytest.warns(gw.DataWarning, match="'NA' in 'rock' was read as blank"):
        gw.read(path)
    assert gw.read(path, nodata=None)["rock"].tolist() == ["GR", "NA"]


def test_remarks_among_grades_are_missing_and_one_comma_changes_no_other_column(save):
    with pytest.warns(gw.DataWarning, match="line 4 has 'NS' in the column 'Au'"):
        read_back = gw.read(save('x,y,Au,cu,Veins\n1,1,150,1.5,"1,2"\n1,2,25,0.25,3\n1,3,NS,2.5,1\n'))
    np.testing.assert_array_equal(read_back["Au"], [150, 25, np.nan])
    assert (read_back["cu"].tolist(), read_back["Veins"].tolist()) == ([1.5, 0.25, 2.5], ["1,2", "3", "1"])


def test_masked_entries_are_missing_and_a_likely_code_is_reported():
    places = {"x": [0.5, 2.5, 4.5], "y": [0.5, 1.5, 0.5]}
    grid = gw.grid((5, 2))
    masked = np.ma.masked_equal([1.5, -99, 2.5], -99)
    assert gw.krige(grid, "1 spherical(4)", data=places | {"cu": masked})["cu_estimate"].min() == 1.5
    with pytest.warns(gw.DataWarning, match="1 of the data in 'cu' are -99"):
        gw.krige(grid, "1 spherical(4)", data=places | {"cu": masked.data})
    intervals = {"hole": ["A"] * 3, "from": [0, 50, 51], "to": [50, 51, 99], "cu": masked}
    assert np.isnan(gw.read_drillholes({"hole": ["A"], "x": [0], "y": [0], "z": [0]}, intervals)["cu"][1])


def test_inspect_shows_roles_units_and_what_is_ignored(save, capsys):
    files = (
        save("BHID,East_m,North_m,RL_m,Driller\nA,0,0,100,Acme\n", "c.csv"),
        save("BHID,From_ft,To_ft,Au\nA,0,100,<0.5\n", "i.csv"),
    )
    samples = save("hole,X,Y,v\nA,1,2,\nA,1,3,4\n")
    report = gw.inspect(*files, samples)
    assert report.tables["c.csv"]["read as"].tolist() == ["hole", "x, in m", "y, in m", "z, in m", "ignored"]
    assert report.tables["a.csv"]["missing"].tolist()[-1] == "1"
    assert ("half the limit" in report.sections[1].note, "z 69.52 to 100" in report.sections[-1].note) == (True, True)
    assert main(["inspect", str(samples), str(save("p,q\n1,2\n", "bad.csv"))]) == 2
    assert "--coordinates X,Y,Z" in " ".join(capsys.readouterr().out.split())
    source = gw.filters.InspectSource(file=files[0])
    source.Update()
    assert source.GetOutputDataObject(0).GetNumberOfRows() == 5


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("X,Y,Z_MINE,Elevation\n1,2,3,4", "'Elevation' served as z, and not 'Z_MINE'"),
        ("X;Y;Cu\n1;2;1.250\n2;3;850", "'1.250' in 'Cu' was read as a decimal mark"),
        ("X,Y,v\n5e5,7e6,1\n5e5,8e6,1\n0,0,1", "far from the rest, as line 4"),
        ("id,X,Y\na,1,2\nMin,1,2\nStd Dev,0,0", "3, 4 hold statistics"),
        ("Northing,RL,Rechts\n1,2,3", "no column of x"),
    ],
)
def test_what_may_be_misread_is_reported(save, text, message):
    with pytest.warns(gw.DataWarning, match=message):
        gw.read(save(text))


@pytest.mark.parametrize(
    ("surveys", "message"),
    [
        ("Azimuth,NAT_Azimuth,Dip\nA,0,0,90,-60", "not 'NAT_Azimuth'"),
        ("Azimuth,Dip\nA,0,90,-60\nA,30,0,0\nA,60,090°,-60", "far off both its neighbours.*A at 30"),
    ],
)
def test_doubtful_surveys_are_reported(toe, surveys, message):
    with pytest.warns(gw.DataWarning, match=message):
        toe(surveys=f"HoleID,Depth,{surveys}")


def test_a_stray_quotation_mark_takes_no_rows_and_petrels_header_is_read(save):
    with pytest.raises(gw.InputError, match="down to line 4"):
        gw.read(save('X,Y,note,Au\n1,2,"vein,1\n2,3,a,2\n3,4,of 3",3\n'))
    petrel = save('VERSION 1\nBEGIN HEADER\nX\nY\nZ\nFLOAT,PORO\nSTRING,Well\nEND HEADER\n1 2 3 0.25 "A 1"\n')
    assert (gw.read(petrel)["PORO"][0], gw.read(petrel)["Well"][0]) == (0.25, "A 1")


def test_a_zip_may_hold_the_whole_database(tmp_path):
    path = tmp_path / "db.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in {
            "Collar.csv": COLLAR,
            "assay.csv": INTERVAL,
            "lith.csv": "hole,from,to,rock\nA,0,100,a",
        }.items():
            archive.writestr(name, text)
    assert gw.read_drillholes(path, path, sheet=["assay.csv", "lith.csv"]).array_names[-2:] == ["Au", "rock"]
