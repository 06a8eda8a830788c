"""Turning a table with coordinates into samples or a block model."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..core.content import Arrays, PointSet, RegularGrid
from ..core.errors import InputError, argument, listing, warn
from .assays import clean_assays
from .blocks import datamine
from .columns import Table, Wanted, warn_of_placeholders
from .options import ReadOptions
from .roles import AXES, SIZES
from .units import common_unit, heading_of

_VERTICAL = re.compile(r"z|elev\w*|rl|alt\w*|depth|tvd\w*|md|level|height|bench|cota|kote|tiefe|prof\w*")
_ROTATION = r"(rotation|rot|angle|azimuth|bearing|strike|plunge|dip)"
_STATED_ROTATION = re.compile(rf"\b{_ROTATION}\b[^\d\n]{{0,20}}[:=,;\t]\s*-?0*\.?0*[1-9]", re.IGNORECASE)
_PARENT_SIZE = re.compile(r"parent block size\W+" + r"([\d.]+)[\s,x]+" * 2 + r"([\d.]+)", re.IGNORECASE)


def with_coordinates(options: ReadOptions) -> Wanted:
    """Return the columns that a table of samples or blocks must have and may have."""
    named = dict(options.columns or {})
    if options.coordinates is not None:
        named |= dict(zip(AXES, [*options.coordinates, None], strict=False))
    given = list(filter(None, map(named.get, AXES)))
    usual = listing(given) if len(given) > 1 else "X, Y and Z, or Easting, Northing and Elevation"
    advice = "For columns with other names, pass " + argument("coordinates", ("x", "y", "z")) + "."
    return Wanted(
        needed=AXES,
        optional=SIZES if options.grid else (),
        named=named,
        what=f"the coordinates ({usual})",
        advice=advice,
        fewest=max(len(given), 2),
    )


def from_table(table: Table, options: ReadOptions, source: str) -> RegularGrid | PointSet:
    """Return samples, or a grid if `options.grid` is set. A sample's coordinate is 0 if it has no column."""
    if options.n_realisations or (options.frame and not options.grid):
        advice = " If they are the centres of blocks, pass " + argument("grid", True) + "." if options.frame else ""
        raise InputError(f"It holds points, so {', '.join(options.frame) or 'n_realisations'} cannot apply." + advice)
    named = with_coordinates(options).named
    known = {name.casefold() for name in table.columns}
    unknown = [name for name in named.values() if name and name.casefold() not in known]
    if unknown:
        raise InputError(f"It has no column {listing(unknown)}. It has {listing(table.columns, 20)}.")
    unit = common_unit(table.lengths(), options.length_unit)
    columns = table.others()
    points = _lengths(table, AXES, unit)
    sizes = _lengths(table, SIZES, unit)
    absent = np.isnan(points).all(axis=0)
    corner = datamine.stated_corner(columns) if options.grid else None
    placement = datamine.take_placement(columns, [table.roles.get(axis, "") for axis in AXES])
    if np.isnan(points[:, 2]).all() and "z" not in named:
        _warn_of_elevations(columns, source)
    has_only_letters = all(len(name) == 1 for role, name in table.roles.items() if role in AXES)
    for axis in "xy":
        if axis not in table.roles and axis not in named and not has_only_letters:
            advice = f"If it is among {listing(columns)}, pass " + argument("coordinates") + "."
            warn(f"{source} has no column of {axis}, which is 0. " + advice)
    clean_assays(columns, options.nodata, options.below_detection, source)
    if not options.grid:
        points[:, absent] = 0
        warn_of_placeholders(table, points, source)
        # With several columns none is active, so that a simulator asks and does not take the hole's number.
        active = next(iter(columns)) if len(columns) == 1 else None
        content = Arrays(columns, on_cells=False, active=active, roles=table.described())
        return PointSet(placement.to_world(points) if placement else points, content)

    from .blocks.gridding import as_grid  # scipy is slow to import

    if placement and options.frame.keys() & {"origin", "azimuth"}:
        raise InputError("It is a rotated Datamine model, which places itself. Leave out origin and azimuth.")
    middle = np.add(options.origin or (0, 0, 0), np.divide(options.spacing or (1, 1, 1), 2))
    frame = options.frame
    if placement:
        frame["azimuth"] = 0.0
    stated = _PARENT_SIZE.search("\n".join(table.titles))
    if stated and not np.isnan(sizes).any():
        parent_size = tuple(map(float, stated.groups()))
        frame = {"spacing": parent_size} | frame
    grid = as_grid(np.where(absent, middle, points), sizes, columns, frame, corner, table.where)
    grid = replace(grid, content=replace(grid.content, roles=table.described()))
    if placement:
        return grid.turned(placement.axes, placement.to_world(np.array(grid.origin)))
    if not grid.azimuth and options.azimuth is None:
        _warn_of_rotation(table, columns, source)
    return grid


def _lengths(table: Table, roles: tuple[str, ...], unit: str | None) -> NDArray[np.float64]:
    """Return a column for each role, in `unit`. It is NaN if the table has none."""
    blank = np.full(table.rows.size, np.nan)
    return np.column_stack([table.measured(role, unit) if role in table.roles else blank for role in roles])


def _warn_of_elevations(columns: Mapping[str, NDArray], source: str) -> None:
    numeric = [name for name, values in columns.items() if values.dtype.kind == "f"]
    hinted = [name for name in numeric if any(map(_VERTICAL.fullmatch, heading_of(name).words))]
    if hinted:
        warn(
            f"{source} has no column of elevations, so z is 0, and {listing(hinted)} was read as a value. If it is the "
            "elevation, pass " + argument("columns") + f"'z={hinted[0]}'. A depth must first be turned into one."
        )


def _warn_of_rotation(table: Table, columns: Mapping[str, NDArray], source: str) -> None:
    """Warn if the table mentions a rotation, since its centres may be in the model's local coordinates."""
    hinted = [line.strip("# ,") for line in table.titles if _STATED_ROTATION.search(line)]
    for name, values in columns.items():
        is_angle = any(re.fullmatch(rf"{_ROTATION}\d?", word) for word in heading_of(name).words)
        if is_angle and values.dtype.kind == "f" and values[0] and (values == values[0]).all():
            hinted.append(name)
    if hinted:
        warn(
            f"{source}: the blocks' centres line up with north, so the model was not rotated, though it has "
            f"{listing(hinted, 3)}. If the centres are local, export them in world coordinates."
        )
