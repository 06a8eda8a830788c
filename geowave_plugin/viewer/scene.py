"""What one viewport shows: sections, solid bodies and drillholes."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pyvista as pv
from numpy.typing import NDArray

from ..core.geometry import Geometry, Points
from ..sections.holes import HoleSegments
from . import meshes
from .arrays import ColouredArray
from .inputs import HoleValues, Inputs, hole_colours
from .single_section import GROUND, WIREFRAME, SingleSection

_INK = "#333333"


class Hit(NamedTuple):
    """A cell under the cursor, and the number of the section that shows it, if one does."""

    distance: float  # from the camera
    place: tuple[int, ...]  # (i, j, k)
    section: int | None


class Section:
    """A layer of cells as a texture on a sheet, so that its cost is that of the section and not of the grid."""

    def __init__(self, plotter: pv.Plotter, geometry: Geometry, is_uniform: bool, axis: int, index: int) -> None:
        self.geometry = geometry
        self.axis = axis
        self.index = index
        sizes = [geometry.shape[other] for other in meshes.across(axis)]
        # The indices at which the sheet has points. In a uniform grid it is flat, and its corners are enough.
        self._knots = [np.array([0, size]) if is_uniform else np.arange(size + 1) for size in sizes]
        points = self._points()
        self._sheet = meshes.sheet(points, self._knots)
        self._rim = pv.lines_from_points(meshes.rim(points))
        self._texture = meshes.blank_texture(*sizes)
        self.actor = plotter.add_mesh(self._sheet, texture=self._texture, color="white", lighting=False)
        self.rim_actor = plotter.add_mesh(self._rim, color=_INK, line_width=1.5, pickable=False)

    def move(self, index: int) -> None:
        """Move the section so that it passes through the centres of another layer of cells."""
        self.index = index
        points = self._points()
        self._sheet.points = points.reshape(-1, 3)
        self._rim.points = meshes.rim(points)

    def paint(self, array: ColouredArray) -> None:
        """Colour the section by an array."""
        image = pv.wrap(self._texture.GetInput())
        image.active_scalars[:] = array.section_colours(self.axis, self.index)  # type: ignore[index, union-attr]
        image.Modified()

    def place_of(self, quad: int, within: tuple[float, ...]) -> tuple[int, ...]:
        """The cell at a parametric position in one of the sheet's quadrilaterals."""
        place = [self.index] * 3
        row, column = divmod(quad, self._knots[0].size - 1)
        axes = meshes.across(self.axis)
        for axis, knots, first, fraction in zip(axes, self._knots, (column, row), within[:2], strict=True):
            index = knots[first] + max(fraction, 0) * (knots[first + 1] - knots[first])
            place[axis] = int(min(index, knots[-1] - 1))
        return tuple(place)

    def _points(self) -> Points:
        return meshes.sheet_points(self.geometry, self.axis, self.index, self._knots)


class Scene:
    """The active viewport of a plotter. All its sections and bodies show one array."""

    def __init__(self, plotter: pv.Plotter, inputs: Inputs, sections: list[tuple[int, int]]) -> None:
        """Each of `sections` is an axis, and the index of a layer of cells across it."""
        self.renderer = plotter.renderer
        self.geometry = inputs.geometry
        self._inputs = inputs
        self.sections = [Section(plotter, self.geometry, inputs.is_uniform, axis, index) for axis, index in sections]
        self.single_section = SingleSection(plotter, inputs)
        self._is_single_section = False
        self.holes: HoleSegments | None = None  # as they are drawn
        self._bodies: list[tuple[pv.Actor, pv.PolyData]] = []
        self._picker = pv._vtk.vtkCellPicker()
        self._picker.SetTolerance(1e-6)
        self._picker.PickFromListOn()
        self._actors_3d = []
        for section in self.sections:
            self._actors_3d += [section.actor, section.rim_actor]
        self._is_flat = min(self.geometry.shape) == 1
        if self._is_flat:  # marks with a black rim, lifted toward the viewer
            size = np.ptp(self.geometry.bounds(), axis=0).max()
            self._lift = 0.02 * size * meshes.facing(self.geometry, self.sections[0].axis)
            self._traces = meshes.LiveMesh(self.renderer, lighting=False, color="black", point_size=11, line_width=7)
            self._values = meshes.LiveMesh(self.renderer, lighting=False, point_size=7, line_width=3)
        else:  # tubes and balls, whose shading shows against a section of their own colour
            self._actors_3d.append(plotter.add_mesh(meshes.outline(self.geometry), color="#999999", pickable=False))
            self._lift = np.zeros(3)
            self._traces = meshes.LiveMesh(self.renderer, lighting=False, color="#999999")
            self._values = meshes.LiveMesh(
                self.renderer,
                line_width=5,
                point_size=11,
                render_lines_as_tubes=True,
                render_points_as_spheres=True,
                ambient=0.25,
            )
        self._actors_3d += [self._traces.actor, self._values.actor]
        surfaces = [(wireframe, WIREFRAME) for wireframe in inputs.wireframes.values()]
        if inputs.topography:
            surfaces.append((inputs.topography, GROUND))
        for surface, colour in surfaces:
            mesh = pv.PolyData.from_regular_faces(surface.points, surface.triangles.astype(int))
            self._actors_3d.append(plotter.add_mesh(mesh, color=colour, opacity=0.3, pickable=False))
        self.show_single_section(False)

    def show_single_section(self, on: bool) -> None:
        """Show the actors of the single section, or else those of the 3D view."""
        self._is_single_section = on
        for actor in self._actors_3d:
            actor.visibility = not on
        for actor, _ in self._bodies:
            actor.visibility = not on
        for actor in self.single_section.actors:
            actor.visibility = on
        if not self._inputs.has_grid:
            for section in self.sections:
                section.actor.visibility = False
                section.rim_actor.visibility = False

    def frame(self, corners: Points) -> None:
        """Fill the viewport with these points, leaving room for the title and the coordinates."""
        camera = self.renderer.GetActiveCamera()
        width, height = self.renderer.GetSize()
        scaled = corners * self.renderer.scale
        looking = np.array(camera.GetDirectionOfProjection())
        right = np.cross(looking, camera.GetViewUp())
        screen_axes = np.array([right, np.cross(right, looking)]) / np.linalg.norm(right)
        room = np.maximum([width - 170, height - 170], 0.6 * np.array([width, height]))
        per_pixel = (np.ptp(scaled @ screen_axes.T, axis=0) / room).max()
        middle = scaled.mean(axis=0) - 24 * per_pixel * screen_axes[0]
        camera.SetFocalPoint(*middle)
        camera.SetPosition(*middle - 3 * np.ptp(scaled, axis=0).max() * looking)
        camera.SetParallelScale(per_pixel * height / 2)
        self.renderer.ResetCameraClippingRange()
        self.renderer.camera_set = True

    def show(self, array: ColouredArray, bodies: Collection[int], shell: float | None) -> None:
        """Show another array, with these of its codes as solids, or the blocks above a value."""
        self.array = array
        categories = array.palette.categories
        for section in self.sections:
            section.paint(array)
        for actor, _ in self._bodies:
            self.renderer.remove_actor(actor, reset_camera=False, render=False)
        self._bodies = []
        if categories:
            for code in set(bodies) & set(categories.codes):
                self._add_body(array.stored == code)
        elif shell is not None:
            # In the array's own precision, so that a stored 0.1 is not above a shell of 0.1.
            level = np.result_type(array.stored, np.float32).type(shell)
            self._add_body(array.stored > level)

    def _add_body(self, inside: NDArray[np.bool_]) -> None:
        if self.array.shown is not None:
            inside = inside & self.array.shown
        mesh = meshes.body(self.geometry, inside)
        if not mesh.n_cells:
            return
        values = self.array.values(tuple(mesh.cell_data["place"].T))
        mesh.cell_data["colour"] = self.array.palette.paint(values)[:, :3]
        mesh.set_active_scalars("colour", "cell")
        actor = pv.Actor(pv.DataSetMapper(mesh))
        actor.mapper.color_mode = "direct"
        actor.mapper.scalar_map_mode = "cell"
        actor.prop.ambient = 0.35
        actor.prop.diffuse = 0.75
        actor.visibility = not self._is_single_section
        self.renderer.add_actor(actor, reset_camera=False, render=False)
        self._bodies.append((actor, mesh))

    def show_holes(self, segments: HoleSegments, values: HoleValues | None, thin: bool) -> None:
        """Draw the holes in the colours of their values. In 3D, core without a value is a thin grey line."""
        self.holes = segments
        colours = hole_colours(segments, values)
        known = colours[:, 3] > 0
        traced = known if self._is_flat else ~known  # on a flat grid, the traces are the rims of the values
        self._traces.show(segments.ends[traced] + self._lift, segments.are_points)
        self._values.show(segments.ends[known] + 2 * self._lift, segments.are_points, colours[known])
        if not self._is_flat:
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
                if not np.isnan(self.array.values(place)):
                    hits.append(Hit(distance, place, number))
        for actor, mesh in self._bodies:
            distance = self._pick(actor, x, y)
            if distance is not None:
                place = tuple(mesh.cell_data["place"][self._picker.GetCellId()].tolist())
                hits.append(Hit(distance, place, None))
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
        """Return the distance from the camera to the actor at a pixel, or None if the actor is not there."""
        self._picker.InitializePickList()
        self._picker.AddPickList(actor)
        if not self._picker.Pick(x, y, 0, self.renderer):
            return None
        return float(np.linalg.norm(np.subtract(self._picker.GetPickPosition(), self.renderer.camera.position)))
