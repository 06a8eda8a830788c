"""The small map that shows where a section lies."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Geometry
from .holes import HoleSegments
from .planes import Series, corners_of

_MOST_DOTS = 400  # The holes are thinned to this many points, which is enough for so small a map.


@dataclass(frozen=True)
class Locator:
    """A plan of the model, or for a level section a view from the south."""

    series: Series
    axes: list[int]  # the two world axes that the map shows
    outline: NDArray[np.float64]  # the four corners of the model
    holes: NDArray[np.float64]  # points along the holes

    @classmethod
    def of(cls, geometry: Geometry, series: Series, segments: HoleSegments | None) -> "Locator":
        bounds = geometry.bounds()
        if series.kind == "plan":
            axes = [0, 2]
            outline = np.column_stack([bounds[[0, 1, 1, 0], 0], bounds[[0, 0, 1, 1], 2]])
        else:
            axes = [0, 1]
            outline = corners_of(geometry)[[0, 1, 3, 2], :2]
        points = np.empty((0, 3))
        if segments is not None:
            stride = len(segments) // _MOST_DOTS + 1
            points = segments.ends[::stride, 0]
        inside = ((points >= bounds[0]) & (points <= bounds[1])).all(axis=1)
        return cls(series, axes, outline, points[inside][:, axes])

    @property
    def label(self) -> str:
        return "seen from\nthe south" if self.series.kind == "plan" else "in plan,\nnorth up"

    def line(self, position: float) -> NDArray[np.float64]:
        """Return the section's two ends on the map."""
        return self.series.to_world(self.series.extent * [1, 0], position)[:, self.axes]
