"""The viewer's state, and the controls that change it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pyvista as pv

from ..core.errors import InputError, argument, listing
from ..core.option_types import Choice, Integer, Real, checked
from ..sections.holes import Corridors, HoleSegments
from ..sections.labels import spell_coordinate
from ..sections.locator import Locator
from ..sections.options import PlaneOptions, SectionOptions
from ..sections.planes import Series, corners_of, directions
from . import annotations, meshes, picking
from .arrays import Decks, codes_of
from .inputs import Subject
from .overlay import Overlay
from .panel import Control, Listing, Panel, add_slider
from .scene import Scene

# Above this many holes, they are drawn thinner, and at first only near the sections. It is a judgement of when the
# holes begin to hide the model.
_MANY_HOLES = 60
_BUTTONS = [held + button for held in ("", "shift_", "control_") for button in ("left", "middle", "right")]


class Viewer:
    """The controls of a view, which `plotter.geowave` gives to scripts. Call `plotter.render()` after using them."""

    def __init__(
        self, plotter: pv.Plotter, subject: Subject, cuts: list[tuple[int, int]], offsets: Sequence[int]
    ) -> None:
        """Scene i shows the array `offsets[i]` after the slider's."""
        self._plotter = plotter
        self.subject = subject
        self._offsets = offsets
        self.decks = subject.first
        self.is_flat = min(subject.geometry.shape) == 1
        self._corners = corners_of(subject.geometry)
        self._summary = self.decks.first not in self.decks.realisations
        self._positions = {self._summary: self._deck.index(self.decks.first), not self._summary: 0}
        self._bodies: set[int] = set()
        self.shell: float | None = None
        # of the section mode
        self.placing = SectionOptions()
        self.position = 0.0
        self.series: Series | None = None
        self.picked: tuple[int, ...] | None = None
        # what is said of the point under the cursor, and what to do next
        self.readout = ""
        self.prompt = ""
        self.drawn_line: Any = None  # its two ends in the world, while it is dragged
        many = subject.has_grid and subject.pieces is not None and len(subject.pieces.names) > _MANY_HOLES
        self.holes_shown = "near" if many and subject.is_even and not self.is_flat else "all"
        self.controls: Callable[[], list[Control]] = list
        self._holes_of: Decks | None = None  # whose colours the holes have
        self._near_cuts: dict[int, tuple[Series, Corridors]] = {}
        self.scenes: list[Scene] = []
        self.overlays: list[Overlay] = []
        columns = plotter.shape[-1] - 1
        for number in range(len(offsets)):
            plotter.subplot(*divmod(number, columns))
            self.scenes.append(scene := Scene(plotter, subject, cuts))
            self.overlays.append(Overlay(scene.renderer, partial(self._annotate, scene)))
            scene.renderer.camera = self.scenes[0].renderer.camera
        plotter.subplot(0, columns)
        self.slider: Any = None
        self.panel = Panel(plotter.renderer, self._listing)
        self.slider = add_slider(plotter, self._on_slider)
        plotter.subplot(0, 0)
        self._refresh()
        self.reset_camera()

    @property
    def array(self) -> str:
        """The array in the first scene."""
        return self.scenes[0].layer.name

    @property
    def sections(self) -> list[tuple[int, int]]:
        """Each 3D section's axis, and the index of its layer of cells."""
        return [(section.axis, section.index) for section in self.scenes[0].sections]

    @property
    def distribution(self) -> dict[str, float]:
        """The share of the realisations in each class, in the block that was clicked."""
        if self.picked is None or self.decks.ensemble is None:
            return {}
        labels, shares, _ = picking.distribution(self.decks.ensemble, self.decks.palette, self.picked)
        return dict(zip(labels, shares.tolist(), strict=True))

    def step_to(self, position: int) -> None:
        """Show a realisation, or a summary array, by its number. Past the last comes the first."""
        self._positions[self._summary] = position % len(self._deck)
        self._refresh()

    def step_by(self, count: int) -> None:
        """Move forward by `count` realisations or summary arrays, or back if it is negative."""
        self.step_to(self._positions[self._summary] + count)

    def show_summary(self, on: bool | None = True) -> None:
        """Switch between the realisations and the summary arrays. With None, switch to the other."""
        self._summary = (not self._summary if on is None else on) or not self.decks.realisations
        self._refresh()

    def show_variable(self, name: str) -> None:
        """Show another ensemble, or in a grid that has none, another array."""
        if name not in self.decks.variables:
            raise InputError(f"There is no variable {name!r}. There are {listing(self.decks.variables, 20)}.")
        view = self.decks.view_of(self.array)
        self.decks = self.subject.decks(name)
        self._bodies, self.shell, self._summary = set(), None, not self.decks.realisations
        self._positions = {False: self._positions[False] % max(len(self.decks.realisations), 1), True: 0}
        if self._summary:
            self._positions[True] = self._deck.index(name)
        view = {"mean": "likeliest", "likeliest": "mean"}.get(view, view) if view not in self.decks.views else view
        self.show_view(view) if view in self.decks.views else self._refresh()

    def show_view(self, view: str) -> None:
        """Show "realisations", "likeliest", "mean", "percentiles", "probability", "spread" or "other arrays"."""
        self._summary = checked("view", view, Choice(tuple(self.decks.views))) != "realisations"
        if self._summary:
            self._positions[True] = next(
                (k for k, name in enumerate(self._deck) if self.decks.view_of(name) == view), 0
            )
        self._refresh()

    def show_body(self, rock: float | str, on: bool = True) -> None:
        """Show a rock type as a solid, or take it away."""
        codes = codes_of([rock], self.scenes[0].layer.palette.categories)
        self._bodies = self._bodies | codes if on else self._bodies - codes
        self._refresh()

    def show_shell(self, level: float | None) -> None:
        """Show the blocks above a grade or a probability as a solid. None takes it away."""
        if level is not None and self.scenes[0].layer.palette.categories:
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
        self.touch()

    def move_section(self, section: int, index: int) -> None:
        """Move one of `sections` to a layer of cells, in every scene."""
        checked("section", section, Integer(0, len(self.sections) - 1))
        index = int(np.clip(index, 0, self.subject.geometry.shape[self.sections[section][0]] - 1))
        for scene in self.scenes:
            scene.sections[section].move(index)
            scene.sections[section].paint(scene.layer)
        self._draw_holes() if self.holes_shown == "near" else self.touch()

    def show_section(self, section: Any = "y", at: float | None = None, **options: Any) -> None:
        """Look squarely at one section, which is given as in `gw.view`. None goes back to 3D."""
        if self.is_flat:
            raise InputError("A grid of one layer is its own section. Leave out section.")
        kept = {"corridor": self.placing.corridor, "step": self.placing.step}
        placing = SectionOptions.of(section=section, at=at, **kept | options)
        series = None if section is None else Series.of(self.subject.geometry, placing)
        if series is not None:
            self.position, pieces = series.start(placing.at), self.subject.pieces
            self._corridors = None if pieces is None else Corridors(pieces, series)
            self._locator = Locator.of(self.subject.geometry, series, pieces)
        self.placing = placing
        self.series = series
        for scene in self.scenes:
            scene.turn_face_on(series is not None)
        self._draw_holes()
        self.reset_camera()

    def step_section(self, count: int = 1) -> None:
        """Move the section by `count` steps, stopping at the edge of the model."""
        if self.series is None:
            raise InputError("There is no section to step. Call show_section first.")
        low, high = (np.array(self.series.span) - self.position) / self.series.step
        moved = np.clip(count, np.floor(low + 1e-6) + 1, np.ceil(high - 1e-6) - 1) * self.series.step
        self.position += float(moved)
        camera = self.scenes[0].renderer.camera
        shift = moved * self.series.forward * self.scenes[0].renderer.scale
        camera.SetPosition(*camera.GetPosition() + shift)
        camera.SetFocalPoint(*camera.GetFocalPoint() + shift)
        self._draw_holes()

    def set_corridor(self, distance: float) -> None:
        """Draw the holes that are within this distance of a section."""
        self.placing = replace(self.placing, corridor=distance)
        self._near_cuts = {}
        self.series = self.series and replace(self.series, corridor=distance)
        self._draw_holes()

    def exaggerate(self, factor: float) -> None:
        """Stretch the vertical by a factor."""
        checked("The factor", factor, Real(positive=True))
        for scene in self.scenes:
            scene.renderer.set_scale(zscale=factor, reset_camera=False, render=False)
        self._draw_holes()
        self.reset_camera() if self.series or self.is_flat else self.scenes[0].frame(self._corners)

    def reset_camera(self) -> None:
        """Look squarely at a section or a 2D grid, and down on a 3D one from the south-east of its own axes."""
        scene = self.scenes[0]
        series = self.series
        geometry = self.subject.geometry
        corners = self._corners
        up = np.array([0, 0, 1.0])
        scale = scene.renderer.scale
        if series is not None:
            corners = series.to_world(series.outline(), self.position)
            up = series.up * scale
            side = np.cross(series.right * scale, up)
        elif self.is_flat:
            side = meshes.facing(geometry, self.sections[0][0])
            up = np.array([0, 1.0, 0]) if side[2] == 1 else up
        else:
            side = np.array([0.6, -1, 0]) @ directions(geometry) + (0, 0, 0.62)
        camera = scene.renderer.camera
        camera.ParallelProjectionOn()
        camera.SetPosition(*camera.GetFocalPoint() + side / np.linalg.norm(side) * np.ptp(corners, axis=0).max())
        camera.SetViewUp(*up / np.linalg.norm(up))
        if series is not None or self.is_flat:
            self._plotter.enable_custom_trackball_style(**dict.fromkeys(_BUTTONS, "pan") | {"right": "dolly"})
        else:  # which keeps the horizon level
            self._plotter.enable_terrain_style(mouse_wheel_zooms=True, shift_pans=True)
        scene.frame(corners)
        self.touch()

    def touch(self) -> None:
        """Mark the text and the panel to be redrawn at the next render."""
        for overlay in (*self.overlays, self.panel.overlay):
            overlay.stale = True

    @property
    def _deck(self) -> list[str]:
        return self.decks.summary if self._summary else self.decks.realisations

    def _refresh(self) -> None:
        deck = self._deck
        position = self._positions[self._summary]
        if not self.decks.ensemble and deck[position] != self.decks.variable:  # each array is a variable of its own
            self.show_variable(deck[position])
            return
        for scene, offset in zip(self.scenes, self._offsets, strict=True):
            name = deck[position if self._summary else (position + offset) % len(deck)]
            scene.show(self.decks.layer(name), self._bodies, self.shell)
        self.slider.GetRepresentation().SetValue(position / max(len(deck) - 1, 1))
        if self.series is not None or self._holes_of is not self.decks:
            self._draw_holes()
        self.touch()

    def _draw_holes(self) -> None:
        """Redraw the holes, and in the section mode the section as well."""
        values = self.subject.hole_values(self.decks)
        self._holes_of = self.decks
        if self.series is not None:
            near = self._corridors.around(self.position, self.series.corridor) if self._corridors else None
            for scene in self.scenes:
                scene.face_on.show(self.series, self.position, scene.layer, near, values)
        elif (pieces := self.subject.pieces) is not None:
            if self.holes_shown != "all":
                pieces = self._near_sections(pieces) if self.holes_shown == "near" else pieces.taking(np.arange(0))
            for scene in self.scenes:
                scene.show_holes(pieces, values, len(pieces.names) > _MANY_HOLES)
        self.scenes[0].renderer.ResetCameraClippingRange()
        self.touch()

    def _near_sections(self, pieces: HoleSegments) -> HoleSegments:
        near = []
        for axis, centre in self._centres():
            if axis not in self._near_cuts:
                options = PlaneOptions("xyz"[axis], corridor=self.placing.corridor)
                series = Series.of(self.subject.geometry, options)
                self._near_cuts[axis] = series, Corridors(pieces, series)
            series, corridors = self._near_cuts[axis]
            near.append(corridors.around(float(series.position_of(centre)), series.corridor))
        return HoleSegments.joined(near)

    def _centres(self) -> list[tuple[int, Any]]:
        """Each 3D section's axis and middle."""
        middle = np.array(self.subject.geometry.shape) / 2
        geometry = self.subject.geometry
        return [(a, geometry.at(np.where(np.arange(3) == a, i + 0.5, middle)[None])[0]) for a, i in self.sections]

    def _caption(self) -> str:
        """Compose the caption, which says where the sections are and how they are drawn."""
        parts = []
        stretch = self.scenes[0].renderer.scale[2]
        if self.series is not None:
            parts = [self.series.title(self.position)] + [f"holes within {self.series.corridor:.3g}"] * bool(
                self._corridors
            )
        elif self.subject.has_grid and len(self.sections) <= 3:
            places = (f"{'xyz'[axis]} {spell_coordinate(centre[axis])}" for axis, centre in self._centres())
            parts = [f"Section{'s' * (not self.is_flat)} through {', '.join(places)}"]
            parts += ["holes near them"] * (self.holes_shown == "near")
        parts += [f"shell above {self.shell:g}"] if self.shell is not None and self.series is None else []
        return "; ".join(parts + [f"vertical exaggeration {stretch:.3g}"] * (abs(stretch - 1) > 1e-6))

    def _annotate(self, scene: Scene, overlay: Overlay) -> None:
        (width, height) = overlay.size
        pixels = scene.local_pixels
        series = self.series
        position = self.position
        overlay.text(self.decks.title(scene.layer.name), (width / 2, height - 8), 18, "centre top")
        if scene is self.scenes[0]:
            overlay.text(
                self.prompt or self._caption(), (width / 2, height - 32), 13 if width > 700 else 10, "centre top"
            )
            if self.is_flat:
                section = ("x", "y", "plan")[self.sections[0][0]]
                series = Series.of(self.subject.geometry, PlaneOptions(section))
                position = sum(series.span) / 2
            annotations.mark_section(overlay, pixels, series, position) if series else annotations.mark_box(
                overlay, pixels, self._corners
            )
            annotations.mark_scale_and_north(overlay, pixels, self._corners.mean(axis=0))
            overlay.text(self.readout, (width - 12, 10), 14, "right bottom")
        if self.series is not None and scene.face_on.near is not None:
            annotations.name_holes(overlay, pixels, scene.face_on.near, self.series, position)
        if self.drawn_line is not None:
            overlay.lines(pixels(self.drawn_line), (213, 94, 0))
        if scene is self.scenes[0] and self.picked is not None and (ensemble := self.decks.ensemble):
            title = f"block {self.picked} in {len(ensemble)} realisations"
            annotations.draw_distribution(
                overlay, title, *picking.distribution(ensemble, self.decks.palette, self.picked)
            )

    def _listing(self) -> Listing:
        position = self._positions[self._summary]
        count = len(self._deck)
        palette = self.subject.legend(self.decks, self.scenes[0].layer)
        codes = palette.categories.codes if palette and palette.categories else ()
        levels = (None, *palette.cutoffs) if palette else ()
        pressed = [k for k, code in enumerate(codes) if code in self._bodies]
        pressed += [k for k, level in enumerate(levels) if level is not None and level == self.shell]

        def on_entry(entry: int) -> None:
            if self.subject.has_grid:
                on = entry not in pressed
                self.show_body(codes[entry], on) if codes else self.show_shell(levels[entry] if on else None)

        return Listing(
            f"array {position + 1} of {count}" if self._summary else f"realisation {position} (0 to {count - 1})",
            self.decks.variables,
            self.decks.variable,
            self.show_variable,
            self.decks.views,
            self.decks.view_of(self.array),
            self.show_view,
            palette,
            on_entry,
            pressed,
            self.controls(),
            (self._locator, self.position) if self.series else None,
        )

    def _on_slider(self, share: float) -> None:
        if (
            self.slider is not None
            and (position := round(share * (len(self._deck) - 1))) != self._positions[self._summary]
        ):
            self.step_to(position)
