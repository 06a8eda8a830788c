"""A single section seen face on, with the holes near it and the traces of surfaces."""

from collections.abc import Iterable
from functools import partial

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ..core.geometry import Points
from ..domains.steps.wireframes import Wireframe
from ..sections.holes import HoleSegments
from ..sections.planes import Series, trace_of
from . import meshes
from .arrays import ColouredArray
from .inputs import HoleValues, Inputs, hole_colours

GROUND = "#8B5A2B"  # brown
WIREFRAME = "#CC3311"  # red
# Each kind of line is drawn this fraction of the section's size nearer the camera than the one under it. It is a
# safety margin: enough for the depth buffer to order them, and too little to see.
_LIFT = 1e-3


class SingleSection:
    """The actors of one section. It is drawn in world coordinates, so that meshes added by the user line up with it."""

    def __init__(self, plotter: pv.Plotter, inputs: Inputs) -> None:
        self._inputs = inputs
        self._renderer = plotter.renderer
        self.near: HoleSegments | None = None  # the parts of the holes that are within the corridor
        self._sheet = meshes.sheet(np.zeros((2, 2, 3)), [np.arange(2)] * 2)
        self._texture = meshes.blank_texture(2, 2)
        sheet_actor = plotter.add_mesh(self._sheet, texture=self._texture, color="white", lighting=False)
        unlit = partial(meshes.LiveMesh, self._renderer, lighting=False)
        self._rim = unlit(color="#333333", line_width=1)
        self._ground = unlit(color=GROUND, line_width=2.5)
        self._wireframes = unlit(color=WIREFRAME, line_width=2)
        self._hole_traces = unlit(color="#555555", line_width=1.5, point_size=4)
        self._value_borders = unlit(color="black", line_width=7, point_size=11)
        self._values = unlit(line_width=5, point_size=9)
        lines = (self._rim, self._ground, self._wireframes, self._hole_traces, self._value_borders, self._values)
        self.actors = [sheet_actor, *(each.actor for each in lines)]

    def show(
        self,
        series: Series,
        position: float,
        array: ColouredArray,
        near: HoleSegments | None,
        values: HoleValues | None,
    ) -> None:
        """Draw the plane at a position."""
        self.near = near
        self._show_blocks(series, position, array)
        scale = np.array(self._renderer.scale)
        toward = np.cross(series.right * scale, series.up * scale)
        lift = toward / np.linalg.norm(toward) / scale * _LIFT * np.ptp(series.extent, axis=0).max()

        def lifted(flat: NDArray, level: int) -> Points:
            return series.to_world(flat, position) + level * lift

        outline = series.outline()
        rim = np.stack([outline, np.roll(outline, 1, axis=0)], axis=1)
        ground = _traces([self._inputs.ground] if self._inputs.ground else [], series, position)
        wireframes = _traces(self._inputs.wireframes.values(), series, position)
        self._rim.show(lifted(rim, 1))
        self._ground.show(lifted(ground, 2))
        self._wireframes.show(lifted(wireframes, 3))
        if near is None:
            return
        holes = series.to_flat(near.ends, position)
        colours = hole_colours(near, values)
        known = colours[:, 3] > 0
        values_as_points = near.are_points or series.kind == "plan"
        self._hole_traces.show(lifted(holes, 4), near.are_points)
        self._value_borders.show(lifted(holes[known], 5), values_as_points)
        self._values.show(lifted(holes[known], 6), values_as_points, colours[known])

    def _show_blocks(self, series: Series, position: float, array: ColouredArray) -> None:
        self._sheet.points = series.to_world(series.outline()[[0, 1, 3, 2]], position)
        if self._inputs.has_grid:
            picture = array.picture(self._inputs.geometry, series, position)
        else:
            picture = np.zeros((2, 2, 4), np.uint8)
        image = pv.ImageData(dimensions=(picture.shape[1], picture.shape[0], 1))
        image.point_data["colour"] = picture.reshape(-1, 4)
        self._texture.SetInputDataObject(image)


def _traces(surfaces: Iterable[Wireframe], series: Series, position: float) -> NDArray[np.float64]:
    """Return the (u, v) of the segments along which the surfaces meet the section."""
    traces = [trace_of(surface.points, surface.triangles, series, position) for surface in surfaces]
    return series.clipped(np.concatenate([np.empty((0, 2, 2)), *traces]))
