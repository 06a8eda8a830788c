"""What we write, read back here and by other programs."""

import csv
import warnings

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, strategies as st
from support import image_of, points_of, run_python

import geowave_plugin as gw
from geowave_plugin.files.api import entry_points

with warnings.catch_warnings():
    warnings.simplefilter("ignore", PendingDeprecationWarning)  # geone's colour maps use old methods of matplotlib
    from geone import img

FRAME = {"spacing": (12.5, 5, 2), "origin": (680_000.5, 5_846_925.25, -600)}
NUMBERS = st.floats(-90, 2.0**60, width=32)
NAMES = st.text(st.characters(categories=["L", "N", "P", "S"]), min_size=1, max_size=6).map(lambda text: text + "q")


def same_place(read_back, grid):
    assert (read_back.dimensions, read_back.spacing) == (grid.dimensions, grid.spacing)
    np.testing.assert_allclose(read_back.points, grid.points, 0, 1e-5)


@pytest.mark.parametrize("ending", ["csv", "grdecl", "omf", "vti"])
@given(
    values=st.lists(NUMBERS | st.just(np.nan), min_size=24, max_size=24),
    names=st.lists(NAMES, min_size=3, max_size=3, unique_by=str.casefold),
    azimuth=st.sampled_from([0, 30, 350]),
)
def test_a_grid_comes_back(tmp_path_factory, ending, values, names, azimuth):
    grid = gw.grid((4, 3, 2), **FRAME, azimuth=azimuth)
    path = tmp_path_factory.mktemp("out") / f"a.{ending}"
    grid.cell_data[names[0]] = np.float32(values)
    grid.cell_data["rock"] = np.arange(24) // 7 * 10 - 10
    grid = gw.name_categories(grid, {-10: names[1], 20: names[2]}, "rock")
    gw.write(path, grid)
    read_back = gw.read(path, grid=True)
    same_place(read_back, grid)
    np.testing.assert_array_equal(np.float32(read_back[names[0]]), grid[names[0]])
    np.testing.assert_array_equal(read_back["rock"], grid["rock"])
    assert gw.category_names(read_back, "rock").items() >= {-10: names[1], 20: names[2]}.items()


@pytest.mark.parametrize("ending", ["csv", "grdecl", "omf"])
def test_a_masked_ensemble_keeps_its_rock_names(tmp_path, library, ending):
    result = gw.wavesim(gw.grid((9, 8)), library, mask=np.arange(72) % 7 != 3, n_realisations=3, seed=1)
    gw.write(tmp_path / f"a.{ending}", result)
    assert (
        gw.tonnage(gw.read(tmp_path / f"a.{ending}", grid=True)).section().table == gw.tonnage(result).section().table
    )


@pytest.mark.parametrize("ending", ["csv", "omf"])
def test_samples_and_intervals_come_back(tmp_path, ending):
    samples = points_of([(680_000.125, 5846925.25, -3), (1, 2, 3)], ["Grès".encode(), b""])
    gw.write(tmp_path / f"a.{ending}", samples)
    read_back = gw.read(tmp_path / f"a.{ending}")
    assert (read_back.points.tolist(), read_back["rock"].tolist()) == (samples.points.tolist(), ["Grès", ""])
    one = {"hole": ["a"]}
    gw.write(tmp_path / f"b.{ending}", gw.read_drillholes(one | {"x": 1, "y": 2, "z": 0}, one | {"from": 2, "to": 6}))
    read_back = gw.read(tmp_path / f"b.{ending}")
    assert (read_back.center, read_back["hole"].tolist(), read_back["to"].tolist()) == ((1, 2, -4), ["a"], [6])


def test_formulas_stay_text(tmp_path):
    words = ["=1+1", "+SUM(A1)", "-a", "@b", "'=c"]
    samples = points_of(-np.ones((5, 3)), words, "=HYPERLINK(1)")
    gw.write(tmp_path / "a.csv", samples)
    with (tmp_path / "a.csv").open() as file:
        assert [row[2:] for row in csv.reader(file)] == [["Z", "'=HYPERLINK(1)"], *(["-1", "'" + w] for w in words)]
    assert gw.read(tmp_path / "a.csv")["=HYPERLINK(1)"].tolist() == words


def test_geone_reads_our_gslib_and_we_read_its(tmp_path):
    values = np.arange(24).reshape(4, 3, 2) / 4
    grid = image_of(values, **FRAME)
    gw.write(tmp_path / "a.gslib", grid)
    theirs = img.readImageGslib(str(tmp_path / "a.gslib"))
    np.testing.assert_array_equal(theirs.val[0].T, values)
    assert ((theirs.sx, theirs.sy, theirs.sz), (theirs.ox, theirs.oy, theirs.oz)) == tuple(FRAME.values())
    img.writeImageGslib(theirs, str(tmp_path / "b.gslib"))
    assert gw.read(tmp_path / "b.gslib") == grid


@pytest.mark.parametrize("values", [[1, 2], [np.nan, -999], [-999, 2]])
def test_geone_reads_our_points(tmp_path, values):
    gw.write(tmp_path / "a.gslib", points_of([(1, 2, 3), (4, 5, 6)], values))
    np.testing.assert_array_equal(img.readPointSetGslib(str(tmp_path / "a.gslib"), -9999).val[3], values)
    np.testing.assert_array_equal(gw.read(tmp_path / "a.gslib")["rock"], values)


def test_names_that_xml_reserves(tmp_path, channels):
    name = 'Cu & "Au" <1\n'
    result = gw.wavesim(gw.grid((4, 4)), channels, name=name)
    gw.write(tmp_path / "a.vti", result)
    read_back = gw.read(tmp_path / "a.vti")
    assert (read_back.active_scalars_name, gw.record(read_back)) == (result.active_scalars_name, gw.record(result))
    assert result.cell_data.keys() == [name + "_0000"]


def test_pyvista_finds_our_grdecl_values_in_their_places(tmp_path):
    grid = gw.grid((40, 3, 2), spacing=(10, 5, 2), origin=(100, 200, -600), azimuth=30)
    grid["poro"] = grid.cell_centers().points @ (1, 7, 100)
    gw.write(tmp_path / "a.grdecl", grid)
    theirs = pv.read(tmp_path / "a.grdecl")
    np.testing.assert_allclose(theirs["PORO"], theirs.cell_centers().points @ (1, 7, 100), 1e-6)
    assert max(map(len, (tmp_path / "a.grdecl").read_text().splitlines())) <= 132


def test_grdecl_of_other_programs(tmp_path):
    pillars = " ".join(f"{x} {y} 50 {x} {y} 54" for y in (20, 10, 0) for x in (0, 10))
    geometry = "NOECHO\nMAPUNITS\n 'METRES' /\nSPECGRID -- sizes\n 1 2 2 1 F /\n"
    geometry += f"COORD\n{pillars} /\nZCORN\n8*50 16*52 8*54 /\n"
    (tmp_path / "a").write_text(geometry + "ACTNUM\n3*1 0 /\nPORO\n.1 .2\n.3 .4/ the rest is a comment\n")
    grid = gw.read(tmp_path / "a")
    assert grid.bounds == (0, 10, 0, 20, -54, -50)
    np.testing.assert_array_equal(grid["PORO"], [np.nan, 0.3, 0.2, 0.1])
    for text, message in (("PORO\n3*1 /", "3 values, and should have 4"), ("INCLUDE\n'b' /", "Line 10 has 'INCLUDE'")):
        (tmp_path / "a").write_text(geometry + text)
        with pytest.raises(gw.InputError, match=message):
            gw.read(tmp_path / "a")


def test_grdecl_that_looks_like_a_gslib_header(tmp_path):
    (tmp_path / "a").write_text("SPECGRID\n2 1 1 1 F /\nPORO\n0.25 0.5 /\n")
    assert gw.read(tmp_path / "a")["PORO"].tolist() == [0.25, 0.5]


def test_unequal_cells_go_to_csv_and_grdecl_alone(tmp_path):
    grid = pv.RectilinearGrid([0.0, 1], [0.0, 1], [0.0, -1, -5])
    grid.cell_data["v"] = [1, 2]
    gw.write(tmp_path / "a.csv", grid)
    gw.write(tmp_path / "a.grdecl", grid)
    assert (tmp_path / "a.csv").read_text() == "X,Y,Z,v\n0.5,0.5,-0.5,1\n0.5,0.5,-3,2\n"
    assert "V\n1 2\n/\n" in (tmp_path / "a.grdecl").read_text()
    with pytest.raises(gw.InputError, match="unequal"):
        gw.write(tmp_path / "a.omf", grid)


def test_pyvista_reads_and_saves_without_our_import(tmp_path):
    code = "import pyvista as pv; g = pv.ImageData(dimensions=(3, 2, 2)); g['v'] = [4, 7]"
    code += "; g.save('a.gslib'); g.save('a.csv')"
    code += "; print(pv.read('a.gslib')['v'], pv.read('a.csv', grid=True)['v'])"
    assert run_python(code, cwd=tmp_path) == "[4. 7.] [4. 7.]"


def test_pyvista_users_are_told_whose_message_it_is(tmp_path):
    (tmp_path / "a.csv").write_text("price,count\n1,2\n")
    with pytest.raises(gw.InputError, match=r"^GeoWave, which handles.*No row names the coordinates") as caught:
        pv.read(tmp_path / "a.csv")
    assert "GSLIB" not in str(caught.value)
    with pytest.raises(pv.LocalFileRequiredError):
        entry_points.read("s3://bucket/a.csv")
    pv.Sphere().save(tmp_path / "s.csv")
    assert pv.read(tmp_path / "s.csv")["Normals:2"] == pytest.approx(pv.Sphere()["Normals"][:, 2])


def test_pyvistas_own_reader_finds_the_rock_types_of_our_grdecl(tmp_path):
    gw.write(tmp_path / "a.grdecl", image_of(np.array([[[3], [7]]])))
    assert (pv.read(tmp_path / "a.grdecl")["ZONES"].tolist(), gw.read(tmp_path / "a.grdecl").array_names) == (
        [3, 7],
        ["rock"],
    )
