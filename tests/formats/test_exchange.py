"""OMF, Parquet, NetCDF, archives, and what every format shares."""

import gzip
import io
import json
import sys
import zipfile

import numpy as np
import omf
import pandas as pd
import pytest
import xarray
from support import image_of, points_of, run_python

import geowave_plugin as gw

VALUES = np.arange(24.0).reshape(4, 3, 2)
FRAME = {"spacing": (10, 5, 2), "origin": (100, 200, -50)}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(("name", "values"), [("domain", [100, 200]), ("code", ["GRN", "BAS"])])
def test_omf_legends_are_known_by_what_they_hold(name, values):
    legend = omf.Legend(name=name, values=omf.ScalarArray(values) if name == "domain" else values)
    data = omf.MappedData(name="rock", location="vertices", array=[0, 1, 0], legends=[legend])
    points = omf.PointSetElement(name="p", geometry=omf.PointSetGeometry(vertices=np.eye(3)), data=[data])
    omf.OMFWriter(omf.Project(name="p", elements=[points]), "a.omf")
    assert gw.read("a.omf")["rock"].tolist() == [*values, values[0]]


def save_omf2(describe):
    """Laid out as the specification of OMF 2 says. `describe` makes the element, given a saver of arrays."""
    with zipfile.ZipFile("a.omf", "w") as archive:

        def array(rows):
            table = pd.DataFrame(rows).rename(columns=str)
            name = f"{len(archive.namelist())}.parquet"
            packed = io.BytesIO()
            table.to_parquet(packed)
            archive.writestr(name, packed.getvalue())
            return {"filename": name, "item_count": len(table)}

        index = {"date": "2025-01-01T00:00:00Z", "origin": [100, 0, 0], "elements": [{"name": "e", **describe(array)}]}
        archive.comment = b"Open Mining Format 2.0"
        archive.writestr("index.json.gz", gzip.compress(json.dumps(index).encode()))


def attribute(name, location, kind, **arrays):
    return {"name": name, "location": location, "data": {"type": kind, **arrays}}


def test_an_omf_2_block_model():
    orient = {"origin": [0, 200, -50], "u": [0, -1, 0], "v": [1, 0, 0], "w": [0, 0, 1]}
    geometry = {
        "type": "BlockModel",
        "orient": orient,
        "grid": {"type": "Regular", "count": [4, 3, 2], "size": [10, 5, 2]},
    }
    save_omf2(
        lambda array: {
            "geometry": geometry,
            "attributes": [attribute("cu", "Primitives", "Number", values=array(VALUES.ravel("F")))],
        }
    )
    assert gw.read("a.omf") == image_of(VALUES, "cu", azimuth=90, **FRAME)


def test_omf_2_sub_blocks():
    def element(array):
        parts = array([[0, 0, 0, 0, 0, 0, 4, 1, 1], [1, 0, 0, 0, 0, 0, 1, 1, 1], [1, 0, 0, 1, 0, 0, 4, 1, 1]])
        geometry = {
            "type": "BlockModel",
            "orient": {},
            "grid": {"type": "Regular", "count": [2, 1, 1], "size": [1] * 3},
        }
        geometry["subblocks"] = {"type": "Regular", "count": [4, 1, 1], "subblocks": parts}
        return {"geometry": geometry, "attributes": [attribute("cu", "Subblocks", "Number", values=array([1, 2, 6.0]))]}

    save_omf2(element)
    with pytest.warns(gw.DataWarning, match="3 sub-blocks"):
        assert gw.read("a.omf")["cu"].tolist() == [1, 5]


def test_omf_2_points_and_the_message_without_pyarrow(monkeypatch):
    def element(array):
        rocks = attribute("rock", "Vertices", "Category", values=array([1, None]), names=array(["ore", "waste"]))
        return {"geometry": {"type": "PointSet", "vertices": array(np.eye(2, 3))}, "attributes": [rocks]}

    save_omf2(element)
    assert (gw.read("a.omf").points[0].tolist(), gw.read("a.omf")["rock"].tolist()) == ([101, 0, 0], ["waste", ""])
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(gw.InputError, match=r"OMF 2 needs pyarrow.*\[parquet\]"):
        gw.read("a.omf")


def test_parquet_reads_like_csv():
    table = pd.DataFrame({"Easting": [5, 15], "Northing": 5, "rock": pd.Categorical(["a", "b"]), "cu": [0.5, None]})
    table.to_parquet("a")
    table.to_csv("b", index=False)
    assert (gw.read("a"), gw.read("a", grid=True)) == (gw.read("b"), gw.read("b", grid=True))


@pytest.mark.parametrize("format", [None, "NETCDF3_CLASSIC", "NETCDF4"])
def test_xarray_grids_in_any_order_of_axes_and_directions(format):
    centres = {"easting": 105 + 10 * np.arange(4), "northing": 202.5 + 5 * np.arange(3), "depth": [49.0, 47]}
    data = xarray.DataArray(VALUES, centres, name="cu").transpose("northing", "depth", "easting")[::-1]
    if format:
        data.to_netcdf("a.nc", format=format)
    assert gw.read("a.nc" if format else data) == image_of(VALUES, "cu", **FRAME)


@pytest.mark.parametrize("azimuth", [0, 30])
def test_a_store_comes_back_through_xarray(library, azimuth):
    result = gw.wavesim(gw.grid((9, 8), spacing=2, azimuth=azimuth), library, n_realisations=2, store="a.zarr")
    read_back = gw.read(xarray.open_zarr("a.zarr"))
    assert np.array_equal(gw.realisations(read_back), gw.realisations(result))
    assert (read_back.bounds[:4], gw.category_names(read_back)[0]) == (pytest.approx(result.bounds[:4]), "shale")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (xarray.DataArray(VALUES), "Rename those"),
        (xarray.DataArray(np.eye(3), {"x": [0, 1, 5], "y": [0, 1, 2]}), "one size"),
    ],
)
def test_what_is_no_grid_is_refused(data, message):
    with pytest.raises(gw.InputError, match=message):
        gw.read(data)


@pytest.mark.parametrize("ending", ["gslib", "vti", "omf"])
def test_a_file_in_an_archive(tmp_path, ending):
    name = f"a.{ending}"
    gw.write(name, image_of(VALUES))
    (tmp_path / f"{name}.gz").write_bytes(gzip.compress((tmp_path / name).read_bytes()))
    with zipfile.ZipFile("a.zip", "w") as archive:
        archive.write(name, f"folder/{name}")
        archive.writestr(f"__MACOSX/._{name}", "")
    assert gw.read("a.zip") == gw.read(f"{name}.gz") == gw.read(name)
    with zipfile.ZipFile("a.zip", "a") as archive:
        archive.writestr("notes.txt", "Nothing")
    with pytest.raises(gw.InputError, match=r"zip archive of .*'notes\.txt'"):
        gw.read("a.zip")
    with pytest.raises(gw.InputError, match=r"Cannot read notes\.txt in a\.zip"):
        gw.read("a.zip", sheet="notes.txt")


@pytest.mark.parametrize("ending", ["gslib", "csv", "grdecl", "omf", "vti", "npy", "nc"])
@pytest.mark.parametrize("dtype", ["int32", "float32"])
def test_nodata_applies_to_every_format(ending, dtype):
    values = np.array([[7, -99], [5, 3]], dtype)
    path = f"a.{ending}"
    savers = {
        "npy": lambda: np.save(path, values),
        "nc": lambda: xarray.DataArray(values, dims=("x", "y")).to_netcdf(path),
    }
    savers.get(ending, lambda: gw.write(path, image_of(values)))()
    np.testing.assert_array_equal(gw.read(path, grid=True, nodata=-99).active_scalars, [7, 5, np.nan, 3])


def test_a_likely_code_is_reported_in_a_format_that_has_its_own_blanks():
    gw.write("a.omf", points_of(np.eye(3), [0.5, -99, 1.5], "cu"))
    with pytest.warns(gw.DataWarning, match=r"1 in 'cu' \(-99\)"):
        assert gw.read("a.omf")["cu"][1] == -99


@pytest.mark.skipif(sys.platform != "linux", reason="it fills the disk by a limit on the size of files")
def test_a_full_disk_is_an_os_error_in_every_format(tmp_path):
    code = """
import resource, numpy as np, pyvista as pv, geowave_plugin as gw
grid, write = gw.grid((30, 30, 30)), gw.write
grid["v"] = np.random.default_rng(0).random(27000)
datasets = {"vtp": grid.cell_centers(), "vtu": grid.cast_to_unstructured_grid(), "vts": grid.cast_to_structured_grid()}
datasets |= {"vtr": grid.cast_to_rectilinear_grid(), **dict.fromkeys(["vti", "csv", "gslib", "grdecl", "omf"], grid)}
resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))
for ending, dataset in datasets.items():
    try:
        write("a." + ending, dataset)
    except OSError:
        print(ending)
"""
    assert (len(run_python(code, cwd=tmp_path).split()), list(tmp_path.iterdir())) == (9, [])
