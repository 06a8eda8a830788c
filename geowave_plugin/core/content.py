"""Datasets as plain arrays: what files, generators and filters hand to the front ends."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from .errors import InputError, by
from .geometry import Points, Shape, as_shape, azimuth_matrix
from .option_types import Real, Size, Vector
from .options import Options, option
from .records import Record

Triple = tuple[float, float, float]

GHOSTS = "vtkGhostType"  # VTK's cell array of flags
HIDDEN = 32  # its flag for a cell that is not drawn
GRIDS = ("vtkImageData", "vtkRectilinearGrid", "vtkStructuredGrid")  # the VTK classes of a block model
HOLE_ARRAYS = ("hole", "from", "to")  # the arrays that desurveyed intervals have besides their values
LAYER_ARRAY = "layer"  # the array that names the solid of each face in a DXF file

SHAPE = Size(2**31 - 2, fewest=2)  # VTK's extents are 32-bit
SPACING = Vector(1.0, positive=True)
ORIGIN = Vector(0.0)


@dataclass(frozen=True)
class Arrays:
    """Arrays and records to put on a dataset, in place of the arrays and summary records in `replaces`."""

    arrays: Mapping[str, NDArray] = field(default_factory=dict)
    records: Mapping[str, Record] = field(default_factory=dict)
    on_cells: bool = True
    active: str | None = None
    replaces: Sequence[str] = ()
    roles: Mapping[str, str] = field(default_factory=dict)  # what the other columns of a table served as


@dataclass(frozen=True)
class RegularGrid:
    """A block model, whose `origin` is its corner."""

    shape: Shape
    spacing: Triple = (1.0, 1.0, 1.0)
    origin: Triple = (0.0, 0.0, 0.0)
    azimuth: float = 0.0
    content: Arrays = field(default_factory=Arrays)
    tilted_axes: NDArray[np.float64] | None = None  # as columns, in place of the azimuth

    @property
    def direction(self) -> NDArray[np.float64]:
        return azimuth_matrix(self.azimuth) if self.tilted_axes is None else self.tilted_axes

    def turned(self, axes: NDArray[np.float64], origin: NDArray[np.float64]) -> "RegularGrid":
        """Return the grid with these axes, given as columns, and this corner."""
        azimuth = round(math.degrees(math.atan2(axes[0, 1], axes[1, 1])), 9) % 360
        x, y, z = origin.tolist()
        upright = np.allclose(axes, azimuth_matrix(azimuth), atol=1e-6)
        return replace(self, origin=(x, y, z), azimuth=azimuth, tilted_axes=None if upright else axes)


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
        """Return the block model, without arrays."""
        shape = as_shape([*self.shape, 1][:3])
        if math.prod(shape) >= 2**63:
            raise InputError(f"A grid of {by(shape)} cells is more than VTK can count.")
        return RegularGrid(shape, self.spacing, self.origin, self.azimuth)


@dataclass(frozen=True)
class PointSet:
    """Samples, drillholes or a wireframe.

    `lines` gives the number of consecutive points in each polyline, such as a drillhole or an interval. With
    `triangles`, the points are the vertices of a wireframe.
    """

    points: Points
    content: Arrays
    lines: Sequence[int] = ()
    triangles: NDArray[np.integer] | None = None
