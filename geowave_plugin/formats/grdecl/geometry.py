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
    repeats, values = runs
    if repeats.sum() != count:
        raise InputError(f"{keyword} has {repeats.sum():,.0f} values, and should have {count:,}.")
    return np.repeat(values, repeats.astype(np.int64))


def take_geometry(
    keywords: dict[str, Runs], words: Mapping[str, list[str]], unit: RegularGrid, file: str
) -> tuple[RegularGrid, bool]:
    """Return the grid, and whether J must be reversed to make it right-handed.

    The keywords that describe the geometry are removed from `keywords`. `unit` is the grid of unit cubes that is
    returned if they do not describe equal boxes.
    """
    nx, ny, nz = unit.shape
    axes = keywords.pop("MAPAXES", None)
    if "MAP" in words.get("GRIDUNIT", ()):  # the corners are on the map already
        axes = None
    corners = None
    if "COORD" in keywords and "ZCORN" in keywords:
        n_pillars = (nx + 1) * (ny + 1)
        pillars = expanded("COORD", keywords.pop("COORD"), 6 * n_pillars).reshape(-1, 2, 3)
        depths = expanded("ZCORN", keywords.pop("ZCORN"), 8 * nx * ny * nz)
        corners = pillars[..., :2], depths.reshape(2 * nz, -1)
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
                directions = [(point - origin) / np.linalg.norm(point - origin) for point in (east, north)]
                plan = origin + plan @ directions
            boxes = _boxes(plan, depths, unit.shape)
            if boxes:
                return boxes
    warn(f"{file} does not give equal boxes, so its cells were read as unit ones in i, j, k.")
    return unit, False


def _scale(words: Mapping[str, list[str]], mapped: bool, file: str) -> float:
    """Return the factor from the grid's unit of length to the map's, which is the metre unless it is stated."""
    if words.get("GRIDUNIT"):
        grid_unit = words["GRIDUNIT"][0]
    elif "FIELD" in words:
        grid_unit = "FEET"
    else:
        grid_unit = "CM" if "LAB" in words else "METRES"
    map_unit = words["MAPUNITS"][0] if words.get("MAPUNITS") else "METRES"
    grid_metres = _METRES.get(grid_unit.removesuffix("S"))
    map_metres = _METRES.get(map_unit.removesuffix("S"))
    if grid_metres is None or map_metres is None:
        raise InputError(f"Its units are {grid_unit!r} and {map_unit!r}, and must be METRES, FEET or CM.")
    if not mapped and "MAPUNITS" not in words:
        if grid_metres != 1:
            inform(f"{file} is in {grid_unit.lower()}, and so is the grid.")
        return 1.0
    if grid_metres != map_metres:
        inform(f"{file}: lengths and depths were converted from {grid_unit.lower()} to the map's {map_unit.lower()}.")
    return grid_metres / map_metres


def _block_centred(keywords: dict[str, Runs], shape: Shape, file: str) -> tuple[NDArray, NDArray] | None:
    """Convert DX, DY, DZ and TOPS to the pillars and depths of a corner-point grid.

    If the blocks are not equal the result is None, and keywords with a value for every cell are kept as arrays.
    """
    nx, ny, nz = shape
    most = (nx + 1) * (ny + 1) * nz
    given = {}
    for name in keywords.keys() & set(_BLOCK_CENTRED):
        repeats, _ = keywords[name]
        given[name] = expanded(name, keywords[name], int(min(repeats.sum(), most)))
    sizes = [given.get(f"D{axis}", given.get(f"D{axis}V", np.array([np.nan]))) for axis in "XYZ"]
    tops = given["TOPS"] if "TOPS" in given else given.get("DEPTHZ", np.zeros(1))
    if all(along.size and np.allclose(along, along[0], 1e-6) for along in sizes) and tops.size:
        dx, dy, dz = (along[0] for along in sizes)
        layers = np.arange(tops.size) // (nx * ny) if "TOPS" in given else 0
        if np.allclose(tops, tops[0] + dz * layers, 0, _SLACK * dz):
            for name in given:
                del keywords[name]
            if not given.keys() & {"TOPS", "DEPTHZ"}:
                warn(f"{file} has no TOPS, so the top of the grid was put at a depth of 0.")
            plan = pillar_indices(shape)[:, None, :2] * np.array([dx, dy])
            return plan, _face_depths(tops[0], dz, nz)[:, None]
    for name in [name for name, values in given.items() if values.size != nx * ny * nz]:
        del keywords[name]
    return None


def pillar_indices(shape: Shape) -> NDArray[np.int64]:
    """Return the (i, j, 0) of every pillar, with i fastest."""
    nx, ny, _ = shape
    return places(np.arange((nx + 1) * (ny + 1)), (nx + 1, ny + 1, 1))


def _face_depths(top: float, thickness: float, n_layers: int) -> NDArray[np.float64]:
    """Return the depths of the top and the base of each layer in turn."""
    return top + thickness * ((np.arange(2 * n_layers) + 1) // 2)


def _boxes(plan: NDArray, depths: NDArray, shape: Shape) -> tuple[RegularGrid, bool] | None:
    """Return the regular grid that the corners form and whether it is mirrored, or None if they form none."""
    nx, ny, nz = shape
    steps = np.column_stack([np.ones(len(plan)), pillar_indices(shape)[:, :2]])
    first = plan[0, 0]
    across = (plan[nx, 0] - first) / nx
    along = (plan[-nx - 1, 0] - first) / ny
    off = np.abs(plan - (steps @ [first, across, along])[:, None]).max()
    noise = 2 * _SINGLE * np.abs(plan).max()
    if 1e-3 * noise < off < 2 * noise:  # the corners were rounded, so all of them are needed to place the grid
        shift, across, along = np.linalg.lstsq(steps, plan[:, 0] - first, rcond=None)[0]
        first = first + shift
        off = np.abs(plan - (steps @ [first, across, along])[:, None]).max()
    top = depths[0, 0]
    base = depths[-1, 0]
    dx = np.linalg.norm(across)
    dy = np.linalg.norm(along)
    dz = (base - top) / nz

    smaller_side = np.minimum(dx, dy)
    is_regular = off < max(_SLACK * smaller_side, min(noise, 0.25 * smaller_side))
    skew = abs(across @ along) / dx / dy - noise / np.minimum(dx * nx, dy * ny)
    off_level = np.abs(depths - _face_depths(top, dz, nz)[:, None]).max()
    unevenness = off_level - _SINGLE * np.abs(depths).max()
    if not (is_regular and skew < _SLACK and unevenness < _SLACK * dz and dz > 0):
        return None

    mirrored = bool(across[0] * along[1] < across[1] * along[0])
    j = ny if mirrored else 0  # of the pillar at the grid's corner
    is_exact = off <= 1e-3 * noise
    corner = plan[j * (nx + 1), 0] if is_exact else first + j * along
    azimuth = round(-math.degrees(math.atan2(across[1], across[0])), 6) % 360
    spacing = [float(f"{size:.9g}") for size in (dx, dy, dz)]
    options = GridOptions.of(shape=shape, spacing=spacing, origin=(*corner, 0 - base), azimuth=azimuth)
    return options.grid(), mirrored
