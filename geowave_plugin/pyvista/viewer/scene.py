"""What one viewport shows: sections, solid bodies and drillholes."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ...core.geometry import Geometry, Points
from ...core.hard_data import Samples
from . import meshes
from .layers import Layer, Palette

_INK = "#333333"


class Hit(NamedTuple):
    """A cell under the cursor, and the number of the section that shows it, if one does."""

    distance: float
    place: tuple[int, ...]
    section: int | None


def holes_mesh(samples: Samples, data: Any, palette: Palette) -> pv.PolyData:
    """Hard data as lines or points, with their RGB in the array `colour`."""
    segments = meshes.hole_segments(samples, data)
    values = samples.variable.values if segments is None else segments[2]
    known = ~np.isnan(values)
    if segments is None:
        mesh = pv.PolyData(np.asarray(samples.points)[known])
        mesh.point_data["colour"] = palette.paint(values[known])[:, :3]
    else:
        mesh = pv.line_segments_from_points(np.stack(segments[:2], axis=1)[known].reshape(-1, 3))
        mesh.cell_data["colour"] = palette.paint(values[known])[:, :3]
    return mesh


class Section:
    """A layer of cells as a texture on a sheet, so that its cost is that of the section and not of the grid."""

    def __init__(self, plotter: pv.Plotter, geometry: Geometry, even: bool, axis: int, index: int) -> None:
        self.geometry, self.axis, self.index = geometry, axis, index
        sizes = [geometry.shape[other] for other in meshes.across(axis)]
        self._knots = [np.array([0, size]) if even else np.arange(size + 1) for size in sizes]
        points = self._points()
        self._sheet, self._rim = meshes.sheet(points, self._knots), pv.lines_from_points(meshes.rim(points))
        self._texture = pv.Texture(np.zeros((sizes[1], sizes[0], 4), np.uint8))
        self._texture.interpolate = self._texture.mipmap = self._texture.repeat = False
        self.actor = plotter.add_mesh(self._sheet, texture=self._texture, color="white", lighting=False)
        plotter.add_mesh(self._rim, color=_INK, line_width=1.5, pickable=False)

    def move(self, index: int) -> None:
        """Stand through the centres of another layer."""
        self.index = index
        points = self._points()
        self._sheet.points, self._rim.points = points.reshape(-1, 3), meshes.rim(points)

    def paint(self, layer: Layer) -> None:
        """Take the colours of an array."""
        image = pv.wrap(self._texture.GetInput())
        image.active_scalars[:] = layer.section_colours(self.axis, self.index)  # type: ignore[index, union-attr]
        image.Modified()

    def place_of(self, quad: int, within: tuple[float, ...]) -> tuple[int, ...]:
        """The cell at a parametric position in one of the sheet's quadrilaterals."""
        place = [self.index] * 3
        counts = divmod(quad, self._knots[0].size - 1)[::-1]
        for axis, knots, count, share in zip(meshes.across(self.axis), self._knots, counts, within, strict=False):
            place[axis] = int(min(knots[count] + max(share, 0) * (knots[count + 1] - knots[count]), knots[-1] - 1))
        return tuple(place)

    def _points(self) -> Points:
        return meshes.sheet_points(self.geometry, self.axis, self.index, self._knots)


class Scene:
    """The active viewport of a plotter. All its sections and bodies show one layer."""

    def __init__(
        self,
        plotter: pv.Plotter,
        geometry: Geometry,
        even: bool,
        cuts: list[tuple[int, int]],
        holes: pv.PolyData | None,
    ) -> None:
        self.renderer, self.geometry = plotter.renderer, geometry
        self.sections = [Section(plotter, geometry, even, axis, index) for axis, index in cuts]
        self._bodies: list[tuple[pv.Actor, pv.PolyData]] = []
        self._picker = pv._vtk.vtkCellPicker()
        self._picker.SetTolerance(1e-6)
        self._picker.PickFromListOn()
        if min(geometry.shape) > 1:
            plotter.add_mesh(meshes.outline(geometry), color="#999999", pickable=False)
        if holes is not None and min(geometry.shape) > 1:
            _add_holes(plotter, holes)
        elif holes is not None:
            _add_marks(
                plotter, holes, 0.02 * np.ptp(geometry.bounds(), axis=0).max() * meshes.facing(geometry, cuts[0][0])
            )

    def frame(self) -> None:
        """Fill the viewport with the grid, leaving room for the title."""
        bounds = (self.geometry.bounds() * self.renderer.scale).T.ravel().tolist()
        self.renderer.ResetCameraScreenSpace(*bounds, 0.86)
        self.renderer.ResetCameraClippingRange()
        self.renderer.camera_set = True

    def show(self, layer: Layer, bodies: Collection[int]) -> None:
        """Show another array, with these of its codes as solids."""
        self.layer = layer
        for section in self.sections:
            section.paint(layer)
        for actor, _ in self._bodies:
            self.renderer.remove_actor(actor, reset_camera=False, render=False)
        self._bodies = []
        for code in set(bodies) & set(layer.palette.categories.codes if layer.palette.categories else ()):
            mesh = meshes.body(self.geometry, (layer.stored == code) & (True if layer.shown is None else layer.shown))
            if mesh.n_cells:
                actor = pv.Actor(pv.DataSetMapper(mesh))
                actor.mapper.scalar_visibility = False
                actor.prop.color = actor.prop.ambient_color = layer.palette.paint(np.array(float(code)))[:3].tolist()
                actor.prop.ambient, actor.prop.diffuse = 0.35, 0.75
                self.renderer.add_actor(actor, reset_camera=False, render=False)
                self._bodies.append((actor, mesh))

    def hit(self, x: int, y: int) -> Hit | None:
        """The nearest drawn cell at a pixel."""
        hits = []
        for number, section in enumerate(self.sections):
            if (distance := self._pick(section.actor, x, y)) is not None:
                place = section.place_of(self._picker.GetCellId(), self._picker.GetPCoords())
                if not np.isnan(self.layer.values(place)):
                    hits.append(Hit(distance, place, number))
        for actor, mesh in self._bodies:
            if (distance := self._pick(actor, x, y)) is not None:
                hits.append(Hit(distance, tuple(mesh.cell_data["place"][self._picker.GetCellId()].tolist()), None))
        return min(hits, key=lambda hit: hit.distance, default=None)

    def pixels_of_column(self, place: tuple[int, ...], axis: int) -> NDArray[np.float64]:
        """Where on the screen each cell's centre is, in the line of cells through a place."""
        indices = np.tile(np.add(place, 0.5), (self.geometry.shape[axis], 1))
        indices[:, axis] = np.arange(len(indices)) + 0.5
        return self.pixels_of(self.geometry.at(indices))

    def pixels_of(self, points: Points) -> NDArray[np.float64]:
        """Where on the screen points are."""
        camera, aspect = self.renderer.GetActiveCamera(), self.renderer.GetTiledAspectRatio()
        matrix = pv.array_from_vtkmatrix(camera.GetCompositeProjectionTransformMatrix(aspect, 0, 1))
        view = np.column_stack([points * self.renderer.scale, np.ones(len(points))]) @ matrix.T
        return self.renderer.GetOrigin() + (view[:, :2] / view[:, 3:] + 1) / 2 * self.renderer.GetSize()

    def _pick(self, actor: pv.Actor, x: int, y: int) -> float | None:
        self._picker.InitializePickList()
        self._picker.AddPickList(actor)
        if not self._picker.Pick(x, y, 0, self.renderer):
            return None
        return float(np.linalg.norm(np.subtract(self._picker.GetPickPosition(), self.renderer.camera.position)))


def _add_holes(plotter: pv.Plotter, mesh: pv.PolyData) -> None:
    """Tubes and balls, whose shading shows against a section of their own colour."""
    style: dict[str, Any] = {"line_width": 5, "point_size": 11, "ambient": 0.25, "pickable": False}
    plotter.add_mesh(
        mesh, scalars="colour", rgb=True, render_lines_as_tubes=True, render_points_as_spheres=True, **style
    )


def _add_marks(plotter: pv.Plotter, mesh: pv.PolyData, lift: Points) -> None:
    """Data on a map: marks with a black rim, lifted toward the viewer."""
    style: dict[str, Any] = {"lighting": False, "pickable": False}
    plotter.add_mesh(mesh.translate(lift), color="black", point_size=11, line_width=7, **style)
    plotter.add_mesh(mesh.translate(2 * lift), scalars="colour", rgb=True, point_size=7, line_width=3, **style)
