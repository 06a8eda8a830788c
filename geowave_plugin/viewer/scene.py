"""What one viewport shows: sections, solid bodies and drillholes."""

from collections.abc import Collection
from typing import Any, NamedTuple

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ..core.geometry import Geometry, Points
from ..sections.holes import HoleSegments
from . import meshes
from .arrays import Layer
from .inputs import HoleValues, Subject
from .single_section import GROUND, WIREFRAME, FaceOn

_INK = "#333333"


class Hit(NamedTuple):
    """A cell under the cursor, and the number of the section that shows it, if one does."""

    distance: float
    place: tuple[int, ...]
    section: int | None


class Section:
    """A layer of cells as a texture on a sheet, so that its cost is that of the section and not of the grid."""

    def __init__(self, plotter: pv.Plotter, geometry: Geometry, even: bool, axis: int, index: int) -> None:
        self.geometry = geometry
        self.axis = axis
        self.index = index
        sizes = [geometry.shape[other] for other in meshes.across(axis)]
        self._knots = [np.array([0, size]) if even else np.arange(size + 1) for size in sizes]
        points = self._points()
        self._sheet = meshes.sheet(points, self._knots)
        self._rim = pv.lines_from_points(meshes.rim(points))
        self._texture = pv.Texture(np.zeros((sizes[1], sizes[0], 4), np.uint8))
        self._texture.interpolate = self._texture.mipmap = self._texture.repeat = False
        self.actor = plotter.add_mesh(self._sheet, texture=self._texture, color="white", lighting=False)
        self.rim_actor = plotter.add_mesh(self._rim, color=_INK, line_width=1.5, pickable=False)

    def move(self, index: int) -> None:
        """Move the section so that it passes through the centres of another layer of cells."""
        self.index = index
        points = self._points()
        self._sheet.points, self._rim.points = points.reshape(-1, 3), meshes.rim(points)

    def paint(self, layer: Layer) -> None:
        """Colour the section by an array."""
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

    def __init__(self, plotter: pv.Plotter, subject: Subject, cuts: list[tuple[int, int]]) -> None:
        self.renderer = plotter.renderer
        self.geometry = subject.geometry
        self._subject = subject
        self.sections = [Section(plotter, self.geometry, subject.is_even, axis, index) for axis, index in cuts]
        self.face_on = FaceOn(plotter, subject)
        self._is_face_on = False
        self.holes: HoleSegments | None = None  # as they are drawn
        self._bodies: list[tuple[pv.Actor, pv.PolyData]] = []
        self._picker = pv._vtk.vtkCellPicker()
        self._picker.SetTolerance(1e-6)
        self._picker.PickFromListOn()
        self._actors = [actor for each in self.sections for actor in (each.actor, each.rim_actor)]
        self._lift = np.zeros(3)
        if min(self.geometry.shape) > 1:  # tubes and balls, whose shading shows against a section of their own colour
            self._actors.append(plotter.add_mesh(meshes.outline(self.geometry), color="#999999", pickable=False))
            rounded = {"render_lines_as_tubes": True, "render_points_as_spheres": True, "ambient": 0.25}
            styles: list[dict[str, Any]] = [
                {"color": "#999999", "lighting": False},
                {"line_width": 5, "point_size": 11, **rounded},
            ]
        else:  # marks with a black rim, lifted toward the viewer
            self._lift = 0.02 * np.ptp(self.geometry.bounds(), axis=0).max() * meshes.facing(self.geometry, cuts[0][0])
            styles = [{"color": "black", "point_size": 11, "line_width": 7}, {"point_size": 7, "line_width": 3}]
            styles = [style | {"lighting": False} for style in styles]
        self._traces, self._values = (meshes.LiveMesh(self.renderer, **style) for style in styles)
        self._actors += [self._traces.actor, self._values.actor]
        surfaces = [(each, WIREFRAME) for each in subject.wireframes.values()]
        for each, colour in surfaces + ([(subject.topography, GROUND)] if subject.topography else []):
            mesh = pv.PolyData.from_regular_faces(each.points, each.triangles.astype(int))
            self._actors.append(plotter.add_mesh(mesh, color=colour, opacity=0.3, pickable=False))
        self.turn_face_on(False)

    def turn_face_on(self, on: bool) -> None:
        """Show the section mode's actors, or else the others."""
        self._is_face_on = on
        for actor in [*self._actors, *(actor for actor, _ in self._bodies)]:
            actor.visibility = not on
        for actor in self.face_on.actors:
            actor.visibility = on
        for section in self.sections if not self._subject.has_grid else ():
            section.actor.visibility = section.rim_actor.visibility = False

    def frame(self, corners: Points) -> None:
        """Fill the viewport with these points, leaving room for the title and the coordinates."""
        camera = self.renderer.GetActiveCamera()
        (width, height) = self.renderer.GetSize()
        scaled = corners * self.renderer.scale
        looking = np.array(camera.GetDirectionOfProjection())
        right = np.cross(looking, camera.GetViewUp())
        ways = np.array([right, np.cross(right, looking)]) / np.linalg.norm(right)
        room = np.maximum([width - 170, height - 170], 0.6 * np.array([width, height]))
        per_pixel = (np.ptp(scaled @ ways.T, axis=0) / room).max()
        middle = scaled.mean(axis=0) - 24 * per_pixel * ways[0]
        camera.SetFocalPoint(*middle)
        camera.SetPosition(*middle - 3 * np.ptp(scaled, axis=0).max() * looking)
        camera.SetParallelScale(per_pixel * height / 2)
        self.renderer.ResetCameraClippingRange()
        self.renderer.camera_set = True

    def show(self, layer: Layer, bodies: Collection[int], shell: float | None) -> None:
        """Show another array, with these of its codes as solids, or the blocks above a value."""
        self.layer = layer
        categories = layer.palette.categories
        for section in self.sections:
            section.paint(layer)
        for actor, _ in self._bodies:
            self.renderer.remove_actor(actor, reset_camera=False, render=False)
        self._bodies = []
        solids = [layer.stored == code for code in set(bodies) & set(categories.codes)] if categories else []
        if shell is not None and not categories:
            solids = [layer.stored > np.result_type(layer.stored, np.float32).type(shell)]
        for inside in solids:
            mesh = meshes.body(self.geometry, inside & (True if layer.shown is None else layer.shown))
            if mesh.n_cells:
                mesh.cell_data["colour"] = layer.palette.paint(layer.values(tuple(mesh.cell_data["place"].T)))[:, :3]
                mesh.set_active_scalars("colour", "cell")
                actor = pv.Actor(pv.DataSetMapper(mesh))
                actor.mapper.color_mode = "direct"
                actor.mapper.scalar_map_mode = "cell"
                actor.prop.ambient = 0.35
                actor.prop.diffuse = 0.75
                actor.visibility = not self._is_face_on
                self.renderer.add_actor(actor, reset_camera=False, render=False)
                self._bodies.append((actor, mesh))

    def show_holes(self, pieces: HoleSegments, values: HoleValues | None, thin: bool) -> None:
        """Draw the holes in the colours of their values. In 3D, core without a value is a thin grey line."""
        self.holes = pieces
        colours = values.colours(pieces) if values else np.zeros((len(pieces), 4), np.uint8)
        known = colours[:, 3] > 0
        self._traces.show(pieces.ends[known if self._lift.any() else ~known] + self._lift, pieces.are_points)
        self._values.show(pieces.ends[known] + 2 * self._lift, pieces.are_points, colours[known])
        if not self._lift.any():
            self._values.actor.prop.line_width = 3 if thin else 5

    def ray(self, x: float, y: float) -> Points:
        """Two points in the world that lie at a pixel, the nearer first."""
        ends = []
        for depth in (0, 1):
            self.renderer.SetDisplayPoint(x + 0.5, y + 0.5, depth)
            self.renderer.DisplayToWorld()
            ends.append(self.renderer.GetWorldPoint()[:3])
        return np.array(ends) / self.renderer.scale

    def hit(self, x: int, y: int) -> Hit | None:
        """The nearest drawn cell at a pixel."""
        hits = []
        for number, section in enumerate(self.sections):
            distance = self._pick(section.actor, x, y)
            if distance is not None:
                place = section.place_of(self._picker.GetCellId(), self._picker.GetPCoords())
                if not np.isnan(self.layer.values(place)):
                    hits.append(Hit(distance, place, number))
        for actor, mesh in self._bodies:
            distance = self._pick(actor, x, y)
            if distance is not None:
                hits.append(Hit(distance, tuple(mesh.cell_data["place"][self._picker.GetCellId()].tolist()), None))
        return min(hits, key=lambda hit: hit.distance, default=None)

    def pixels_of_column(self, place: tuple[int, ...], axis: int) -> NDArray[np.float64]:
        """Return the window pixels of the cell centres in the line of cells through `place` along an axis."""
        indices = np.tile(np.add(place, 0.5), (self.geometry.shape[axis], 1))
        indices[:, axis] = np.arange(len(indices)) + 0.5
        return self.pixels_of(self.geometry.at(indices))

    def pixels_of(self, points: Points) -> NDArray[np.float64]:
        """Project points to pixels, counted from the corner of the window."""
        return self.renderer.GetOrigin() + self.local_pixels(points)

    def local_pixels(self, points: Points) -> NDArray[np.float64]:
        """Project points to pixels, counted from the corner of the viewport."""
        camera = self.renderer.GetActiveCamera()
        aspect = self.renderer.GetTiledAspectRatio()
        matrix = pv.array_from_vtkmatrix(camera.GetCompositeProjectionTransformMatrix(aspect, 0, 1))
        view = np.column_stack([points * self.renderer.scale, np.ones(len(points))]) @ matrix.T
        return (view[:, :2] / view[:, 3:] + 1) / 2 * self.renderer.GetSize()

    def _pick(self, actor: pv.Actor, x: int, y: int) -> float | None:
        self._picker.InitializePickList()
        self._picker.AddPickList(actor)
        if not self._picker.Pick(x, y, 0, self.renderer):
            return None
        return float(np.linalg.norm(np.subtract(self._picker.GetPickPosition(), self.renderer.camera.position)))
