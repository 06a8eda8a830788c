"""Datasets as plain arrays: what files, generators and filters hand to the front ends."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, by
from .geometry import Points, Shape, azimuth_matrix
from .options import Integer
from .records import Record

Triple = tuple[float, float, float]

_MOST_ALONG_AXIS = 2**31 - 2  # VTK's extents are 32-bit


@dataclass(frozen=True)
class Arrays:
    """Arrays and records to put on a dataset, in place of the arrays and summary records in `replaces`."""

    arrays: Mapping[str, NDArray] = field(default_factory=dict)
    records: Mapping[str, Record] = field(default_factory=dict)
    on_cells: bool = True
    active: str | None = None
    replaces: Sequence[str] = ()


@dataclass(frozen=True)
class RegularGrid:
    """A block model, whose `origin` is its corner."""

    shape: Shape
    spacing: Triple = (1.0, 1.0, 1.0)
    origin: Triple = (0.0, 0.0, 0.0)
    azimuth: float = 0.0
    content: Arrays = field(default_factory=Arrays)

    @classmethod
    def checked(
        cls, shape: ArrayLike, spacing: ArrayLike = 1.0, origin: ArrayLike = 0.0, azimuth: float = 0.0
    ) -> "RegularGrid":
        """From a user's numbers, of which the z may be left out."""
        counts = [Integer(1, _MOST_ALONG_AXIS).clean(n) for n in np.ravel(np.array(shape, object))]
        if len(counts) not in (2, 3) or None in counts:
            raise InputError(f"shape must be two or three whole numbers of cells, each at least 1, not {shape!r}.")
        x, y, z = [count or 1 for count in [*counts, 1]][:3]
        if x * y * z >= 2**63:
            raise InputError(f"A grid of {by((x, y, z))} cells is more than VTK can count.")
        sizes = _triple("spacing", spacing, 1.0)
        if min(sizes) <= 0:
            raise InputError(f"spacing must be positive, not {spacing!r}.")
        if not isinstance(azimuth, int | float | np.number) or not np.isfinite(azimuth):
            raise InputError(f"azimuth must be a number of degrees clockwise from north, not {azimuth!r}.")
        return cls((x, y, z), sizes, _triple("origin", origin, 0.0), float(azimuth))

    @property
    def direction(self) -> NDArray[np.float64]:
        return azimuth_matrix(self.azimuth)


@dataclass(frozen=True)
class PointSet:
    """Samples. `lines` joins them in runs of so many, such as one for each drillhole."""

    points: Points
    content: Arrays
    lines: Sequence[int] = ()


def _triple(name: str, given: ArrayLike, last: float) -> Triple:
    try:
        numbers = np.array(given, np.float64)
    except (TypeError, ValueError):
        numbers = np.empty(0)
    if numbers.shape not in ((), (2,), (3,)) or not np.isfinite(numbers).all():
        raise InputError(f"{name} must be one, two or three finite numbers (x, y, z), not {given!r}.")
    x, y, z = [*numbers.tolist(), last][:3] if numbers.ndim else [float(numbers)] * 3
    return x, y, z
