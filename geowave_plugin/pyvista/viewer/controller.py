"""The viewer's state, and the mouse and the keys that change it."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pyvista as pv

from ...core.errors import InputError
from ...core.geometry import Geometry
from ...core.kinds import Integer, Real, checked
from .layers import Decks, codes_of
from .panel import Panel, add_label, add_slider, literal
from .scene import Hit, Scene

_BEFORE_THE_CAMERA = 0.25  # widgets listen at 0.5, and the camera at 0
_STRETCH = 1.5


class Viewer:
    """The controls of a view, which `plotter.geowave` gives to scripts. Call `plotter.render()` after using them."""

    def __init__(
        self,
        plotter: pv.Plotter,
        geometry: Geometry,
        even: bool,
        decks: Decks,
        cuts: list[tuple[int, int]],
        holes: pv.PolyData | None,
        offsets: Sequence[int],
        bodies: set[int],
    ) -> None:
        """Scene i shows the array `offsets[i]` after the slider's."""
        self._plotter, self._geometry, self._decks, self._offsets, self._bodies = (
            plotter,
            geometry,
            decks,
            offsets,
            bodies,
        )
        self._flat = min(geometry.shape) == 1
        self._summary = decks.first not in decks.realisations
        self._positions = {self._summary: self._deck.index(decks.first), not self._summary: 0}
        self._dragged: tuple[Scene, Hit, np.ndarray] | None = None
        self.scenes, self._titles, self._readouts = [], [], []
        columns = plotter.shape[-1] - 1
        for number in range(len(offsets)):
            plotter.subplot(*divmod(number, columns))
            self.scenes.append(Scene(plotter, geometry, even, cuts, holes))
            self._titles.append(
                add_label(plotter, "", (0.5, 0.98), 18, justification_vertical="top", justification_horizontal="center")
            )
            self._readouts.append(add_label(plotter, "", (0.98, 0.02), 14, justification_horizontal="right"))
        plotter.subplot(0, columns)
        self.slider: Any = None
        self.panel = Panel(plotter, self.show_body, self.show_summary if decks.ensemble else None, self._hints())
        self.slider = add_slider(plotter, self._on_slider)
        self._listen()
        self._refresh()
        plotter.subplot(0, 0)

    @property
    def array(self) -> str:
        """The array in the first scene."""
        return self.scenes[0].layer.name

    @property
    def sections(self) -> list[tuple[int, int]]:
        """Each section's axis, and the index of its layer of cells."""
        return [(section.axis, section.index) for section in self.scenes[0].sections]

    @property
    def readout(self) -> str:
        """What is said of the cell under the cursor."""
        return "".join(label.input for label in self._readouts)

    def step_to(self, position: int) -> None:
        """Show a realisation, or a summary array, by its number. Past the last comes the first."""
        self._positions[self._summary] = position % len(self._deck)
        self._refresh()

    def move_section(self, section: int, index: int) -> None:
        """Move one of `sections` to a layer of cells, in every scene."""
        checked("section", section, Integer(0, len(self.sections) - 1))
        index = int(np.clip(index, 0, self._geometry.shape[self.sections[section][0]] - 1))
        for scene in self.scenes:
            scene.sections[section].move(index)
            scene.sections[section].paint(scene.layer)

    def show_summary(self, on: bool = True) -> None:
        """Switch between the realisations and the summary arrays."""
        self._summary = on or not self._decks.realisations
        self._refresh()

    def show_body(self, rock: int | str, on: bool = True) -> None:
        """Show a rock type as a solid, or take it away."""
        codes = codes_of([rock], self.scenes[0].layer.palette.categories)
        self._bodies = self._bodies | codes if on else self._bodies - codes
        self._refresh()

    def exaggerate(self, factor: float) -> None:
        """Stretch the vertical by a factor."""
        checked("The factor", factor, Real(positive=True))
        for scene in self.scenes:
            scene.renderer.set_scale(zscale=factor, reset_camera=False, render=False)
        self.scenes[0].frame()

    @property
    def _deck(self) -> list[str]:
        return self._decks.summary if self._summary else self._decks.realisations

    def _refresh(self) -> None:
        deck, position = self._deck, self._positions[self._summary]
        for scene, title, offset in zip(self.scenes, self._titles, self._offsets, strict=True):
            name = deck[position if self._summary else (position + offset) % len(deck)]
            scene.show(self._decks.layer(name), self._bodies)
            title.input = literal(self._decks.title(name))
        self.panel.show(self.scenes[0].layer.palette, self._bodies, self._summary)
        self.panel.count.input = f"{'array' if self._summary else 'realisation'} {position + 1} of {len(deck)}"
        self.slider.GetRepresentation().SetValue(position / max(len(deck) - 1, 1))

    def _hints(self) -> list[str]:
        in_3d = [
            "drag a section: move it",
            "drag elsewhere, or Alt: turn",
            "x y z, X Y Z: nudge sections",
            "+ -: exaggerate",
        ]
        return [*([] if self._flat else in_3d), "click a colour: solid body", "arrows: step,  s: summary"]

    def _listen(self) -> None:
        """Our keys replace VTK's own, such as s and w, which would restyle every actor."""
        keys: dict[str, Callable[[], None]] = {
            "Right": functools.partial(self._step, 1),
            "Left": functools.partial(self._step, -1),
            "s": lambda: self.show_summary(not self._summary),
            "plus": functools.partial(self._stretch, _STRETCH),
            "equal": functools.partial(self._stretch, _STRETCH),
            "minus": functools.partial(self._stretch, 1 / _STRETCH),
        }
        for axis, letter in enumerate("xyz"):
            keys |= {
                letter: functools.partial(self._nudge, axis, 1),
                letter.upper(): functools.partial(self._nudge, axis, -1),
            }
        iren = self._plotter.iren
        if iren is None:
            raise InputError("The plotter has no interactor, so it cannot be viewed.")
        for key, action in keys.items():
            iren.clear_events_for_key(key, raise_on_missing=False)
            iren.add_key_event(key, functools.partial(self._then_render, action))
        interactor = iren.interactor
        handlers: dict[str, Callable[[], bool]] = {
            "LeftButtonPressEvent": lambda: self._on_press(interactor),
            "MouseMoveEvent": lambda: self._on_move(interactor),
            "LeftButtonReleaseEvent": self._on_release,
            "CharEvent": lambda: interactor.GetKeySym() in ("s", "w"),
        }
        for event, handler in handlers.items():
            _intercept(interactor, event, handler)

    def _then_render(self, action: Callable[[], None]) -> None:
        action()
        self._plotter.render()

    def _step(self, by: int) -> None:
        self.step_to(self._positions[self._summary] + by)

    def _stretch(self, by: float) -> None:
        self.exaggerate(self.scenes[0].renderer.scale[2] * by)

    def _nudge(self, axis: int, by: int) -> None:
        for number, (own, index) in enumerate(self.sections):
            if own == axis:
                self.move_section(number, index + by)

    def _on_slider(self, share: float) -> None:
        if self.slider is not None:
            position = round(share * (len(self._deck) - 1))
            if position != self._positions[self._summary]:
                self.step_to(position)

    def _under_cursor(self, interactor: Any) -> tuple[Scene, Hit] | None:
        x, y = interactor.GetEventPosition()
        hits = ((scene, scene.hit(x, y)) for scene in self.scenes if scene.renderer.IsInViewport(x, y))
        return next(((scene, hit) for scene, hit in hits if hit is not None), None)

    def _on_press(self, interactor: Any) -> bool:
        plain = not (self._flat or interactor.GetAltKey() or interactor.GetShiftKey() or interactor.GetControlKey())
        scene, hit = (plain and self._under_cursor(interactor)) or (None, None)
        if scene is not None and hit is not None and hit.section is not None:
            axis = scene.sections[hit.section].axis
            track = scene.pixels_of_column(hit.place, axis)
            self._dragged = scene, hit, track - track[hit.place[axis]] + interactor.GetEventPosition()
        return self._dragged is not None

    def _on_release(self) -> bool:
        dragged, self._dragged = self._dragged, None
        return dragged is not None

    def _on_move(self, interactor: Any) -> bool:
        if self._dragged is not None:
            _, hit, track = self._dragged
            index = int(np.linalg.norm(track - interactor.GetEventPosition(), axis=1).argmin())
            if hit.section is not None and index != self.sections[hit.section][1]:
                self.move_section(hit.section, index)
                self._plotter.render()
        elif not interactor.GetInteractorStyle().GetState():  # the camera is at rest
            before, found = self.readout, self._under_cursor(interactor)
            for scene, label in zip(self.scenes, self._readouts, strict=True):
                label.input = self._describe(*found) if found and found[0] is scene else ""
            if self.readout != before:
                self._plotter.render()
        return self._dragged is not None

    def _describe(self, scene: Scene, hit: Hit) -> str:
        x, y, z = self._geometry.at(np.add([hit.place], 0.5))[0]
        return f"{literal(scene.layer.describe(hit.place))}\ncell {hit.place}\nx {x:.10g}  y {y:.10g}  z {z:.10g}"


def _intercept(interactor: Any, event: str, handler: Callable[[], bool]) -> None:
    """Give an event to the handler first. If that returns True, the camera never hears of it."""

    def observe(*_: Any) -> None:
        interactor.GetCommand(tag).SetAbortFlag(handler())

    tag = interactor.AddObserver(event, observe, _BEFORE_THE_CAMERA)
