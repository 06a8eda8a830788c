"""Grids from xarray, and through it from NetCDF."""

from __future__ import annotations

import functools
import itertools
import math
import operator
from collections.abc import Hashable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.content import GridOptions, RegularGrid
from ..core.errors import InputError, listing, warn
from ..core.files import optional, parsing
from ..core.records import member_name
from ..tables.assays import without_nodata
from ..tables.columns import distinct_names
from ..tables.legends import Legends, encode_names, grid_content
from ..tables.nodata import NoData
from ..tables.roles import AXES, RoleChoice
from ..tables.units import Length, common_unit, heading_of, scale_to

if TYPE_CHECKING:
    from xarray import DataArray, Dataset

# The first bytes of the three classic NetCDF formats, and of HDF5, which NetCDF-4 uses.
STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_DEGREES = {"lon": "x", "longitude": "x", "lat": "y", "latitude": "y"}
# A coordinate may be off an even spacing by this fraction of a cell. It is a judgement that allows for rounding.
_EVEN = 0.02


def is_xarray(given: object) -> bool:
    """Return whether something is a Dataset or a DataArray, without importing xarray."""
    return hasattr(given, "dims") and hasattr(given, "coords")


def read_netcdf(path: Path, nodata: NoData) -> RegularGrid:
    """Read a NetCDF grid. Fill values become NaN, and packed values are unpacked."""
    xarray = optional("xarray", "NetCDF", "netcdf")
    with path.open("rb") as file:
        is_classic = file.read(4) in STARTS[:2]
    if not is_classic and not {"netcdf4", "h5netcdf"} & set(xarray.backends.list_engines()):
        optional("netCDF4", "NetCDF-4", "netcdf")
    with parsing("a NetCDF file"), xarray.open_dataset(path, decode_times=False) as data:
        return from_xarray(data, nodata, path.name)


def from_xarray(given: Dataset | DataArray, nodata: NoData, source: str) -> RegularGrid:
    """Convert an xarray object to a grid. Coordinates are cell centres, and one more dimension counts realisations."""
    data = cast("Dataset", given) if hasattr(given, "data_vars") else given.to_dataset(name=given.name or "value")
    axes = _axes_of(data, source)
    dimensions = itertools.chain.from_iterable(data[name].dims for name in axes.values())
    spatial = list(dict.fromkeys(dimensions))
    kept = {
        name: variable
        for name, variable in data.data_vars.items()
        if set(spatial) <= set(variable.dims) and variable.ndim <= len(spatial) + 1 and variable.dtype.kind in "biufU"
    }
    if not kept or not all(variable.size for variable in kept.values()):
        raise InputError(f"No variable has values along {listing(spatial)} and at most one other dimension.")
    left = [name for name, variable in data.data_vars.items() if name not in kept and variable.ndim > 1]
    if left:
        warn(f"{source}: {listing(left)} do not have one value for each cell, and were left out.")
    n_values = sum(variable.size for variable in kept.values())
    memory.require(24 * n_values, "Reading it", "Select part of it in xarray first.")
    unit = common_unit([Length(axis, name, _unit_of(data[name])) for axis, name in axes.items()], None)
    centres = {axis: _coordinate(data[name], axis, unit) for axis, name in axes.items()}
    if any(coordinate.ndim != 1 for coordinate in centres.values()):
        return _from_centres(centres, kept, spatial, nodata, source)

    frames = [_even(centres[axis]) if axis in centres else (1, 1.0, 0.0, 1) for axis in AXES]
    shape, spacing, origin, steps = zip(*frames, strict=True)
    flips = {centres[axis].dims[0]: slice(None, None, steps[AXES.index(axis)]) for axis in centres}
    order = [centres[axis].dims[0] for axis in AXES[::-1] if axis in centres]
    columns, legends = _columns({name: variable.isel(flips) for name, variable in kept.items()}, order, source)
    numbers, of_text = encode_names(without_nodata(columns, nodata, source))
    content = grid_content(numbers, legends | of_text)
    return replace(GridOptions(shape, spacing, origin).grid(), content=content)


def _axes_of(data: Dataset, source: str) -> dict[str, str]:
    """Find the x, y and z coordinates by the attribute `axis` of the CF conventions, or else by their names."""
    varying = [name for name in data.coords if data[name].ndim]
    names = [str(name) for name in dict.fromkeys([*data.dims, *varying])]
    named = {str(data[name].attrs["axis"]).lower(): name for name in names if "axis" in data[name].attrs}
    axes = RoleChoice(names).choose(AXES, named)
    for name in names:
        axis = _DEGREES.get(name.casefold()) or ("z" if _is_depth(data[name]) else None)
        if axis:
            axes.setdefault(axis, name)
    if len(axes) < 2:
        raise InputError(f"Its dimensions are {listing(names)}. Rename those of the grid to x, y and z.")
    if any(_is_in_degrees(data[name]) for name in axes.values()):
        warn(f"{source} is in longitude and latitude, which were taken as lengths. Project it for true distances.")
    return axes


def _is_in_degrees(coordinate: DataArray) -> bool:
    return str(coordinate.name).casefold() in _DEGREES or "degree" in str(coordinate.attrs.get("units"))


def _is_depth(coordinate: DataArray) -> bool:
    positive = str(coordinate.attrs.get("positive", "")).casefold()
    return positive == "down" or (positive != "up" and "depth" in heading_of(str(coordinate.name)).words)


def _unit_of(coordinate: DataArray) -> str | None:
    return heading_of(str(coordinate.attrs.get("units", coordinate.name))).unit


def _coordinate(given: DataArray, axis: str, unit: str | None) -> DataArray:
    """Return cell centres in `unit`. A dimension without coordinates has unit cells; a depth becomes an elevation."""
    if given.dtype.kind not in "iuf" or not np.isfinite(given.values).all():
        raise InputError(f"The coordinate {given.name!r} must hold finite numbers.")
    to_centre = 0.0 if given.name in given.coords else 0.5
    sign = -1 if axis == "z" and _is_depth(given) else 1
    values = given.astype(np.float64) + to_centre
    return values * scale_to(unit, _unit_of(given)) * sign


def _even(coordinate: DataArray) -> tuple[int, float, float, int]:
    """Return the count, size and lower edge of evenly spaced cells, and 1 if they ascend or -1 if they descend."""
    values = coordinate.values
    step = (values[-1] - values[0]) / (values.size - 1) if values.size > 1 else 1.0
    slack = _EVEN * abs(step)
    if (values == np.float32(values)).all():  # they were rounded to single precision
        slack += np.spacing(np.float32(np.abs(values).max()))
    deviations = values - values[0] - step * np.arange(values.size)
    if not step or np.abs(deviations).max() > slack:
        raise InputError(f"Its cells are not of one size along {coordinate.dims[0]!r}. Resample it in xarray first.")
    size = float(f"{abs(step):.10g}")
    lower_edge = float(f"{values.min() - size / 2:.13g}")
    return values.size, size, lower_edge, int(math.copysign(1, step))


def _columns(
    variables: dict[Hashable, DataArray], order: list[Hashable], source: str
) -> tuple[dict[str, NDArray], Legends]:
    """Flatten the variables with the last dimension of `order` fastest, and read rock names from CF flags."""
    columns: dict[str, NDArray] = {}
    legends: Legends = {}
    for name, variable in zip(distinct_names([*map(str, variables)]), variables.values(), strict=True):
        further = [dimension for dimension in variable.dims if dimension not in order]
        count = variable.sizes[further[0]] if further else 1
        values = variable.transpose(*further, *order).values.reshape(count, -1)
        if len(values) > 1 and not str(further[0]).casefold().startswith(("real", "member", "ensemble", "sim")):
            warn(f"{source}: the {len(values)} steps of {name!r} along {further[0]!r} were taken as realisations.")
        codes = np.ravel(variable.attrs.get("flag_values", ()))
        meanings = variable.attrs.get("flag_meanings", "").split()
        dtypes = {"U": np.dtype(str), "f": np.result_type(values.dtype, np.float32)}
        dtype = dtypes.get(values.dtype.kind, np.dtype(np.float64))
        for index, member in enumerate(values):
            key = member_name(name, index) if len(values) > 1 else name
            columns[key] = member.astype(dtype)
            if meanings and len(meanings) == codes.size:
                legends[key] = dict(zip(map(int, codes), meanings, strict=True))
    return columns, legends


def _from_centres(
    centres: dict[str, DataArray],
    variables: dict[Hashable, DataArray],
    order: list[Hashable],
    nodata: NoData,
    source: str,
) -> RegularGrid:
    """Build a rotated grid, whose coordinates each vary along several dimensions."""
    from ..tables.blocks.gridding import as_grid  # scipy is slow to import

    zeros = functools.reduce(operator.add, centres.values()) * 0  # with every dimension of the grid
    spread = [zeros + centres.get(axis, 0.5) for axis in AXES]
    points = np.column_stack([along.transpose(*order).values.ravel() for along in spread])
    columns, legends = _columns(variables, order, source)
    for name, legend in legends.items():
        columns[f"{name}_name"] = np.array([legend.get(code, "") for code in columns[name].tolist()], str)
    columns = without_nodata(columns, nodata, source)
    return as_grid(points, points * np.nan, columns, {}, None, lambda row: f"cell {row}")
