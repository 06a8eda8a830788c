"""The geometry of a structured grid with bent layers, such as a stratigraphic grid."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkStaticCellLocator, vtkStructuredGrid

from ..core.geometry import Points, Shape, as_shape, expand

# An interval is cut into this many pieces for each cell side of its length, so a crossing of a face is placed to within
# an eighth of a typical cell. This and the limit on the pieces of one interval are judgements of accuracy against time.
_CUTS_A_CELL = 8
_MOST_CUTS = 4096


@dataclass(frozen=True)
class CurvilinearGeometry:
    """The cells of a structured grid, given its corner `points` and the number of them along each axis."""

    points: Points
    counts: Shape

    @property
    def shape(self) -> Shape:
        return as_shape(max(count - 1, 1) for count in self.counts)

    def bounds(self) -> Points:
        return np.array([self.points.min(axis=0), self.points.max(axis=0)])

    def into_layer(self, points: Points) -> Points:
        """Move points that share one x, y or z into a grid that is one cell thick and level in that coordinate."""
        points = points.copy()
        for axis in range(3):
            if self.shape[axis] != 1:
                continue
            faces = np.moveaxis(self._corners(), axis, 0).reshape(self.counts[axis], -1, 3)
            is_level = (np.ptp(faces, axis=1) == 0).all(axis=0)
            for level in np.flatnonzero(is_level):
                if np.unique(points[:, level]).size == 1:
                    points[:, level] = faces[:, 0, level].mean()
        return points

    def locate(self, points: Points) -> NDArray[np.int64]:
        corner = self.points[0]  # mine coordinates would swamp the locator's tolerances
        shifted = vtkPoints()
        shifted.SetData(numpy_to_vtk(self.points - corner, deep=True))
        grid = vtkStructuredGrid()
        grid.SetDimensions(*self.counts)
        grid.SetPoints(shifted)
        locator = vtkStaticCellLocator()
        locator.SetDataSet(grid)
        locator.BuildLocator()
        return np.array([locator.FindCell(point) for point in (points - corner).tolist()], np.int64)

    def at(self, indices: NDArray) -> Points:
        corners = np.moveaxis(self._corners(), -1, 0)
        columns = [ndimage.map_coordinates(coordinate, indices.T, order=1, mode="nearest") for coordinate in corners]
        return np.stack(columns, axis=1)

    def volumes(self) -> NDArray[np.float64]:
        """Return the cells' volumes, as sqrt(det(S S^T)) with the mean edge vectors of a cell as the rows of S.

        That is exact for a sheared box, and approximate for a cell with bent faces.
        """
        sides = []
        axes = [axis for axis in range(3) if self.counts[axis] > 1]
        for axis in axes:
            side = np.diff(self._corners(), axis=axis)
            for other in set(axes) - {axis}:
                side = (np.delete(side, 0, other) + np.delete(side, -1, other)) / 2
            sides.append(side)
        spans = np.stack(sides, axis=-2)
        squares = np.linalg.det(spans @ np.swapaxes(spans, -1, -2))
        return np.sqrt(np.abs(squares)).ravel(order="F")

    def cuts(self, starts: Points, ends: Points) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Cut segments into equal short pieces, and return the segment and the fraction along it of every cut.

        Crossings of bent faces are not computed. The pieces are short compared with the median shortest side of a cell.
        """
        sides = [np.linalg.norm(np.diff(self._corners(), axis=axis), axis=-1) for axis in range(3)]
        shortest = min(np.median(side[side > 0]) for side in sides if side.any())
        pieces = np.ceil(np.linalg.norm(ends - starts, axis=1) * _CUTS_A_CELL / shortest)
        pieces = np.clip(pieces, 1, _MOST_CUTS).astype(np.int64)
        segment, rank = expand(pieces - 1)
        return segment, (rank + 1) / pieces[segment]

    def _corners(self) -> NDArray[np.float64]:
        """Return the points as an (i, j, k, coordinate) array."""
        return self.points.reshape(*self.counts[::-1], 3).transpose(2, 1, 0, 3)
