"""The viewer's handling of the mouse and the keyboard."""

import contextlib
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pyvista as pv

from ..core.errors import InputError
from . import picking
from .controller import Viewer
from .panel import Control
from .scene import Hit, Scene

_BEFORE_THE_CAMERA = 0.25  # the priority of our observers: VTK's widgets listen at 0.5, and the camera at 0
# The next four are judgements of what is comfortable to use.
_STRETCH = 1.5  # the factor by which a key changes the vertical exaggeration
_DIP_STEP = 5  # the degrees by which a key changes a section's dip
_CLICK = 3  # a press and release within this many pixels is a click, and not a drag
_SHORTEST_LINE = 10  # a drag of fewer pixels does not draw a section line
_DRAW = "Drag a line across the plan"


class Events:
    """The mouse and key bindings. They replace those of VTK and PyVista, which restyle actors, start stereo or quit."""

    def __init__(self, plotter: pv.Plotter, viewer: Viewer) -> None:
        if plotter.iren is None:
            raise InputError("The plotter has no interactor, so it cannot be viewed.")
        self._plotter = plotter
        self._viewer = viewer
        self._interactor = plotter.iren.interactor
        self._dragged: tuple[Hit, np.ndarray] | None = None
        self._pressed: tuple[int, int] | None = None
        self._last_section: tuple[Any, float | None, float] = "y", None, 90
        keys: dict[str, Callable[[], None]] = {
            "s": partial(viewer.show_summary, None),
            "c": self._switch_mode,
            "h": self._cycle_holes,
            "v": self._next_variable,
            "l": self._start_line,
            "r": viewer.reset_camera,
        }
        pairs: dict[tuple[str, str], Callable[[int], None]] = {
            ("Right", "Left"): viewer.step_by,
            ("Up", "Down"): self._step_section,
            ("Prior", "Next"): self._step_section,
            ("plus", "minus"): self._stretch,
            ("equal", "underscore"): self._stretch,
            ("period", "comma"): self._widen,
            ("bracketright", "bracketleft"): self._raise_shell,
            ("D", "d"): self._tilt,
            **{(letter, letter.upper()): partial(self._nudge, axis) for axis, letter in enumerate("xyz")},
        }
        for (more, less), action in pairs.items():
            keys |= {more: partial(action, 1), less: partial(action, -1)}
        for key in (*keys, "b", "C"):
            plotter.iren.clear_events_for_key(key, raise_on_missing=False)
        for key, act in keys.items():
            plotter.iren.add_key_event(key, partial(self._then_render, act))
        viewer.controls = partial(self._controls, keys)
        handlers: dict[str, Callable[[], bool]] = {
            "LeftButtonPressEvent": self._on_press,
            "MouseMoveEvent": self._on_move,
            "LeftButtonReleaseEvent": self._on_release,
            "CharEvent": lambda: self._interactor.GetKeySym() != "q",
        }
        for event, handler in handlers.items():
            _intercept(self._interactor, event, handler)
        # While the camera is dragged, its style keeps the release of the button to itself.
        self._interactor.AddObserver("EndInteractionEvent", lambda *_: self._on_click())

    def _controls(self, keys: dict[str, Callable[[], None]]) -> list[Control]:
        """A button for each key, since a notebook passes on no keys."""
        viewer = self._viewer

        def pair(label: str, less: str, more: str, spelled: tuple[str, str] | None = None) -> Control:
            return label, dict(zip(spelled or (less, more), (keys[less], keys[more]), strict=True))

        rows = [pair("step arrays", "Left", "Right", ("left", "right"))]
        if not viewer.is_flat:
            cuts = {axis: partial(viewer.show_section, axis) for axis in "xyz"}
            rows.append(("3D or section", {"c": keys["c"], **(cuts if viewer.series else {})}))
            rows.append(("draw a section", {"l": keys["l"]}))
        if viewer.series is not None:
            rows += [
                pair("step section", "Down", "Up", ("down", "up")),
                pair("corridor", "comma", "period", (",", ".")),
            ]
            rows += [pair("dip", "d", "D")] * (viewer.series.kind != "plan")
        elif not viewer.is_flat:
            rows += [pair(f"nudge {axis}", axis.upper(), axis) for axis in "xyz" if viewer.subject.has_grid]
            rows += [
                pair("shell", "bracketleft", "bracketright", ("[", "]")),
                ("all, near or no holes", {"h": keys["h"]}),
            ]
        return [*rows, pair("exaggerate", "minus", "plus", ("-", "+")), ("reset the view", {"r": keys["r"]})]

    def _then_render(self, action: Callable[[], None]) -> None:
        action()
        self._plotter.render()

    def _switch_mode(self) -> None:
        viewer = self._viewer
        if viewer.series is not None:
            self._last_section = viewer.placing.section, viewer.position, viewer.placing.dip
            viewer.show_section(None)
        elif not viewer.is_flat:
            viewer.show_section(*self._last_section[:2], dip=self._last_section[2])

    def _cycle_holes(self) -> None:
        self._viewer.show_holes({"all": "near", "near": "none", "none": "all"}[self._viewer.holes_shown])

    def _next_variable(self) -> None:
        names = self._viewer.decks.variables
        self._viewer.show_variable(names[(names.index(self._viewer.decks.variable) + 1) % len(names)])

    def _start_line(self) -> None:
        if not self._viewer.is_flat:
            if self._viewer.series is None or self._viewer.series.kind != "plan":
                self._viewer.show_section("plan")
            self._viewer.prompt = _DRAW
            self._viewer.touch()

    def _step_section(self, by: int) -> None:
        if self._viewer.series is not None:
            self._viewer.step_section(by)

    def _stretch(self, by: int) -> None:
        self._viewer.exaggerate(self._viewer.scenes[0].renderer.scale[2] * _STRETCH**by)

    def _widen(self, by: int) -> None:
        if self._viewer.series is not None:
            self._viewer.set_corridor(self._viewer.series.corridor * 2.0**by)

    def _tilt(self, by: int) -> None:
        viewer = self._viewer
        series = viewer.series
        if series is not None and series.kind != "plan":
            height = 0 if series.kind == "line" else series.extent[:, 1].mean()
            ends = series.to_world(np.column_stack([series.extent[:, 0], [height] * 2]), viewer.position)
            viewer.show_section(ends, dip=float(np.clip(viewer.placing.dip + by * _DIP_STEP, 5, 175)))

    def _raise_shell(self, by: int) -> None:
        viewer = self._viewer
        palette = self._viewer.scenes[0].layer.palette
        if not palette.categories and (levels := palette.levels):
            further = [level for level in levels[::by] if viewer.shell is not None and by * (level - viewer.shell) > 0]
            viewer.show_shell(levels[len(levels) // 2] if viewer.shell is None else next(iter(further), None))

    def _nudge(self, axis: int, by: int) -> None:
        if self._viewer.series is not None:
            self._viewer.show_section("xyz"[axis])
            return
        for number, (section_axis, index) in enumerate(self._viewer.sections):
            if section_axis == axis:
                self._viewer.move_section(number, index + by)

    def _scene(self) -> Scene | None:
        at = self._interactor.GetEventPosition()
        return next((scene for scene in self._viewer.scenes if scene.renderer.IsInViewport(*at)), None)

    def _on_plane(self, scene: Scene) -> np.ndarray:
        assert self._viewer.series is not None
        return picking.on_plane(scene, self._viewer.series, self._viewer.position, *self._interactor.GetEventPosition())

    def _hit(self, scene: Scene) -> Hit | None:
        if self._viewer.series is None:
            return scene.hit(*self._interactor.GetEventPosition())
        return picking.block_on_plane(scene, self._on_plane(scene))

    def _on_press(self) -> bool:
        viewer = self._viewer
        interactor = self._interactor
        scene = self._scene()
        if scene is None:
            if viewer.panel.click(*interactor.GetEventPosition()):
                self._plotter.render()
            return True
        self._pressed = interactor.GetEventPosition()
        if viewer.prompt == _DRAW and viewer.series is not None:
            viewer.drawn_line = np.array([self._on_plane(scene)] * 2)
            return True
        held = interactor.GetAltKey() or interactor.GetShiftKey() or interactor.GetControlKey()
        hit = None if viewer.is_flat or held else self._hit(scene)
        if hit is not None and hit.section is not None:
            axis = scene.sections[hit.section].axis
            track = scene.pixels_of_column(hit.place, axis)
            self._dragged = hit, track - track[hit.place[axis]] + self._pressed
        return self._dragged is not None

    def _moved(self) -> float:
        return (
            np.inf
            if self._pressed is None
            else float(np.hypot(*np.subtract(self._interactor.GetEventPosition(), self._pressed)))
        )

    def _on_click(self) -> None:
        if self._moved() <= _CLICK and (scene := self._scene()) is not None:
            hit = self._hit(scene)
            self._viewer.readout = self._describe(scene)
            self._then_render(partial(self._viewer.pick, hit and hit.place))
        self._pressed = None

    def _on_release(self) -> bool:
        viewer = self._viewer
        dragged = self._dragged
        self._dragged = None
        line = viewer.drawn_line
        if line is not None:
            viewer.drawn_line = None
            viewer.prompt = ""
            if self._moved() >= _SHORTEST_LINE:
                with contextlib.suppress(InputError):  # the line misses the model
                    viewer.show_section(line)
            self._pressed = None
            self._then_render(viewer.touch)
        self._on_click()
        return dragged is not None or line is not None

    def _on_move(self) -> bool:
        viewer = self._viewer
        scene = self._scene()
        if viewer.drawn_line is not None:
            viewer.drawn_line[1] = self._on_plane(scene or viewer.scenes[0])
            self._then_render(viewer.touch)
            return True
        if self._dragged is not None:
            hit, track = self._dragged
            index = int(np.linalg.norm(track - self._interactor.GetEventPosition(), axis=1).argmin())
            if hit.section is not None and index != viewer.sections[hit.section][1]:
                self._then_render(partial(viewer.move_section, hit.section, index))
            return True
        at_rest = not self._interactor.GetInteractorStyle().GetState()
        if at_rest and (said := self._describe(scene) if scene else "") != viewer.readout:
            viewer.readout = said
            self._then_render(viewer.touch)
        return False

    def _describe(self, scene: Scene) -> str:
        viewer = self._viewer
        hit = self._hit(scene)
        lines = []
        pieces = scene.face_on.near if viewer.series else scene.holes
        if pieces is not None:
            drawn = pieces.ends
            series = viewer.series
            if series is not None:
                drawn = series.to_world(series.to_flat(drawn, viewer.position), viewer.position)
            limit = hit.distance if hit and not viewer.is_flat else np.inf
            values = viewer.subject.hole_values(viewer.decks)
            x, y = self._interactor.GetEventPosition()
            lines.append(picking.describe_hole(scene, pieces, drawn, values, x, y, limit))
        if hit is not None:
            x, y, z = scene.geometry.at(np.add([hit.place], 0.5))[0]
            lines += [scene.layer.describe(hit.place), f"cell {hit.place}", f"x {x:.10g}  y {y:.10g}  z {z:.10g}"]
        return "\n".join(filter(None, lines))


def _intercept(interactor: Any, event: str, handler: Callable[[], bool]) -> None:
    """Give an event to the handler first. If the handler returns True, the event does not reach the camera."""

    def observe(*_: Any) -> None:
        interactor.GetCommand(tag).SetAbortFlag(handler())

    tag = interactor.AddObserver(event, observe, _BEFORE_THE_CAMERA)
