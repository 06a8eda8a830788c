"""What reading and writing share in every format: recognition by content, archives, no-data codes, a full disk."""

import gzip
import sys
import zipfile

import numpy as np
import pytest
import pyvista as pv
import xarray
from support import image_of, points_of, run_python

import geowave_plugin as gw

VALUES = np.arange(24.0).reshape(4, 3, 2)


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_vtk_files_by_content_and_in_blocks(tmp_path):
    image = image_of(np.eye(3))
    for ending in ("vti", "vtk"):
        image.save(tmp_path / f"a.{ending}")
        assert gw.read((tmp_path / f"a.{ending}").replace(tmp_path / "a.dat"))["rock"].sum() == 3
    pv.MultiBlock({"model": image, "pit": pv.Sphere()}).save(tmp_path / "a.vtm")
    assert gw.read(tmp_path / "a.vtm", sheet="model")["rock"].sum() == 3
    with pytest.raises(gw.InputError, match="'model', 'pit'"):
        gw.read(tmp_path / "a.vtm")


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
