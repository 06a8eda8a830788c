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
    axes: list[int]
    outline: NDArray[np.float64]
    holes: NDArray[np.float64]

    @classmethod
    def of(cls, geometry: Geometry, series: Series, pieces: HoleSegments | None) -> "Locator":
        axes = [0, 2 if series.kind == "plan" else 1]
        bounds = geometry.bounds()
        outline = corners_of(geometry)[[0, 1, 3, 2], :2]
        if series.kind == "plan":
            outline = np.column_stack([bounds[[0, 1, 1, 0], 0], bounds[[0, 0, 1, 1], 2]])
        points = np.empty((0, 3)) if pieces is None else pieces.ends[:: len(pieces) // _MOST_DOTS + 1, 0]
        return cls(series, axes, outline, points[((points >= bounds[0]) & (points <= bounds[1])).all(axis=1)][:, axes])

    @property
    def label(self) -> str:
        return "seen from\nthe south" if self.series.kind == "plan" else "in plan,\nnorth up"

    def line(self, position: float) -> NDArray[np.float64]:
        """Return the section's two ends on the map."""
        return self.series.to_world(self.series.extent * [1, 0], position)[:, self.axes]
