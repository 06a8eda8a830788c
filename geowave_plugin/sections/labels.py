"""Round numbers and words for the margins of a section."""

import math

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points

_POINTS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")


def round_below(length: float, leading: tuple[float, ...] = (1, 2, 5)) -> float:
    """Return the largest number up to `length` that is one of `leading` times a power of ten."""
    power = 10.0 ** math.floor(math.log10(length) + 1e-9)
    return max(digit * power for digit in leading if digit * power <= length * (1 + 1e-9))


def spell_coordinate(value: float, precision: float = 1.0) -> str:
    """Format a coordinate in full, to a tenth of `precision` or better."""
    return f"{round(value, max(1 - math.floor(math.log10(precision)), 0) + 2 * (precision == 1)) + 0.0:.12g}"


def compass(direction: Points, short: bool = False) -> str:
    """Return the nearest of the eight compass points to a direction."""
    name = _POINTS[round(math.degrees(math.atan2(direction[0], direction[1])) / 45) % 8]
    return "".join(word[0] for word in name.upper().split("-")) if short else name


def ticks(start: Points, end: Points, most: float, both: bool = False) -> list[tuple[float, str]]:
    """Return where a line passes round values of a coordinate, as fractions of its length, with their labels.

    A line that climbs is marked by elevation. With `both`, an oblique level line gets its easting and its northing.
    """
    run = end - start
    axis = 2 if abs(run[2]) > 0.05 * np.linalg.norm(run) else int(np.abs(run[:2]).argmax())
    if not run[axis] or most < 1:
        return []
    step = round_below(2.2 * abs(run[axis]) / max(most, 2.2))
    low, high = sorted((start[axis] / step, end[axis] / step))
    marks = []
    for value in step * np.arange(math.ceil(low - 1e-9), math.floor(high + 1e-9) + 1):
        share = (value - start[axis]) / run[axis]
        label = f"{value + 0.0:.12g}" + (" E", " N", "")[axis]
        if both and axis < 2 and abs(run[1 - axis]) > 1e-6 * abs(run[axis]):
            label += f"\n{spell_coordinate(start[1 - axis] + share * run[1 - axis], step / 10)} {'NE'[axis]}"
        marks.append((float(share), label))
    return marks


def uncrowded(corners: NDArray, sizes: NDArray, most: int) -> list[int]:
    """Return the labels that overlap no earlier one that is kept, given their lower left corners and sizes."""
    kept: list[int] = []
    free = np.ones(len(corners), bool)
    while free.any() and len(kept) < most:
        first = int(free.argmax())
        kept.append(first)
        free &= ((corners >= corners[first] + sizes[first]) | (corners + sizes <= corners[first])).any(axis=1)
    return kept
