"""The viewer's state, and the controls that change it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyvista as pv
from vtkmodules.vtkInteractionWidgets import vtkSliderWidget

from ..core.errors import InputError, argument, listing
from ..core.geometry import Points
from ..core.option_types import Choice, Integer, Real, checked
from ..sections.holes import Corridors, HoleSegments
from ..sections.labels import spell_coordinate
from ..sections.locator import Locator
from ..sections.options import PlaneOptions, SectionOptions
from ..sections.planes import Series, corners_of, directions
from . import annotations, meshes, picking
from .arrays import VariableArrays, codes_of
from .inputs import Inputs, SectionLike
from .overlay import RED, Overlay
from .panel import Control, Panel, PanelContent, add_slider
from .scene import Scene

# Above this many holes, they are drawn thinner, and at first only near the sections. It is a judgement of when the
# holes begin to hide the model.
_MANY_HOLES = 60
# A single section or a 2D grid cannot be turned, so every button pans but the right one, which zooms.
_BUTTONS_IN_2D = {
    "left": "pan",
    "shift_left": "pan",
    "control_left": "pan",
    "middle": "pan",
    "shift_middle": "pan",
    "control_middle": "pan",
    "right": "dolly",
    "shift_right": "pan",
    "control_right": "pan",
}
_COUNTERPARTS = {"mean": "likeliest", "likeliest": "mean"}  # the views that stand for each other in values and rocks


class Viewer:
    """The controls of a view, which `plotter.geowave` gives to scripts. Call `plotter.render()` after using them."""

    def __init__(
        self, plotter: pv.Plotter, inputs: Inputs, sections: list[tuple[int, int]], offsets: Sequence[int]
    ) -> None:
        """Scene i shows the realisation `offsets[i]` after the slider's. `sections` are those to start with in 3D."""
        self._plotter = plotter
        self._offsets = offsets
        self.inputs = inputs
        self.is_flat = min(inputs.geometry.shape) == 1
        self._corners = corners_of(inputs.geometry)

        # What is shown. The slider keeps one position among the realisations, and one among the summary arrays.
        self.arrays = inputs.first_variable
        self._shows_summary = self.arrays.first_name not in self.arrays.realisations
        self._realisation_number = 0
        self._summary_number = 0
        self._slider_position = self._slider_arrays.index(self.arrays.first_name)
        self._bodies: set[int] = set()
        self.shell: float | None = None

        # The single section. In 3D, `series` is None.
        self.section_options = SectionOptions()
        self.series: Series | None = None
        self.position = 0.0

        # The holes.
        has_many = inputs.has_grid and inputs.segments is not None and len(inputs.segments.names) > _MANY_HOLES
        self.holes_shown = "near" if has_many and inputs.is_uniform and not self.is_flat else "all"
        self._holes_coloured_by: VariableArrays | None = None
        self._corridors_by_axis: dict[int, tuple[Series, Corridors]] = {}

        # What `Events` sets.
        self.picked: tuple[int, ...] | None = None  # the block that was clicked
        self.readout = ""  # the description of what is under the cursor
        self.prompt = ""  # what to do next, shown in place of the caption
        self.drawn_line: Points | None = None  # its two ends in the world, while it is dragged
        self.controls: Callable[[], list[Control]] = list  # returns the panel's rows of buttons

        self.scenes: list[Scene] = []
        self.overlays: list[Overlay] = []
        columns = plotter.shape[-1] - 1
        for number in range(len(offsets)):
            plotter.subplot(*divmod(number, columns))
            scene = Scene(plotter, inputs, sections)
            self.scenes.append(scene)
            self.overlays.append(Overlay(scene.renderer, partial(self._annotate, scene)))
            scene.renderer.camera = self.scenes[0].renderer.camera
        plotter.subplot(0, columns)
        self.slider: vtkSliderWidget | None = None  # it calls back while it is being made
        self.panel = Panel(plotter.renderer, self._panel_content)
        self.slider = add_slider(plotter, self._on_slider)
        plotter.subplot(0, 0)
        self._refresh()
        self.reset_camera()

    @property
    def array(self) -> str:
        """The array in the first scene."""
        return self.scenes[0].array.name

    @property
    def sections(self) -> list[tuple[int, int]]:
        """Each 3D section's axis, and the index of its layer of cells."""
        return [(section.axis, section.index) for section in self.scenes[0].sections]

    @property
    def distribution(self) -> dict[str, float]:
        """The proportion of the realisations in each class, in the block that was clicked."""
        if self.picked is None or self.arrays.ensemble is None:
            return {}
        labels, proportions, _ = picking.distribution(self.arrays.ensemble, self.arrays.palette, self.picked)
        return dict(zip(labels, proportions.tolist(), strict=True))

    def step_to(self, position: int) -> None:
        """Show a realisation, or a summary array, by its number. Past the last comes the first."""
        self._slider_position = position % len(self._slider_arrays)
        self._refresh()

    def step_by(self, count: int) -> None:
        """Move forward by `count` realisations or summary arrays, or back if it is negative."""
        self.step_to(self._slider_position + count)

    def show_summary(self, on: bool | None = True) -> None:
        """Switch between the realisations and the summary arrays. With None, switch to the other."""
        if on is None:
            on = not self._shows_summary
        self._shows_summary = bool(on) or not self.arrays.realisations
        self._refresh()

    def show_variable(self, name: str) -> None:
        """Show another ensemble, or in a grid that has none, another array."""
        if name not in self.arrays.variables:
            raise InputError(f"There is no variable {name!r}. There are {listing(self.arrays.variables, 20)}.")
        view = self.arrays.view_of(self.array)
        self.arrays = self.inputs.arrays_of(name)
        self._bodies = set()
        self.shell = None
        self._shows_summary = not self.arrays.realisations
        self._realisation_number %= max(len(self.arrays.realisations), 1)
        self._summary_number = self.arrays.summary.index(name) if self._shows_summary else 0
        if view not in self.arrays.views:
            view = _COUNTERPARTS.get(view, view)
        if view in self.arrays.views:
            self.show_view(view)
        else:
            self._refresh()

    def show_view(self, view: str) -> None:
        """Show "realisations", "likeliest", "mean", "percentiles", "probability", "spread" or "other arrays"."""
        self._shows_summary = checked("view", view, Choice(tuple(self.arrays.views))) != "realisations"
        if self._shows_summary:
            views = [self.arrays.view_of(name) for name in self.arrays.summary]
            self._summary_number = views.index(view) if view in views else 0
        self._refresh()

    def show_body(self, rock: float | str, on: bool = True) -> None:
        """Show a rock type as a solid, or take it away."""
        codes = codes_of([rock], self.scenes[0].array.palette.categories)
        self._bodies = self._bodies | codes if on else self._bodies - codes
        self._refresh()

    def show_shell(self, level: float | None) -> None:
        """Show the blocks above a grade or a probability as a solid. None takes it away."""
        if level is not None and self.scenes[0].array.palette.categories:
            raise InputError(
                "shell is for values, and the array that is viewed holds rock types. For those, pass "
                + argument("bodies")
                + "."
            )
        self.shell = None if level is None else checked("shell", level, Real())
        self._refresh()

    def show_holes(self, which: str) -> None:
        """In 3D, draw "all" the holes, those "near" the sections, or "none"."""
        self.holes_shown = checked("which", which, Choice(("all", "near", "none")))
        self._draw_holes()

    def pick(self, place: Sequence[int] | None) -> None:
        """Show the distribution over the ensemble of the block at (i, j, k). None takes it away."""
        self.picked = None if place is None else tuple(place)
        self.mark_text_stale()

    def move_section(self, section: int, index: int) -> None:
        """Move one of `sections` to a layer of cells, in every scene."""
        checked("section", section, Integer(0, len(self.sections) - 1))
        axis, _ = self.sections[section]
        index = int(np.clip(index, 0, self.inputs.geometry.shape[axis] - 1))
        for scene in self.scenes:
            scene.sections[section].move(index)
            scene.sections[section].paint(scene.array)
        if self.holes_shown == "near":
            self._draw_holes()
        self.mark_text_stale()

    def show_section(self, section: SectionLike | None = "y", at: float | None = None, **options: float | None) -> None:
        """Look squarely at one section, which is given as in `gw.view`. None goes back to 3D."""
        if self.is_flat:
            raise InputError("A grid of one layer is its own section. Leave out section.")
        kept = {"corridor": self.section_options.corridor, "step": self.section_options.step}
        chosen = SectionOptions.of(section=section, at=at, **(kept | options))
        series = None if section is None else Series.of(self.inputs.geometry, chosen)
        if series is not None:
            segments = self.inputs.segments
            self.position = series.start(chosen.at)
            self._corridors = None if segments is None else Corridors(segments, series)
            self._locator = Locator.of(self.inputs.geometry, series, segments)
        self.section_options = chosen
        self.series = series
        for scene in self.scenes:
            scene.show_single_section(series is not None)
        self._draw_holes()
        self.reset_camera()

    def step_section(self, count: int = 1) -> None:
        """Move the section by `count` steps, stopping at the edge of the model."""
        if self.series is None:
            raise InputError("There is no section to step. Call show_section first.")
        to_first, to_last = (np.array(self.series.span) - self.position) / self.series.step
        fewest = np.floor(to_first + 1e-6) + 1
        most = np.ceil(to_last - 1e-6) - 1
        moved = np.clip(count, fewest, most) * self.series.step
        self.position += float(moved)
        camera = self.scenes[0].renderer.camera
        shift = moved * self.series.forward * self.scenes[0].renderer.scale
        camera.SetPosition(*(camera.GetPosition() + shift))
        camera.SetFocalPoint(*(camera.GetFocalPoint() + shift))
        self._draw_holes()

    def set_corridor(self, distance: float) -> None:
        """Draw the holes that are within this distance of a section."""
        self.section_options = replace(self.section_options, corridor=distance)
        self._corridors_by_axis = {}
        if self.series is not None:
            self.series = replace(self.series, corridor=distance)
        self._draw_holes()

    def exaggerate(self, factor: float) -> None:
        """Stretch the vertical by a factor."""
        checked("The factor", factor, Real(positive=True))
        for scene in self.scenes:
            scene.renderer.set_scale(zscale=factor, reset_camera=False, render=False)
        self._draw_holes()
        if self.series or self.is_flat:
            self.reset_camera()
        else:
            self.scenes[0].frame(self._corners)

    def reset_camera(self) -> None:
        """Look squarely at a section or a 2D grid, and down on a 3D one from the south-east of its own axes."""
        scene = self.scenes[0]
        series = self.series
        geometry = self.inputs.geometry
        corners = self._corners
        up = np.array([0, 0, 1.0])
        scale = scene.renderer.scale
        if series is not None:
            corners = series.to_world(series.outline(), self.position)
            up = series.up * scale
            to_camera = np.cross(series.right * scale, up)
        elif self.is_flat:
            to_camera = meshes.facing(geometry, scene.sections[0].axis)
            if to_camera[2] == 1:  # a map has north up
                up = np.array([0, 1.0, 0])
        else:
            to_camera = np.array([0.6, -1, 0]) @ directions(geometry) + (0, 0, 0.62)
        camera = scene.renderer.camera
        camera.ParallelProjectionOn()
        offset = to_camera / np.linalg.norm(to_camera) * np.ptp(corners, axis=0).max()
        camera.SetPosition(*(camera.GetFocalPoint() + offset))
        camera.SetViewUp(*(up / np.linalg.norm(up)))
        if series is not None or self.is_flat:
            self._plotter.enable_custom_trackball_style(**_BUTTONS_IN_2D)
        else:  # which keeps the horizon level
            self._plotter.enable_terrain_style(mouse_wheel_zooms=True, shift_pans=True)
        scene.frame(corners)
        self.mark_text_stale()

    def mark_text_stale(self) -> None:
        """Mark the text and the panel to be redrawn at the next render."""
        for overlay in (*self.overlays, self.panel.overlay):
            overlay.stale = True

    @property
    def _slider_arrays(self) -> list[str]:
        return self.arrays.summary if self._shows_summary else self.arrays.realisations

    @property
    def _slider_position(self) -> int:
        return self._summary_number if self._shows_summary else self._realisation_number

    @_slider_position.setter
    def _slider_position(self, position: int) -> None:
        if self._shows_summary:
            self._summary_number = position
        else:
            self._realisation_number = position

    def _on_slider(self, fraction: float) -> None:
        position = round(fraction * (len(self._slider_arrays) - 1))
        if self.slider is not None and position != self._slider_position:
            self.step_to(position)

    def _refresh(self) -> None:
        """Show the slider's array, with its bodies or its shell, in every scene."""
        names = self._slider_arrays
        position = self._slider_position
        if not self.arrays.ensemble and names[position] != self.arrays.variable:  # each array is a variable of its own
            self.show_variable(names[position])
            return
        for scene, offset in zip(self.scenes, self._offsets, strict=True):
            number = position if self._shows_summary else (position + offset) % len(names)
            scene.show(self.arrays.load(names[number]), self._bodies, self.shell)
        assert self.slider is not None
        self.slider.GetRepresentation().SetValue(position / max(len(names) - 1, 1))
        if self.series is not None or self._holes_coloured_by is not self.arrays:
            self._draw_holes()
        self.mark_text_stale()

    def _draw_holes(self) -> None:
        """Redraw the holes, and with a single section, the section as well."""
        values = self.inputs.hole_values(self.arrays)
        segments = self.inputs.segments
        self._holes_coloured_by = self.arrays
        if self.series is not None:
            near = self._corridors.around(self.position, self.series.corridor) if self._corridors else None
            for scene in self.scenes:
                scene.single_section.show(self.series, self.position, scene.array, near, values)
        elif segments is not None:
            if self.holes_shown == "near":
                segments = self._near_sections(segments)
            elif self.holes_shown == "none":
                segments = segments.taking(np.arange(0))
            for scene in self.scenes:
                scene.show_holes(segments, values, thin=len(segments.names) > _MANY_HOLES)
        self.scenes[0].renderer.ResetCameraClippingRange()
        self.mark_text_stale()

    def _near_sections(self, segments: HoleSegments) -> HoleSegments:
        """Return the parts of the holes that lie in the corridors of the 3D sections."""
        near = []
        for axis, centre in self._section_centres():
            if axis not in self._corridors_by_axis:
                options = PlaneOptions("xyz"[axis], corridor=self.section_options.corridor)
                series = Series.of(self.inputs.geometry, options)
                self._corridors_by_axis[axis] = (series, Corridors(segments, series))
            series, corridors = self._corridors_by_axis[axis]
            near.append(corridors.around(float(series.position_of(centre)), series.corridor))
        return HoleSegments.joined(near)

    def _section_centres(self) -> list[tuple[int, Points]]:
        """Return each 3D section's axis and middle."""
        geometry = self.inputs.geometry
        centres = []
        for axis, index in self.sections:
            middle = np.array(geometry.shape) / 2
            middle[axis] = index + 0.5
            centres.append((axis, geometry.at(middle[None])[0]))
        return centres

    def _caption(self) -> str:
        """Compose the caption, which says where the sections are and how they are drawn."""
        parts = []
        if self.series is not None:
            parts.append(self.series.title(self.position))
            if self._corridors:
                parts.append(f"holes within {self.series.corridor:.3g}")
        elif self.inputs.has_grid and len(self.sections) <= 3:
            noun = "Section" if self.is_flat else "Sections"
            places = [f"{'xyz'[axis]} {spell_coordinate(centre[axis])}" for axis, centre in self._section_centres()]
            parts.append(f"{noun} through {', '.join(places)}")
            if self.holes_shown == "near":
                parts.append("holes near them")
        if self.shell is not None and self.series is None:
            parts.append(f"shell above {self.shell:g}")
        exaggeration = self.scenes[0].renderer.scale[2]
        if abs(exaggeration - 1) > 1e-6:
            parts.append(f"vertical exaggeration {exaggeration:.3g}")
        return "; ".join(parts)

    def _annotate(self, scene: Scene, overlay: Overlay) -> None:
        """Fill a scene's overlay. Only the first scene has a caption, coordinates, the readout and a distribution."""
        width, height = overlay.size
        pixels = scene.local_pixels
        is_first = scene is self.scenes[0]
        overlay.text(self.arrays.title(scene.array.name), (width / 2, height - 8), 18, "centre top")
        if is_first:
            font_size = 13 if width > 700 else 10
            overlay.text(self.prompt or self._caption(), (width / 2, height - 32), font_size, "centre top")
            self._mark_coordinates(scene, overlay)
            annotations.mark_scale_and_north(overlay, pixels, self._corners.mean(axis=0))
            overlay.text(self.readout, (width - 12, 10), 14, "right bottom")
        if self.series is not None and scene.single_section.near is not None:
            annotations.name_holes(overlay, pixels, scene.single_section.near, self.series, self.position)
        if self.drawn_line is not None:
            overlay.lines(pixels(self.drawn_line), RED)
        ensemble = self.arrays.ensemble
        if is_first and self.picked is not None and ensemble:
            title = f"block {self.picked} in {len(ensemble)} realisations"
            labels, proportions, colours = picking.distribution(ensemble, self.arrays.palette, self.picked)
            annotations.draw_distribution(overlay, title, labels, proportions, colours)

    def _mark_coordinates(self, scene: Scene, overlay: Overlay) -> None:
        if self.is_flat:
            series = Series.of(self.inputs.geometry, PlaneOptions("xyz"[scene.sections[0].axis]))
            annotations.mark_section(overlay, scene.local_pixels, series, sum(series.span) / 2)
        elif self.series is not None:
            annotations.mark_section(overlay, scene.local_pixels, self.series, self.position)
        else:
            annotations.mark_box(overlay, scene.local_pixels, self._corners)

    def _panel_content(self) -> PanelContent:
        position = self._slider_position
        count = len(self._slider_arrays)
        if self._shows_summary:
            slider_label = f"array {position + 1} of {count}"
        else:
            slider_label = f"realisation {position} (0 to {count - 1})"

        # An entry of the legend stands for the body of a rock type, or for the shell above the lower limit of a class.
        palette = self.inputs.legend(self.arrays, self.scenes[0].array)
        codes = palette.categories.codes if palette and palette.categories else ()
        levels = (None, *palette.cutoffs) if palette else ()
        pressed = [entry for entry, code in enumerate(codes) if code in self._bodies]
        pressed += [entry for entry, level in enumerate(levels) if level is not None and level == self.shell]

        def on_entry(entry: int) -> None:
            if not self.inputs.has_grid:
                return
            on = entry not in pressed
            if codes:
                self.show_body(codes[entry], on)
            else:
                self.show_shell(levels[entry] if on else None)

        return PanelContent(
            slider_label=slider_label,
            variables=self.arrays.variables,
            variable=self.arrays.variable,
            on_variable=self.show_variable,
            views=self.arrays.views,
            view=self.arrays.view_of(self.array),
            on_view=self.show_view,
            palette=palette,
            on_entry=on_entry,
            pressed=pressed,
            controls=self.controls(),
            locator=(self._locator, self.position) if self.series else None,
        )
