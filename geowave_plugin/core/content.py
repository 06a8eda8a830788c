"""Datasets as plain arrays: what files, generators and filters hand to the front ends."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, by
from .geometry import Points, Shape, as_shape, azimuth_matrix
from .kinds import Real, Size, Vector
from .options import Options, option
from .records import Record

Triple = tuple[float, float, float]

GHOSTS, HIDDEN = "vtkGhostType", 32  # VTK's cell array, and its flag for a cell that is not drawn
HOLE_ARRAYS = ("hole", "from", "to")  # that desurveyed intervals have beside their values
HOLE_NAME = re.compile(r"(hole|drillhole|borehole|well|dh|bh)[ _]?(id|name|no|number)?", re.IGNORECASE)
LAYER_ARRAY = "layer"  # that names the solid to which each face of a DXF file belongs

SHAPE = Size(2**31 - 2, fewest=2)  # VTK's extents are 32-bit
SPACING, ORIGIN = Vector(1.0, positive=True), Vector(0.0)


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

    @property
    def direction(self) -> NDArray[np.float64]:
        return azimuth_matrix(self.azimuth)


@dataclass(frozen=True)
class GridOptions(Options):
    """A user's description of a block model."""

    shape: tuple[int, ...] = option(
        (40, 40, 40), SHAPE, "Cells along x, y and z, or x and y for a model one cell thick."
    )
    spacing: Triple = option((1.0, 1.0, 1.0), SPACING, "The size of a cell along each axis, in world units.")
    origin: Triple = option(
        (0.0, 0.0, 0.0), ORIGIN, "The grid's corner, about which it turns. GSLIB's xmn is half a cell further in."
    )
    azimuth: float = option(0.0, Real(), "Where the grid's y axis points, in degrees clockwise from north.")

    def grid(self) -> RegularGrid:
        """The empty model."""
        shape = as_shape([*self.shape, 1][:3])
        if math.prod(shape) >= 2**63:
            raise InputError(f"A grid of {by(shape)} cells is more than VTK can count.")
        return RegularGrid(shape, self.spacing, self.origin, self.azimuth)


@dataclass(frozen=True)
class PointSet:
    """Samples. `lines` joins them in runs of so many, such as one for each drillhole or interval.

    With `triangles`, they are the corners of a wireframe.
    """

    points: Points
    content: Arrays
    lines: Sequence[int] = ()
    triangles: NDArray[np.integer] | None = None
