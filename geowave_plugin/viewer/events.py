"""The viewer's handling of the mouse and the keyboard."""

import contextlib
from collections.abc import Callable
from functools import partial

import numpy as np
import pyvista as pv
from numpy.typing import NDArray
from vtkmodules.vtkRenderingCore import vtkRenderWindowInteractor

from ..core.errors import InputError
from ..core.geometry import Points
from . import picking
from .controller import Viewer
from .inputs import SectionLike
from .panel import Control
from .scene import Hit, Scene

_BEFORE_THE_CAMERA = 0.25  # the priority of our observers: VTK's widgets listen at 0.5, and the camera at 0
# The next four are judgements of what is comfortable to use.
_EXAGGERATION_STEP = 1.5  # the factor by which a key changes the vertical exaggeration
_DIP_STEP = 5  # the degrees by which a key changes a section's dip
_CLICK = 3  # a press and release within this many pixels is a click, and not a drag
_SHORTEST_LINE = 10  # a drag of fewer pixels does not draw a section line
_LINE_PROMPT = "Drag a line across the plan"
_KEY_LABELS = {  # what a button says, where that is not the key's name
    "Left": "left",
    "Right": "right",
    "Down": "down",
    "Up": "up",
    "comma": ",",
    "period": ".",
    "bracketleft": "[",
    "bracketright": "]",
    "minus": "-",
    "plus": "+",
}


class Events:
    """The mouse and key bindings. They replace those of VTK and PyVista, which restyle actors, start stereo or quit."""

    def __init__(self, plotter: pv.Plotter, viewer: Viewer) -> None:
        if plotter.iren is None:
            raise InputError("The plotter has no interactor, so it cannot be viewed.")
        self._plotter = plotter
        self._viewer = viewer
        self._interactor = plotter.iren.interactor
        # The number of the section that is being dragged, and the pixel at which the cursor puts it in each layer.
        self._dragged: tuple[int, NDArray[np.float64]] | None = None
        self._pressed_at: tuple[int, int] | None = None
        # The section, position and dip to return to from 3D.
        self._last_section: tuple[SectionLike, float | None, float] = ("y", None, 90)
        keys: dict[str, Callable[[], None]] = {
            "s": partial(viewer.show_summary, None),
            "c": self._toggle_single_section,
            "h": self._cycle_holes,
            "v": self._next_variable,
            "l": self._start_line,
            "r": viewer.reset_camera,
        }
        # The first key of each pair calls the action with 1, and the second with -1.
        pairs: dict[tuple[str, str], Callable[[int], None]] = {
            ("Right", "Left"): viewer.step_by,
            ("Up", "Down"): self._step_section,
            ("Prior", "Next"): self._step_section,
            ("plus", "minus"): self._exaggerate,
            ("equal", "underscore"): self._exaggerate,
            ("period", "comma"): self._widen_corridor,
            ("bracketright", "bracketleft"): self._step_shell,
            ("D", "d"): self._change_dip,
            ("x", "X"): partial(self._nudge, 0),
            ("y", "Y"): partial(self._nudge, 1),
            ("z", "Z"): partial(self._nudge, 2),
        }
        for (more, less), action in pairs.items():
            keys[more] = partial(action, 1)
            keys[less] = partial(action, -1)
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

        def row(label: str, *names: str) -> Control:
            return label, {_KEY_LABELS.get(name, name): keys[name] for name in names}

        rows = [row("step arrays", "Left", "Right")]
        if not viewer.is_flat:
            buttons = {"c": keys["c"]}
            if viewer.series is not None:
                buttons |= {axis: partial(viewer.show_section, axis) for axis in "xyz"}
            rows.append(("3D or section", buttons))
            rows.append(row("draw a section", "l"))
        if viewer.series is not None:
            rows.append(row("step section", "Down", "Up"))
            rows.append(row("corridor", "comma", "period"))
            if viewer.series.kind != "plan":
                rows.append(row("dip", "d", "D"))
        elif not viewer.is_flat:
            if viewer.inputs.has_grid:
                rows += [row(f"nudge {axis}", axis.upper(), axis) for axis in "xyz"]
            rows.append(row("shell", "bracketleft", "bracketright"))
            rows.append(row("all, near or no holes", "h"))
        rows.append(row("exaggerate", "minus", "plus"))
        rows.append(row("reset the view", "r"))
        return rows

    def _then_render(self, action: Callable[[], None]) -> None:
        action()
        self._plotter.render()

    def _toggle_single_section(self) -> None:
        viewer = self._viewer
        if viewer.series is not None:
            self._last_section = (viewer.section_options.section, viewer.position, viewer.section_options.dip)
            viewer.show_section(None)
        elif not viewer.is_flat:
            section, position, dip = self._last_section
            viewer.show_section(section, position, dip=dip)

    def _cycle_holes(self) -> None:
        self._viewer.show_holes({"all": "near", "near": "none", "none": "all"}[self._viewer.holes_shown])

    def _next_variable(self) -> None:
        names = self._viewer.arrays.variables
        following = names.index(self._viewer.arrays.variable) + 1
        self._viewer.show_variable(names[following % len(names)])

    def _start_line(self) -> None:
        if not self._viewer.is_flat:
            if self._viewer.series is None or self._viewer.series.kind != "plan":
                self._viewer.show_section("plan")
            self._viewer.prompt = _LINE_PROMPT
            self._viewer.mark_text_stale()

    def _step_section(self, by: int) -> None:
        if self._viewer.series is not None:
            self._viewer.step_section(by)

    def _exaggerate(self, by: int) -> None:
        self._viewer.exaggerate(self._viewer.scenes[0].renderer.scale[2] * _EXAGGERATION_STEP**by)

    def _widen_corridor(self, by: int) -> None:
        if self._viewer.series is not None:
            self._viewer.set_corridor(self._viewer.series.corridor * 2.0**by)

    def _change_dip(self, by: int) -> None:
        viewer = self._viewer
        series = viewer.series
        if series is not None and series.kind != "plan":
            # The section turns about a level line: its own, or else the one half way up it.
            height = 0 if series.kind == "line" else series.extent[:, 1].mean()
            left, right = series.extent[:, 0]
            ends = series.to_world([[left, height], [right, height]], viewer.position)
            dip = np.clip(viewer.section_options.dip + by * _DIP_STEP, 5, 175)
            viewer.show_section(ends, dip=float(dip))

    def _step_shell(self, by: int) -> None:
        """Show the shell at the next level up or down. The first is the middle one, and past the last there is none."""
        viewer = self._viewer
        palette = viewer.scenes[0].array.palette
        if palette.categories or not palette.levels:
            return
        levels = palette.levels
        if viewer.shell is None:
            viewer.show_shell(levels[len(levels) // 2])
        else:
            further = [level for level in levels[::by] if by * (level - viewer.shell) > 0]
            viewer.show_shell(further[0] if further else None)

    def _nudge(self, axis: int, by: int) -> None:
        if self._viewer.series is not None:
            self._viewer.show_section("xyz"[axis])
            return
        for number, (section_axis, index) in enumerate(self._viewer.sections):
            if section_axis == axis:
                self._viewer.move_section(number, index + by)

    def _scene_under_cursor(self) -> Scene | None:
        at = self._interactor.GetEventPosition()
        return next((scene for scene in self._viewer.scenes if scene.renderer.IsInViewport(*at)), None)

    def _on_plane(self, scene: Scene) -> Points:
        assert self._viewer.series is not None
        x, y = self._interactor.GetEventPosition()
        return picking.on_plane(scene, self._viewer.series, self._viewer.position, x, y)

    def _hit(self, scene: Scene) -> Hit | None:
        if self._viewer.series is None:
            return scene.hit(*self._interactor.GetEventPosition())
        return picking.block_on_plane(scene, self._on_plane(scene))

    def _on_press(self) -> bool:
        viewer = self._viewer
        interactor = self._interactor
        scene = self._scene_under_cursor()
        if scene is None:
            if viewer.panel.click(*interactor.GetEventPosition()):
                self._plotter.render()
            return True
        self._pressed_at = interactor.GetEventPosition()
        if viewer.prompt == _LINE_PROMPT and viewer.series is not None:
            viewer.drawn_line = np.array([self._on_plane(scene)] * 2)
            return True
        held = interactor.GetAltKey() or interactor.GetShiftKey() or interactor.GetControlKey()
        hit = None if viewer.is_flat or held else self._hit(scene)
        if hit is not None and hit.section is not None:
            axis = scene.sections[hit.section].axis
            track = scene.pixels_of_column(hit.place, axis)
            self._dragged = (hit.section, track - track[hit.place[axis]] + self._pressed_at)
        return self._dragged is not None

    def _distance_dragged(self) -> float:
        if self._pressed_at is None:
            return np.inf
        return float(np.hypot(*np.subtract(self._interactor.GetEventPosition(), self._pressed_at)))

    def _on_click(self) -> None:
        scene = self._scene_under_cursor()
        if scene is not None and self._distance_dragged() <= _CLICK:
            hit = self._hit(scene)
            self._viewer.readout = self._describe(scene)
            self._then_render(partial(self._viewer.pick, hit.place if hit else None))
        self._pressed_at = None

    def _on_release(self) -> bool:
        viewer = self._viewer
        dragged = self._dragged
        self._dragged = None
        line = viewer.drawn_line
        if line is not None:
            viewer.drawn_line = None
            viewer.prompt = ""
            if self._distance_dragged() >= _SHORTEST_LINE:
                with contextlib.suppress(InputError):  # the line misses the model
                    viewer.show_section(line)
            self._pressed_at = None
            self._then_render(viewer.mark_text_stale)
        self._on_click()
        return dragged is not None or line is not None

    def _on_move(self) -> bool:
        viewer = self._viewer
        scene = self._scene_under_cursor()
        if viewer.drawn_line is not None:
            viewer.drawn_line[1] = self._on_plane(scene or viewer.scenes[0])
            self._then_render(viewer.mark_text_stale)
            return True
        if self._dragged is not None:
            section, track = self._dragged
            index = int(np.linalg.norm(track - self._interactor.GetEventPosition(), axis=1).argmin())
            if index != viewer.sections[section][1]:
                self._then_render(partial(viewer.move_section, section, index))
            return True
        if self._interactor.GetInteractorStyle().GetState():  # the camera is being moved
            return False
        readout = self._describe(scene) if scene else ""
        if readout != viewer.readout:
            viewer.readout = readout
            self._then_render(viewer.mark_text_stale)
        return False

    def _describe(self, scene: Scene) -> str:
        """Compose the readout of the hole and the block under the cursor."""
        viewer = self._viewer
        hit = self._hit(scene)
        lines = []
        segments = scene.single_section.near if viewer.series else scene.holes
        if segments is not None:
            drawn = segments.ends
            series = viewer.series
            if series is not None:
                drawn = series.to_world(series.to_flat(drawn, viewer.position), viewer.position)
            limit = hit.distance if hit and not viewer.is_flat else np.inf
            values = viewer.inputs.hole_values(viewer.arrays)
            x, y = self._interactor.GetEventPosition()
            lines.append(picking.describe_hole(scene, segments, drawn, values, x, y, limit))
        if hit is not None:
            x, y, z = scene.geometry.at(np.add([hit.place], 0.5))[0]
            lines += [scene.array.describe(hit.place), f"cell {hit.place}", f"x {x:.10g}  y {y:.10g}  z {z:.10g}"]
        return "\n".join(filter(None, lines))


def _intercept(interactor: vtkRenderWindowInteractor, event: str, handler: Callable[[], bool]) -> None:
    """Give an event to the handler first. If the handler returns True, the event does not reach the camera."""

    def observe(*_: object) -> None:
        interactor.GetCommand(tag).SetAbortFlag(handler())

    tag = interactor.AddObserver(event, observe, _BEFORE_THE_CAMERA)
