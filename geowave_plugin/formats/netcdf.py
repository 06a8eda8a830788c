"""Grids from xarray, and through it from NetCDF."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.content import GridOptions, RegularGrid
from ..core.errors import InputError, listing, warn
from ..core.files import optional, parsing
from ..core.records import member_name
from ..tables.assays import without_nodata
from ..tables.columns import distinct_names
from ..tables.legends import Legends, coded, on_grid
from ..tables.nodata import NoData
from ..tables.roles import AXES, RoleChoice
from ..tables.units import Length, common_unit, heading_of, scale_to

# The first bytes of the three classic NetCDF formats, and of HDF5, which NetCDF-4 uses.
STARTS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_DEGREES = {"lon": "x", "longitude": "x", "lat": "y", "latitude": "y"}
# A coordinate may be off an even spacing by this fraction of a cell. It is a judgement that allows for rounding.
_EVEN = 0.02


def is_xarray(given: Any) -> bool:
    """True for a Dataset or a DataArray."""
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


def from_xarray(data: Any, nodata: NoData, source: str) -> RegularGrid:
    """Convert an xarray object to a grid. Coordinates are cell centres, and one more dimension counts realisations."""
    data = data if hasattr(data, "data_vars") else data.to_dataset(name=data.name or "value")
    axes = _axes_of(data, source)
    spatial = list(dict.fromkeys(dimension for name in axes.values() for dimension in data[name].dims))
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
    memory.require(
        24 * sum(variable.size for variable in kept.values()), "Reading it", "Select part of it in xarray first."
    )
    unit = common_unit([Length(axis, name, _unit_of(data[name])) for axis, name in axes.items()], None)
    centres = {axis: _coordinate(data[name], axis, unit) for axis, name in axes.items()}
    if any(coordinate.ndim != 1 for coordinate in centres.values()):
        return _from_centres(centres, kept, spatial, nodata, source)

    frames = [_even(centres[axis]) if axis in centres else (1, 1.0, 0.0, 1) for axis in AXES]
    shape, spacing, origin, steps = zip(*frames, strict=True)
    flips = {centres[axis].dims[0]: slice(None, None, steps[AXES.index(axis)]) for axis in centres}
    order = [centres[axis].dims[0] for axis in AXES[::-1] if axis in centres]
    columns, legends = _columns({name: variable.isel(flips) for name, variable in kept.items()}, order, source)
    numbers, of_text = coded(without_nodata(columns, nodata, source))
    return replace(GridOptions(shape, spacing, origin).grid(), content=on_grid(numbers, legends | of_text))


def _axes_of(data: Any, source: str) -> dict[str, str]:
    """Find the x, y and z coordinates by the attribute `axis` of the CF conventions, or else by their names."""
    names = [str(name) for name in dict.fromkeys([*data.dims, *(n for n in data.coords if data[n].ndim)])]
    named = {str(data[name].attrs["axis"]).lower(): name for name in names if "axis" in data[name].attrs}
    axes = RoleChoice(names).choose(AXES, named)
    for name in names:
        axis = _DEGREES.get(name.casefold()) or ("z" if _is_depth(data[name]) else None)
        if axis:
            axes.setdefault(axis, name)
    if len(axes) < 2:
        raise InputError(f"Its dimensions are {listing(names)}. Rename those of the grid to x, y and z.")
    if any(name.casefold() in _DEGREES or "degree" in str(data[name].attrs.get("units")) for name in axes.values()):
        warn(f"{source} is in longitude and latitude, which were taken as lengths. Project it for true distances.")
    return axes


def _is_depth(coordinate: Any) -> bool:
    positive = str(coordinate.attrs.get("positive", "")).casefold()
    return positive == "down" or (positive != "up" and "depth" in heading_of(str(coordinate.name)).words)


def _unit_of(coordinate: Any) -> str | None:
    return heading_of(str(coordinate.attrs.get("units", coordinate.name))).unit


def _coordinate(given: Any, axis: str, unit: str | None) -> Any:
    """Return cell centres in `unit`. A dimension without coordinates has unit cells; a depth becomes an elevation."""
    if given.dtype.kind not in "iuf" or not np.isfinite(given.values).all():
        raise InputError(f"The coordinate {given.name!r} must hold finite numbers.")
    values = given.astype(np.float64) + 0.5 * (given.name not in given.coords)
    return values * scale_to(unit, _unit_of(given)) * (-1 if axis == "z" and _is_depth(given) else 1)


def _even(coordinate: Any) -> tuple[int, float, float, int]:
    """Return the count, size and lower edge of evenly spaced cells, and 1 if they ascend or -1 if they descend."""
    values = coordinate.values
    step = (values[-1] - values[0]) / (values.size - 1) if values.size > 1 else 1.0
    slack = _EVEN * abs(step) + np.spacing(np.float32(np.abs(values).max())) * (values == np.float32(values)).all()
    if not step or np.abs(values - values[0] - step * np.arange(values.size)).max() > slack:
        raise InputError(f"Its cells are not of one size along {coordinate.dims[0]!r}. Resample it in xarray first.")
    size = float(f"{abs(step):.10g}")
    return values.size, size, float(f"{values.min() - size / 2:.13g}"), int(math.copysign(1, step))


def _columns(variables: dict[Any, Any], order: list[Any], source: str) -> tuple[dict[str, NDArray], Legends]:
    """Flatten the variables with the last dimension of `order` fastest, and read rock names from CF flags."""
    columns: dict[str, NDArray] = {}
    legends: Legends = {}
    for name, variable in zip(distinct_names([*map(str, variables)]), variables.values(), strict=True):
        further = [dimension for dimension in variable.dims if dimension not in order]
        values = variable.transpose(*further, *order).values.reshape(variable.sizes[further[0]] if further else 1, -1)
        if len(values) > 1 and not str(further[0]).casefold().startswith(("real", "member", "ensemble", "sim")):
            warn(f"{source}: the {len(values)} steps of {name!r} along {further[0]!r} were taken as realisations.")
        codes = np.ravel(variable.attrs.get("flag_values", ()))
        meanings = variable.attrs.get("flag_meanings", "").split()
        for index, member in enumerate(values):
            key = member_name(name, index) if len(values) > 1 else name
            columns[key] = member.astype(
                {"U": str, "f": np.result_type(member.dtype, np.float32)}.get(member.dtype.kind, np.float64)
            )
            if meanings and len(meanings) == codes.size:
                legends[key] = dict(zip(map(int, codes), meanings, strict=True))
    return columns, legends


def _from_centres(
    centres: dict[str, Any], variables: dict[Any, Any], order: list[Any], nodata: NoData, source: str
) -> RegularGrid:
    """Build a rotated grid, whose coordinates each vary along several dimensions."""
    from ..tables.blocks.gridding import as_grid  # scipy is slow to import

    blank = sum(centres.values()) * 0
    points = np.column_stack([(blank + centres.get(axis, 0.5)).transpose(*order).values.ravel() for axis in AXES])
    columns, legends = _columns(variables, order, source)
    for name, legend in legends.items():
        columns[f"{name}_name"] = np.array([legend.get(code, "") for code in columns[name].tolist()], str)
    columns = without_nodata(columns, nodata, source)
    return as_grid(points, points * np.nan, columns, {}, None, lambda row: f"cell {row}")
