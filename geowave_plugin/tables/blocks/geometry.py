"""Inferring a block model's origin, spacing and azimuth from the centres of its blocks."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...core.content import GridOptions, RegularGrid
from ...core.errors import InputError, argument, by
from ...core.geometry import Points, azimuth_matrix

REGULARISE = "An irregular model cannot be read. Sub-blocked ones can, if every block has its size along x, y and z."
# A centre may be off by this fraction of a block. It is a judgement that allows for rounded coordinates.
_SLACK = 0.02
# The azimuth is first estimated from at most this many columns of blocks, a judgement that limits the time.
_SAMPLE = 20_000

Where = Callable[[int], str]
"""A function that names a table's row in a message, given its index."""


def find_grid(points: Points, given: dict[str, Any], where: Where) -> tuple[RegularGrid, NDArray[np.int64]]:
    """Return the grid whose cell centres are `points`, and the (i, j, k) of every point.

    `given` may hold the shape, origin, azimuth and spacing. A spacing of NaN along an axis is inferred.
    """
    sizes = np.array(given.get("spacing", [np.nan] * 3), np.float64)
    if "azimuth" in given:
        azimuths = [given["azimuth"]]
    else:  # unless sizes say otherwise, a grid turned by 45 degrees would pass for a finer one with gaps
        turn = _rough_azimuth(points)
        azimuths = [turn, 0.0] if np.isnan(sizes[:2]).all() else [0.0, turn, turn - math.copysign(90, turn)]
    problems = {}
    for azimuth in dict.fromkeys(azimuths):
        try:
            return _grid_at(azimuth, points, sizes, given, where)
        except InputError as problem:
            problems[azimuth] = problem
    raise problems.get(0.0) or problems[azimuths[0]]


def find_parents(
    points: Points, sizes: Points, parent: NDArray, given: dict[str, Any], corner: NDArray | None, where: Where
) -> tuple[RegularGrid, NDArray[np.int64], NDArray[np.float64]]:
    """Return the grid of parent blocks, and every sub-block's parent (i, j, k) and fraction of its volume."""
    if np.isnan(sizes).any():
        raise InputError(f"Its blocks differ in size. {REGULARISE}")
    whole = np.flatnonzero((np.abs(sizes / parent - 1) < _SLACK).all(axis=1))
    azimuth = given.get("azimuth")
    anchor = given.get("origin", corner)
    if whole.size and (azimuth is None or anchor is None):
        frame = {"spacing": parent}
        if azimuth is not None:
            frame["azimuth"] = azimuth
        parent_grid = find_grid(points[whole], frame, lambda row: where(int(whole[row])))[0]
        azimuth = parent_grid.azimuth
        anchor = parent_grid.origin if anchor is None else anchor
    axes = azimuth_matrix(azimuth or 0.0)
    if anchor is None:  # along each axis, the largest blocks start where a parent does
        starts = points @ axes - sizes / 2
        is_largest = sizes >= sizes.max(axis=0)
        anchor = axes @ np.where(is_largest, starts, np.inf).min(axis=0)
    local = (points - anchor) @ axes / parent
    indices = np.floor(local.clip(-(2**31), 2**31)).astype(np.int64)
    reach = np.abs(local - indices - 0.5) + sizes / parent / 2  # from the parent's centre, in parents
    astride = (reach > 0.5 + _SLACK).any(axis=1)
    if astride.any():
        raise InputError(
            f"The block of {where(int(astride.argmax()))} lies in more than one parent block of "
            f"{' x '.join(f'{size:g}' for size in parent)}. Give the parents' "
            + argument("spacing")
            + ", "
            + argument("origin")
            + " and any "
            + argument("azimuth")
            + "."
        )
    first = np.zeros(3, np.int64) if "origin" in given else indices.min(axis=0)
    indices = indices - first
    origin = anchor + axes @ (first * parent)
    grid = _grid_of(indices, origin, parent, azimuth or 0.0, given, where)
    return grid, indices, (sizes / parent).prod(axis=1)


def _grid_of(
    indices: NDArray, corner: NDArray, spacing: NDArray, azimuth: float, given: dict[str, Any], where: Where
) -> RegularGrid:
    shape = (*given["shape"], 1)[:3] if "shape" in given else tuple(indices.max(axis=0) + 1)
    outside = ((indices < 0) | (indices >= shape)).any(axis=1)
    if outside.any():
        raise InputError(f"The block of {where(int(outside.argmax()))} lies outside the grid of {by(shape)} cells.")
    origin = [float(f"{coordinate:.13g}") for coordinate in corner]
    return GridOptions.of(shape=shape, spacing=tuple(spacing), origin=origin, azimuth=azimuth % 360).grid()


def _grid_at(
    azimuth: float, points: Points, sizes: NDArray, given: dict[str, Any], where: Where
) -> tuple[RegularGrid, NDArray[np.int64]]:
    """Fit a grid with this azimuth to the centres, and raise an InputError if any centre is off it."""
    anchor = np.array(given.get("origin", points[0]))

    def along_axes() -> list[NDArray]:
        return list(((points - anchor) @ azimuth_matrix(azimuth)).T)

    noise_in_plan = 2 * _SLACK * _typical_step(points) if azimuth % 90 else 0.0
    noise = [noise_in_plan, noise_in_plan, 0.0]
    indices = np.column_stack(list(map(_block_indices, along_axes(), sizes, noise)))
    if azimuth % 90 and "azimuth" not in given:
        azimuth = _refined_azimuth(azimuth, points, indices)
    corner = np.zeros(3)
    spacing = sizes.copy()
    for axis, (along, axis_indices) in enumerate(zip(along_axes(), indices.T, strict=True)):
        if np.isnan(sizes[axis]):
            spacing[axis] = _fitted_size(axis_indices, along)
        if "origin" in given:
            axis_indices[:] = np.round(along / spacing[axis] - 0.5).clip(-1, 2**31)
        else:
            corner[axis] = np.median(along - (axis_indices + 0.5) * spacing[axis])
        in_blocks = (along - corner[axis]) / spacing[axis]
        off = np.abs(in_blocks - axis_indices - 0.5) > _SLACK
        if off.any():
            counted_from = " from the given origin" if "origin" in given else ""
            raise InputError(
                f"The {'xyz'[axis]} of {where(int(off.argmax()))} is not a centre of blocks of size "
                f"{spacing[axis]:.6g}{counted_from}. {REGULARISE}"
            )
    for axis in np.flatnonzero(np.isnan(sizes)).tolist():
        _require_one_size(indices, axis, spacing[axis])
    origin = anchor + azimuth_matrix(azimuth) @ corner
    return _grid_of(indices, origin, spacing, azimuth, given, where), indices


def _fitted_size(indices: NDArray, along: NDArray) -> float:
    """Return the slope of the coordinates on the block numbers, or 1 if the model is one block thick."""
    if not indices.any():
        return 1.0
    slope = np.cov(indices, along)[0, 1] / indices.var(ddof=1)
    return float(f"{slope:.10g}")


def _neighbour_offsets(points: Points) -> Points:
    """Return the vectors in plan from a sample of the columns of blocks to their nearest neighbours."""
    distinct = np.unique(points[:, 0] + 1j * points[:, 1])  # complex numbers sort faster than rows
    plan = distinct.view(np.float64).reshape(-1, 2)
    if len(plan) < 2:
        return np.zeros((1, 2))
    some = plan[:: len(plan) // _SAMPLE + 1]
    _, nearest = cKDTree(plan).query(some, 2)  # the first is the column itself
    return plan[nearest[:, 1]] - some


def _typical_step(points: Points) -> float:
    return float(np.median(np.hypot(*_neighbour_offsets(points).T)))


def _rough_azimuth(points: Points) -> float:
    """Return the azimuth, within 45 degrees of north, along which most neighbouring blocks line up.

    The directions are multiplied by four before they are averaged, so that all four sides of a block agree.
    """
    fourfold = np.exp(4j * np.arctan2(*_neighbour_offsets(points).T))
    from_mean = np.angle(fourfold * np.conj(fourfold.mean()))
    agreeing = fourfold[np.abs(from_mean) < 0.2]
    turn = math.degrees(np.angle(agreeing.mean())) / 4 if agreeing.size else 0.0
    return turn if abs(turn) > 1e-4 else 0.0


def _refined_azimuth(azimuth: float, points: Points, indices: NDArray) -> float:
    """Refine the azimuth by least squares over all blocks, and round it to the precision of the coordinates."""
    places = indices[:, :2] - indices[:, :2].mean(axis=0)
    local = ((points - points.mean(axis=0)) @ azimuth_matrix(azimuth))[:, :2]
    steps = np.linalg.lstsq(places, local, rcond=None)[0]  # from one block to the next along i, and along j
    lengths = np.linalg.norm(steps, axis=1)
    spans = np.ptp(places, axis=0)
    extents = spans * lengths
    sine = -steps[0, 1] / lengths[0] if extents[0] > extents[1] else steps[1, 0] / lengths[1]
    exact = azimuth + math.degrees(math.asin(sine))
    largest_residual = np.abs(local - places @ steps).max()
    uncertainty = math.degrees(largest_residual / (spans @ lengths)) + 1e-9
    roundings = (round(exact, digits) for digits in range(11))
    return next(rounded for rounded in roundings if abs(rounded - exact) <= uncertainty)


def _block_indices(along: NDArray, size: float, noise: float) -> NDArray[np.int64]:
    """Number the blocks along one axis from 0, gap by gap, so that the error of a rounded size does not add up."""
    distinct, inverse = np.unique(along, return_inverse=True)
    gaps = np.diff(distinct)
    real = gaps > max(noise, 1e-6 * (distinct[-1] - distinct[0]), 1e-9)
    if np.isnan(size) and real.any():
        size = np.median(gaps[real & (gaps < 1.4 * gaps[real].min())])
    steps = np.where(real, np.round(gaps / size), 0).clip(0, 2**31)
    return np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)[inverse]


def _require_one_size(indices: NDArray, axis: int, size: float) -> None:
    """Raise an InputError if the gaps between centres suggest blocks of several sizes.

    When the table states no sizes, whole blocks among sub-blocks would otherwise pass for small blocks with gaps.
    """
    others = np.delete(indices, axis, axis=1)
    order = np.lexsort((indices[:, axis], *others.T))
    along = indices[order, axis]
    in_row = ~np.diff(others[order], axis=0).any(axis=1)
    touching = in_row & (np.diff(along) == 1)
    apart = in_row & (np.diff(along) > 1)
    lone = along[1:-1][apart[:-1] & apart[1:]]
    enough = lone.size >= 8 and np.unique(lone).size >= 3
    in_step = enough and np.gcd.reduce(lone - lone[0]) >= 3
    if in_step or (apart.any() and not touching.any()):
        raise InputError(
            f"Along {'xyz'[axis]}, its centres lie on a spacing of {size:.6g}, and the gaps between them suggest "
            f"larger blocks. {REGULARISE} If all are of one size, give it with " + argument("spacing") + "."
        )
