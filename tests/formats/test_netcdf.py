"""Grids from xarray and NetCDF."""

import numpy as np
import pytest
import xarray
from support import image_of

import geowave_plugin as gw

VALUES = np.arange(24.0).reshape(4, 3, 2)
FRAME = {"spacing": (10, 5, 2), "origin": (100, 200, -50)}


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
