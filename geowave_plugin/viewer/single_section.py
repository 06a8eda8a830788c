"""The actors of the section mode: one plane, with the holes near it and the traces of surfaces."""

from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ..sections.holes import HoleSegments
from ..sections.planes import Series, trace_of
from . import meshes
from .arrays import Layer
from .inputs import HoleValues, Subject

# brown and red
GROUND = "#8B5A2B"
WIREFRAME = "#CC3311"
# Each kind of line is drawn this fraction of the section's size nearer the camera than the one under it. It is a
# safety margin: enough for the depth buffer to order them, and too little to see.
_LIFT = 1e-3


class FaceOn:
    """One section seen face on. It is drawn in world coordinates, so that meshes added by the user line up with it."""

    def __init__(self, plotter: pv.Plotter, subject: Subject) -> None:
        self._subject = subject
        self._renderer = plotter.renderer
        self.near: HoleSegments | None = None
        self._sheet = meshes.sheet(np.zeros((2, 2, 3)), [np.arange(2)] * 2)
        self._texture = pv.Texture(np.zeros((2, 2, 4), np.uint8))
        self._texture.interpolate = self._texture.mipmap = self._texture.repeat = False
        self.actors = [plotter.add_mesh(self._sheet, texture=self._texture, color="white", lighting=False)]
        styles: dict[str, dict[str, Any]] = {
            "rim": {"color": "#333333", "line_width": 1},
            "ground": {"color": GROUND, "line_width": 2.5},
            "wireframes": {"color": WIREFRAME, "line_width": 2},
            "trace": {"color": "#555555", "line_width": 1.5, "point_size": 4},
            "casing": {"color": "black", "line_width": 7, "point_size": 11},
            "values": {"line_width": 5, "point_size": 9},
        }
        self._meshes = {
            name: meshes.LiveMesh(self._renderer, lighting=False, **style) for name, style in styles.items()
        }
        self.actors += [each.actor for each in self._meshes.values()]

    def show(
        self, series: Series, position: float, layer: Layer, near: HoleSegments | None, values: HoleValues | None
    ) -> None:
        """Draw the plane at a position."""
        subject = self._subject
        scale = np.array(self._renderer.scale)
        self.near = near
        toward = np.cross(series.right * scale, series.up * scale)
        lift = toward / np.linalg.norm(toward) / scale * _LIFT * np.ptp(series.extent, axis=0).max()
        self._sheet.points = series.to_world(series.outline()[[0, 1, 3, 2]], position)
        picture = (
            layer.picture(subject.geometry, series, position) if subject.has_grid else np.zeros((2, 2, 4), np.uint8)
        )
        image = pv.ImageData(dimensions=(picture.shape[1], picture.shape[0], 1))
        image.point_data["colour"] = picture.reshape(-1, 4)
        self._texture.SetInputDataObject(image)

        flat: dict[str, NDArray] = {"rim": np.stack([series.outline(), np.roll(series.outline(), 1, axis=0)], axis=1)}
        for name, surfaces in {
            "ground": filter(None, [subject.ground]),
            "wireframes": subject.wireframes.values(),
        }.items():
            traces = [trace_of(each.points, each.triangles, series, position) for each in surfaces]
            flat[name] = series.clipped(np.concatenate([np.empty((0, 2, 2)), *traces]))
        flat["trace"] = np.empty((0, 2, 2)) if near is None else series.to_flat(near.ends, position)
        colours = values.colours(near) if values and near is not None else np.zeros((len(flat["trace"]), 4), np.uint8)
        flat["casing"] = flat["values"] = flat["trace"][known := colours[:, 3] > 0]
        for level, (name, mesh) in enumerate(self._meshes.items(), 1):
            as_points = level > 3 and near is not None and (near.are_points or (series.kind == "plan" and level > 4))
            ends = series.to_world(flat[name], position) + level * lift
            mesh.show(ends, as_points, colours[known] if name == "values" else None)
