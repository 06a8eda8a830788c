"""Workbooks, pictures, numpy's files and VTK's."""

import numpy as np
import openpyxl
import pytest
import pyvista as pv
import xlwt
from PIL import Image
from support import image_of, zones

import geowave_plugin as gw

ROWS = [
    ["Holes of 2019"],
    [],
    [" Easting", "Northing", "RL", "rock", "cu"],
    ["m", "m", "m"],
    [1.5, 5846925.25, -3, "Grès ", 0.1],
    [],
    [2, "4", 6, "a, b", None],
]


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def old_workbook(path, **sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for i, row in enumerate(rows):
            for j, cell in enumerate(row):
                sheet.write(i, j, cell)
    book.save(path)
    return path


@pytest.mark.parametrize("save", [workbook, old_workbook])
def test_a_workbook_reads_like_a_clean_table(tmp_path, save):
    holes = gw.read(save(tmp_path / "any.name", notes=[["see overleaf"]], holes=ROWS))
    assert (holes.points.tolist(), holes["rock"].tolist()) == ([[1.5, 5846925.25, -3], [2, 4, 6]], ["Grès", "a, b"])
    np.testing.assert_array_equal(holes["cu"], [0.1, np.nan])


@pytest.mark.parametrize(
    ("sheets", "options", "message"),
    [
        ({"a": ROWS, "b": ROWS}, {}, "'a', 'b' all name .* sheet="),
        ({"a": ROWS}, {"sheet": "c"}, "no sheet 'c'"),
        ({"a": [*ROWS, [1, "north", 3]]}, {}, "line 8 has 'north'"),
        ({"a": [*ROWS, [1, 2, 3, "x", "=A5*2"]]}, {}, "row 8 of 'a', were saved without results"),
    ],
)
def test_a_bad_workbook_names_its_fault(tmp_path, sheets, options, message):
    with pytest.raises(gw.InputError, match=message):
        gw.read(workbook(tmp_path / "a.xlsx", **sheets), **options)


@pytest.mark.parametrize("ending", ["png", "tif"])
@pytest.mark.parametrize("mode", ["RGB", "RGBA", "P"])
def test_colours_are_categories_and_the_top_row_is_north(tmp_path, ending, mode):
    pixels = np.uint8([[(255, 255, 0), (0, 0, 255), (0, 0, 255)], [(255, 0, 0), (255, 0, 0), (0, 0, 255)]])
    Image.fromarray(pixels).convert(mode).save(tmp_path / f"a.{ending}")
    image = gw.read(tmp_path / f"a.{ending}", spacing=5)
    assert (image.bounds[:4], image["value"].tolist()) == ((0, 15, 0, 10), [1, 1, 0, 2, 0, 0])
    assert gw.category_names(image) == {0: "#0000ff", 1: "#ff0000", 2: "#ffff00"}


@pytest.mark.parametrize(("dtype", "top"), [("uint8", 7), ("uint16", 40_000), ("float32", 0.125), (bool, 1)])
def test_grey_levels_are_kept_and_pages_are_layers(tmp_path, dtype, top):
    pages = [Image.fromarray(np.array(page, dtype)) for page in ([[top], [0]], [[0], [0]])]
    pages[0].save(tmp_path / "a.tif", save_all=True, append_images=pages[1:])
    image = gw.read(tmp_path / "a.tif")
    assert (image.dimensions, image["value"].tolist()) == ((2, 3, 3), [0, top, 0, 0])


def test_transparent_pixels_are_missing_and_orientation_tags_are_obeyed(tmp_path):
    picture = Image.fromarray(np.uint8([[(9, 9, 9, 255), (255, 0, 0, 0)]]))
    tags = Image.Exif()
    tags[0x0112] = 3  # half a turn
    picture.save(tmp_path / "a.png", exif=tags)
    np.testing.assert_array_equal(gw.read(tmp_path / "a.png")["value"], [np.nan, 9])


def test_blended_edges_take_the_nearest_colour_and_photographs_are_values(tmp_path):
    codes = zones((90, 90), [0, 1], 12)
    pixels = np.uint8([(20, 40, 200), (250, 220, 60)])[codes]
    pixels[:, 5] -= np.random.default_rng(0).integers(0, 20, (90, 3), np.uint8)
    Image.fromarray(pixels).save(tmp_path / "a.png")
    with pytest.warns(gw.DataWarning, match="nearest of its 2"):
        np.testing.assert_array_equal(gw.read(tmp_path / "a.png")["value"], codes[::-1].ravel())
    Image.fromarray(np.random.default_rng(0).integers(0, 255, (30, 30, 3), np.uint8)).save(tmp_path / "a.png")
    with pytest.warns(gw.DataWarning, match="brightness"):
        assert np.unique(gw.read(tmp_path / "a.png")["value"]).size > 800


@pytest.mark.parametrize("dtype", ["<i2", ">f4", "float16"])
def test_numpy_arrays_are_x_y_z(tmp_path, dtype):
    stack = np.arange(48).reshape(2, 4, 3, 2).astype(dtype)
    for array, options in ((stack[0], {}), (stack[0].ravel("F"), {"shape": (4, 3, 2)})):
        np.save(tmp_path / "a.npy", array)
        assert gw.read(tmp_path / "a.npy", **options)["value"][:5].tolist() == [0, 6, 12, 18, 2]
    np.save(tmp_path / "a.npy", stack)
    np.testing.assert_array_equal(gw.realisations(gw.read(tmp_path / "a.npy")), stack)


def test_a_pickle_is_never_loaded(tmp_path):
    np.save(tmp_path / "a.npy", np.array([[{}]]))
    with pytest.raises(gw.InputError, match="without Python objects"):
        gw.read(tmp_path / "a.npy")


def test_vtk_files_by_content_and_in_blocks(tmp_path):
    image = image_of(np.eye(3))
    for ending in ("vti", "vtk"):
        image.save(tmp_path / f"a.{ending}")
        assert gw.read((tmp_path / f"a.{ending}").replace(tmp_path / "a.dat"))["rock"].sum() == 3
    pv.MultiBlock({"model": image, "pit": pv.Sphere()}).save(tmp_path / "a.vtm")
    assert gw.read(tmp_path / "a.vtm", sheet="model")["rock"].sum() == 3
    with pytest.raises(gw.InputError, match="'model', 'pit'"):
        gw.read(tmp_path / "a.vtm")
