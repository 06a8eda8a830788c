import numpy as np
import pytest
import pyvista as pv
from hypothesis import given, strategies as st
from support import image_of, points_of

import geowave_plugin as gw

VALUES = "".join(f"{value}\n" for value in range(24))


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "file").write_bytes(text.encode() if isinstance(text, str) else text)
        return gw.read(tmp_path / "file", **options)

    return read


@pytest.mark.parametrize(
    "header",
    [
        "4 3 2\n1\nv\n",
        "model (4x3x2)\n1\nv\n",
        "a title\n1 4 3 2\nv\n",
        "\n1 4 3 2\nv\n",
        "in the order x, y, z\n1 4 3 2\nv\n",
        "X Y Z model\n1 4 3 2 0.5 0.5 0.5 1 1 1 1\nv\n",
        "4 3 2 1.0 1.0 1.0 0.0 0.0 0.0\r\n1\r\nv  \r\n",
        "made in Julia\ngrid\n4 3 2\n0.0 0.0 0.0\n1.0 1.0 1.0\n1\nv\n",
        "#\n# NX 4\n# NY 3\n# NZ 2\n# SORTING +X+Y+Z\nv\n",
    ],
)
def test_every_header_gives_the_same_grid_with_x_fastest(read, header):
    grid = read(header + VALUES + "\n\n")
    assert (grid.dimensions, grid.bounds) == ((5, 4, 3), (0, 4, 0, 3, 0, 2))
    i, j, k = np.floor(grid.cell_centers().points).T
    np.testing.assert_array_equal(grid.cell_data["v"], i + 4 * j + 12 * k)


def test_gslib_gives_the_first_centre_and_a_title_gives_the_corner(read, tmp_path):
    grid = read("t\n1 4 3 2 5 5 5 10 10 10 1\nv\n" + VALUES)
    gw.write(tmp_path / "again.gslib", grid)
    assert grid.bounds == gw.read(tmp_path / "again.gslib").bounds == (0, 40, 0, 30, 0, 20)
    assert read("4 3 2 10 10 10 5 5 5\n1\nv\n" + VALUES).origin == (5, 5, 5)


def test_a_file_without_sizes_needs_a_shape(read):
    with pytest.raises(gw.InputError, match=r"24 rows .* shape="):
        read("title\n1\nv\n" + VALUES)
    assert read("title\n1\nv\n" + VALUES, shape=(6, 4), spacing=2, origin=(1, 1)).bounds[:4] == (1, 13, 1, 9)


def test_stacked_realisations_become_an_ensemble(read):
    for result in (read("t\n1 4 3 1 .5 .5 .5 1 1 1 2\nv\n" + VALUES), read("4 3\n1\nv\n" + VALUES, n_realisations=2)):
        assert gw.realisations(result)[:, 0, 0, 0].tolist() == [0, 12]


def test_fortran_numbers(read):
    assert read("3 1 1\n1\nv\n1.5D+02\n.25\n-1.e-001\n")["v"].tolist() == [150, 0.25, -0.1]
    assert read("4 1 1\n1\nv\n3*0.5 0.15-101\n")["v"].tolist() == [0.5, 0.5, 0.5, 0.15e-101]


@pytest.mark.parametrize("row", ["1.5, 2, 3", "1.5,2,3,", "1,5 2 3", "1,5\t2,0\t3"])
def test_commas_part_numbers_or_mark_decimals(read, row):
    samples = read(f"title\n3\nx\ny\nv\n{row}\n")
    assert (samples.points.tolist(), samples["v"].tolist()) == ([[1.5, 2, 0]], [3])


def test_the_header_with_sizes_on_line_2_and_our_note_alone_as_the_title(read):
    grid = read("GeoWave, nodata=-9999\n1 2 1 1 5.0 5.0 5.0 10.0 10.0 10.0 1\nv\n-999\n-9999\n")
    assert grid.bounds == (0, 20, 0, 10, 0, 10)
    np.testing.assert_array_equal(grid["v"], [-999, np.nan])


@pytest.mark.parametrize("code", ["-999", "-9999.0", "-9966699", "-997799", "1e21", "-1.0E+21"])
def test_no_data_codes_are_missing_and_said_so(read, code):
    text = f"3 1 1\n1\nv\n7\n{code}\n0\n"
    with pytest.warns(gw.DataWarning, match="1 in 'v'"):
        np.testing.assert_array_equal(read(text)["v"], [7, np.nan, 0])
    np.testing.assert_array_equal(read(text, nodata=None)["v"], [7, float(code), 0])
    np.testing.assert_array_equal(read(text, nodata=7)["v"], [np.nan, float(code), 0])


def test_a_coordinate_is_never_no_data(read):
    assert read("t\n4\nX\nY\nZ\nv\n1 2 -999 4\n").points.tolist() == [[1, 2, -999]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("5 3 2\n1\nv\n" + VALUES, "24 values, .* take 30"),
        ("4 3 1\n1\nv\n" + VALUES, "24 values, .* take 12. .* n_realisations=2"),
        ("100000 100000 100000\n1\nv\n1\n", "1 values"),
        ("2 1 1\n1\nv\n1\nsand\n", "Line 5 has 'sand'"),
        ("t\n3\nx\ny\nv\n1 2 3\n1 2\n3 1 2 3\n", "Line 7 has 2 values"),
        ("2 1 1\n1\nv\n", "no values"),
        ("# NX 2\n# SORTING -X+Y+Z\nv\n1\n2\n", "sorted -X"),
        ("", "empty"),
        (b"PK\x03\x04\x14\x00\x06\x00\x08\x00\xff", "not an Excel workbook"),
        (b"\x7fELF\x02\x01\x01\x00\x00", "not a text file"),
        ("some notes\nand more\n", "neither a GSLIB header"),
    ],
)
def test_a_bad_file_names_its_fault(read, text, message):
    with pytest.raises(gw.InputError, match=message):
        read(text)


@given(st.lists(st.floats(width=32, allow_infinity=False) | st.sampled_from([-999.0, np.nan]), min_size=6, max_size=6))
def test_written_values_come_back(tmp_path_factory, values):
    path = tmp_path_factory.mktemp("out") / "a.gslib"
    array = np.float32(values).reshape(3, 2)
    gw.write(path, image_of(array, origin=(680_000.5, 5846925.25, -600), spacing=(12.5, 5, 2)))
    grid = gw.read(path)
    assert (grid.origin, grid.spacing) == ((680_000.5, 5846925.25, -600), (12.5, 5, 2))
    np.testing.assert_array_equal(grid["rock"].astype(np.float32), array.ravel(order="F"))


@pytest.mark.parametrize("ending", ["dat", "vtp"])
def test_mine_coordinates_keep_their_precision(tmp_path, ending):
    gw.write(tmp_path / f"a.{ending}", points_of([(680_000.125, 5846925.25, -3)], [2]))
    assert gw.read(tmp_path / f"a.{ending}").points.tolist() == [[680_000.125, 5846925.25, -3]]


def test_inactive_cells_are_written_as_missing(tmp_path, library):
    gw.write(tmp_path / "a.out", gw.wavesim(gw.grid((3, 1)), library, mask=[True, False, True]))
    assert np.isnan(gw.read(tmp_path / "a.out")["facies_0000"]).tolist() == [False, True, False]


@pytest.mark.parametrize(("ending", "message"), [("gslib", "rotated"), ("vtk", "loses rotation"), ("vtp", "'.vti'")])
def test_a_format_that_would_lose_something_is_refused(tmp_path, ending, message):
    with pytest.raises(gw.InputError, match=message):
        gw.write(tmp_path / f"a.{ending}", image_of(np.ones((2, 2)), azimuth=30))
    assert list(tmp_path.iterdir()) == []


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "a.vti").write_text("old")
    monkeypatch.setattr(pv.ImageData, "save", lambda self, path: path.write_text("<VTKFile> and the disk was full"))
    with pytest.raises(OSError, match="unchanged"):
        gw.write(tmp_path / "a.vti", gw.grid((2, 2)))
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.vti", "old")]


def test_a_cut_vtk_file_is_refused(tmp_path, channels):
    gw.write(tmp_path / "a.vti", channels)
    (tmp_path / "a.vti").write_bytes((tmp_path / "a.vti").read_bytes()[:900])
    with pytest.raises(gw.InputError, match="cut short"):
        gw.read(tmp_path / "a.vti")


def test_awkward_array_names_can_be_read_back(tmp_path):
    grid = image_of(np.ones((2, 2)), "2019")
    grid.cell_data["two\nlines"] = np.zeros(4)
    gw.write(tmp_path / "a.dat", grid)
    assert gw.read(tmp_path / "a.dat").cell_data.keys() == ["column 2019", "two lines"]
