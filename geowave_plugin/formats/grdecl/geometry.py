"""The grid of equal boxes that the keywords of a GRDECL file describe, by corner points or by block sizes."""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ...core.content import GridOptions, RegularGrid
from ...core.errors import InputError, inform, warn
from ...core.geometry import Shape, places

Runs = tuple[NDArray[np.float64], NDArray[np.float64]]
"""The values of a keyword in run-length form: the repeat counts, and the values."""

_METRES = {"METRE": 1.0, "METER": 1.0, "M": 1.0, "FEET": 0.3048, "FT": 0.3048, "CM": 0.01}
_BLOCK_CENTRED = ("DX", "DY", "DZ", "DXV", "DYV", "DZV", "TOPS", "DEPTHZ")
# Corners may be off a regular grid by this fraction of a cell. It is a judgement that allows for rounding.
_SLACK = 0.01
_SINGLE = 2.0**-23  # the relative step of single precision, in which binary grids hold their corners


def expanded(keyword: str, runs: Runs, count: int) -> NDArray[np.float64]:
    """Expand a keyword's repeat counts, after checking that they give `count` values."""
    if runs[0].sum() != count:
        raise InputError(f"{keyword} has {runs[0].sum():,.0f} values, and should have {count:,}.")
    return np.repeat(runs[1], runs[0].astype(np.int64))


def take_frame(
    keywords: dict[str, Runs], words: Mapping[str, list[str]], unit: RegularGrid, file: str
) -> tuple[RegularGrid, bool]:
    """Return the grid, and whether J must be reversed to make it right-handed.

    The keywords that describe the geometry are removed from `keywords`. `unit` is the grid of unit cubes that is
    returned if they do not describe equal boxes.
    """
    (nx, ny, nz) = unit.shape
    axes = keywords.pop("MAPAXES", None)
    axes = None if "MAP" in words.get("GRIDUNIT", ()) else axes  # the corners are then on the map already
    corners = None
    if "COORD" in keywords and "ZCORN" in keywords:
        pillars = expanded("COORD", keywords.pop("COORD"), 6 * (nx + 1) * (ny + 1)).reshape(-1, 2, 3)
        corners = pillars[..., :2], expanded("ZCORN", keywords.pop("ZCORN"), 8 * nx * ny * nz).reshape(2 * nz, -1)
    elif keywords.keys() & {"DX", "DXV", "TOPS"}:
        corners = _block_centred(keywords, unit.shape, file)
    else:
        return unit, False
    if corners is not None:
        with np.errstate(all="ignore"):
            scale = _scale(words, axes is not None, file)
            plan, depths = (lengths * scale for lengths in corners)
            if axes is not None:
                north, origin, east = expanded("MAPAXES", axes, 6).reshape(3, 2)
                plan = origin + plan @ [(point - origin) / np.linalg.norm(point - origin) for point in (east, north)]
            boxes = _boxes(plan, depths, unit.shape)
            if boxes:
                return boxes
    warn(f"{file} does not give equal boxes, so its cells were read as unit ones in i, j, k.")
    return unit, False


def _scale(words: Mapping[str, list[str]], mapped: bool, file: str) -> float:
    """Return the factor from the grid's unit of length to the map's, which is the metre unless it is stated."""
    usual = "FEET" if "FIELD" in words else "CM" if "LAB" in words else "METRES"
    grid_unit, map_unit = (
        next(iter(words.get(key, ())), default) for key, default in (("GRIDUNIT", usual), ("MAPUNITS", "METRES"))
    )
    lengths = [_METRES.get(name.removesuffix("S")) for name in (grid_unit, map_unit)]
    if lengths[0] is None or lengths[1] is None:
        raise InputError(f"Its units are {grid_unit!r} and {map_unit!r}, and must be METRES, FEET or CM.")
    if not mapped and "MAPUNITS" not in words:
        if lengths[0] != 1:
            inform(f"{file} is in {grid_unit.lower()}, and so is the grid.")
        return 1.0
    if lengths[0] != lengths[1]:
        inform(f"{file}: lengths and depths were converted from {grid_unit.lower()} to the map's {map_unit.lower()}.")
    return lengths[0] / lengths[1]


def _block_centred(keywords: dict[str, Runs], shape: Shape, file: str) -> tuple[NDArray, NDArray] | None:
    """Convert DX, DY, DZ and TOPS to the pillars and depths of a corner-point grid.

    If the blocks are not equal the result is None, and keywords with a value for every cell are kept as arrays.
    """
    nx, ny, nz = shape
    given = {}
    for name in keywords.keys() & set(_BLOCK_CENTRED):
        given[name] = expanded(name, keywords[name], int(min(keywords[name][0].sum(), (nx + 1) * (ny + 1) * nz)))
    sizes = [given.get(f"D{axis}", given.get(f"D{axis}V", np.array([np.nan]))) for axis in "XYZ"]
    tops = given["TOPS"] if "TOPS" in given else given.get("DEPTHZ", np.zeros(1))
    if all(along.size and np.allclose(along, along[0], 1e-6) for along in sizes) and tops.size:
        dx, dy, dz = (along[0] for along in sizes)
        layers = np.arange(tops.size) // (nx * ny) * ("TOPS" in given)
        if np.allclose(tops, tops[0] + dz * layers, 0, _SLACK * dz):
            for name in given:
                del keywords[name]
            if not given.keys() & {"TOPS", "DEPTHZ"}:
                warn(f"{file} has no TOPS, so the top of the grid was put at a depth of 0.")
            plan = places(np.arange((nx + 1) * (ny + 1)), (nx + 1, ny + 1, 1))[:, None, :2] * np.array([dx, dy])
            return plan, (tops[0] + dz * ((np.arange(2 * nz) + 1) // 2))[:, None]
    for name in [name for name, values in given.items() if values.size != nx * ny * nz]:
        del keywords[name]
    return None


def _boxes(plan: NDArray, depths: NDArray, shape: Shape) -> tuple[RegularGrid, bool] | None:
    """Return the regular grid that the corners form and whether it is mirrored, or None if they form none."""
    nx, ny, nz = shape
    steps = np.column_stack([np.ones(len(plan)), places(np.arange(len(plan)), (nx + 1, ny + 1, 1))[:, :2]])
    first = plan[0, 0]
    across = (plan[nx, 0] - first) / nx
    along = (plan[-nx - 1, 0] - first) / ny
    off = np.abs(plan - (steps @ [first, across, along])[:, None]).max()
    noise = 2 * _SINGLE * np.abs(plan).max()
    if 1e-3 * noise < off < 2 * noise:  # the corners were rounded, so all of them are needed to place the grid
        shift, across, along = np.linalg.lstsq(steps, plan[:, 0] - first, rcond=None)[0]
        first = first + shift
        off = np.abs(plan - (steps @ [first, across, along])[:, None]).max()
    sizes = np.array([np.linalg.norm(across), np.linalg.norm(along), (depths[-1, 0] - depths[0, 0]) / nz])
    layers = depths[0, 0] + sizes[2] * ((np.arange(2 * nz) + 1) // 2)
    skew = abs(across @ along) / sizes[0] / sizes[1] - noise / (sizes[:2] * (nx, ny)).min()
    uneven = np.abs(depths - layers[:, None]).max() - _SINGLE * np.abs(depths).max()
    level = off < max(_SLACK * sizes[:2].min(), min(noise, 0.25 * sizes[:2].min()))
    if not (level and skew < _SLACK and uneven < _SLACK * sizes[2] and sizes[2] > 0):
        return None
    mirrored = across[0] * along[1] < across[1] * along[0]
    corner = plan[-nx - 1 if mirrored else 0, 0] if off <= 1e-3 * noise else first + mirrored * ny * along
    azimuth = round(-math.degrees(math.atan2(across[1], across[0])), 6) % 360
    spacing = [float(f"{size:.9g}") for size in sizes]
    return GridOptions.of(
        shape=shape, spacing=spacing, origin=(*corner, 0 - depths[-1, 0]), azimuth=azimuth
    ).grid(), bool(mirrored)
