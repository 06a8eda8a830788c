"""The labels of a section: round numbers, coordinates, compass points, ticks, and which names have room."""

import math

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points

_COMPASS_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_SUFFIXES = (" E", " N", "")  # of a coordinate along x, y and z


def round_below(length: float, leading: tuple[float, ...] = (1, 2, 5)) -> float:
    """Return the largest number up to `length` that is one of `leading` times a power of ten."""
    power = 10.0 ** math.floor(math.log10(length) + 1e-9)
    return max(digit * power for digit in leading if digit * power <= length * (1 + 1e-9))


def spell_coordinate(value: float, precision: float = 1.0) -> str:
    """Format a coordinate in full, to a tenth of `precision` or better."""
    decimals = max(1 - math.floor(math.log10(precision)), 0)
    if precision == 1:
        decimals += 2
    return f"{round(value, decimals) + 0.0:.12g}"  # adding 0.0 turns -0 into 0


def compass(direction: Points, short: bool = False) -> str:
    """Return the nearest of the eight compass points to a direction."""
    azimuth = math.degrees(math.atan2(direction[0], direction[1]))
    name = _COMPASS_POINTS[round(azimuth / 45) % 8]
    if short:
        return "".join(word[0] for word in name.upper().split("-"))
    return name


def ticks(start: Points, end: Points, most: float, both: bool = False) -> list[tuple[float, str]]:
    """Return where a line passes round values of a coordinate, as fractions of its length, with their labels.

    A line that climbs is marked by elevation. With `both`, an oblique level line gets its easting and its northing.
    """
    run = end - start
    climbs = abs(run[2]) > 0.05 * np.linalg.norm(run)
    axis = 2 if climbs else int(np.abs(run[:2]).argmax())
    if not run[axis] or most < 1:
        return []
    step = round_below(2.2 * abs(run[axis]) / max(most, 2.2))
    low, high = sorted((start[axis] / step, end[axis] / step))
    other = 1 - axis  # the other horizontal axis, if the line is level
    is_oblique = not climbs and abs(run[other]) > 1e-6 * abs(run[axis])
    marks = []
    for value in step * np.arange(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1):
        fraction = (value - start[axis]) / run[axis]
        label = f"{value + 0.0:.12g}{_SUFFIXES[axis]}"
        if both and is_oblique:
            coordinate = start[other] + fraction * run[other]
            label += f"\n{spell_coordinate(coordinate, step / 10)}{_SUFFIXES[other]}"
        marks.append((float(fraction), label))
    return marks


def uncrowded(corners: NDArray, sizes: NDArray, most: int) -> list[int]:
    """Return the labels that overlap no earlier one that is kept, given their lower left corners and sizes."""
    kept: list[int] = []
    free = np.ones(len(corners), bool)
    while free.any() and len(kept) < most:
        first = int(free.argmax())
        kept.append(first)
        after = corners >= corners[first] + sizes[first]
        before = corners + sizes <= corners[first]
        free &= (after | before).any(axis=1)
    return kept
