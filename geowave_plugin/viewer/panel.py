"""The panel at the right: the slider, the menu of what to show, the legend, the locator and the keys."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import pyvista as pv
from numpy.typing import NDArray
from vtkmodules.vtkInteractionWidgets import vtkSliderWidget

from ..sections.locator import Locator
from ..sections.palette import Palette
from .annotations import draw_locator
from .overlay import INK, WHITE, Colour, Overlay, Pixel

# These sizes, in pixels, are choices of layout.
_MARGIN = 14
_SWATCH = 15  # the side of a colour swatch
_ROW = 20  # the height of a row
_MOST_VARIABLES = 7  # listed at once around the chosen one, which leaves room for the legend
_BLUE = (0, 114, 178)  # from Okabe and Ito (2008)
_GREY = (136, 136, 136)

Control = tuple[str, dict[str, Callable[[], None]]]
"""A row of buttons: what they do, and the action of each under the name of its key."""


@dataclass
class PanelContent:
    """What the panel shows, and what to call when a variable, a view or an entry of the legend is clicked."""

    slider_label: str
    variables: Sequence[str]
    variable: str
    on_variable: Callable[[str], None]
    views: Sequence[str]
    view: str
    on_view: Callable[[str], None]
    palette: Palette | None
    on_entry: Callable[[int], None]
    pressed: Collection[int]  # the entries of the legend that are shown as solids
    controls: Sequence[Control]
    locator: tuple[Locator, float] | None  # with the position of the section


class Panel:
    """The side panel. `buttons` maps the label of each button to its centre, in the window's pixels."""

    def __init__(self, renderer: pv.Renderer, content: Callable[[], PanelContent]) -> None:
        self._content = content
        self.overlay = Overlay(renderer, self._draw)
        self.buttons: dict[str, tuple[float, float]] = {}
        # Each button's lower left and upper right corners, and its action.
        self._targets: list[tuple[Pixel, NDArray, Callable[[], None]]] = []

    def click(self, x: int, y: int) -> bool:
        """Press the button at a pixel, and return whether there was one."""
        at = np.subtract((x, y), self.overlay.renderer.GetOrigin())
        for low, high, action in self._targets:
            if (at >= low).all() and (at < high).all():
                action()
                return True
        return False

    def _draw(self, overlay: Overlay) -> None:
        content = self._content()
        width, height = overlay.size
        self.buttons = {}
        self._targets = []
        overlay.text(content.slider_label, (width / 2, 0.93 * height), 14, "centre top")
        below_menu = self._draw_menu(content, 0.93 * height - 2.2 * _ROW)
        for number, (label, actions) in enumerate(reversed(content.controls)):
            self._draw_control(label, actions, _MARGIN + number * _ROW)
        bottom: float = 2 * _MARGIN + _ROW * len(content.controls)
        if content.locator is not None:
            side = min(width - 100, height / 6)
            draw_locator(overlay, *content.locator, (_MARGIN, bottom), side)
            bottom += side + _MARGIN
        if content.palette is None:
            return
        top = below_menu - _ROW / 2
        room = max(below_menu - bottom, 4 * _ROW)
        if content.palette.labels:
            self._draw_legend(content, content.palette, top, room)
        else:
            self._draw_colour_bar(content.palette, top, room)

    def _draw_menu(self, content: PanelContent, y: float) -> float:
        """List the variables downward from `y`, with the views under the chosen one, and return where the list ends."""
        centred = content.variables.index(content.variable) - _MOST_VARIABLES // 2
        first = max(min(centred, len(content.variables) - _MOST_VARIABLES), 0)
        for variable in content.variables[first : first + _MOST_VARIABLES]:
            self._draw_choice(variable, (_MARGIN, y), variable == content.variable, content.on_variable)
            y -= _ROW
            if variable == content.variable:
                for view in content.views:
                    self._draw_choice(view, (_MARGIN + _ROW, y), view == content.view, content.on_view)
                    y -= _ROW
        return y

    def _draw_choice(self, label: str, at: Pixel, chosen: bool, choose: Callable[[str], None]) -> None:
        colour = _BLUE if chosen else WHITE
        self._draw_button(label, at, self.overlay.size[0] - int(at[0]), colour, chosen, partial(choose, label))

    def _draw_control(self, label: str, actions: dict[str, Callable[[], None]], y: float) -> None:
        self.overlay.text(label, (_MARGIN, y + _SWATCH / 2), 12, "left centre")
        right = self.overlay.size[0] - _MARGIN
        for key, action in reversed(actions.items()):
            width = 14 + 6 * len(key)
            at = np.array([right - width, y - 1])
            size = np.array([width, _ROW - 3])
            middle = at + size / 2
            self.overlay.box(at, size, WHITE, _GREY)
            self.overlay.text(key, middle, 11, "centre centre")
            self._targets.append((at, np.add(at, (width, _ROW)), action))
            self.buttons[f"{label}: {key}"] = tuple(middle + self.overlay.renderer.GetOrigin())
            right -= width + 4

    def _draw_colour_bar(self, palette: Palette, top: float, room: float) -> None:
        low, high = palette.limits
        height = min(room - _ROW, 220)
        bottom = top - height
        for step in range(0, 256, 4):
            self.overlay.box((_MARGIN, bottom + step * height / 256), (22, height / 64 + 1), palette.table[step])
        for level in palette.levels:
            y = bottom + height * (level - low) / (high - low)
            self.overlay.lines([(_MARGIN + 22, y), (_MARGIN + 27, y)])
            self.overlay.text(f"{level:g}", (_MARGIN + 31, y), 13, "left centre")

    def _draw_legend(self, content: PanelContent, palette: Palette, top: float, room: float) -> None:
        """Draw a button for each category or class, in as many columns as it takes. The highest class comes first."""
        labels = palette.labels
        most_rows = max(int(room // _ROW), 1)
        columns = math.ceil(len(labels) / most_rows)
        rows = math.ceil(len(labels) / columns)
        width = (self.overlay.size[0] - _MARGIN) // columns
        entries = range(len(labels)) if palette.categories else reversed(range(len(labels)))
        for number, entry in enumerate(entries):
            column, row = divmod(number, rows)
            at = (_MARGIN + column * width, top - row * _ROW)
            on = entry in content.pressed
            self._draw_button(labels[entry], at, width, palette.table[entry], on, partial(content.on_entry, entry))

    def _draw_button(
        self, label: str, at: Pixel, width: int, colour: Colour, on: bool, action: Callable[[], None]
    ) -> None:
        letters = max((width - _SWATCH - 8) // 7, 2)
        shown = label if len(label) <= letters else label[: letters - 1] + "\N{HORIZONTAL ELLIPSIS}"
        self.overlay.box(at, _SWATCH, colour, INK if on else _GREY)
        self.overlay.text(shown, (at[0] + _SWATCH + 6, at[1] + _SWATCH / 2), 13, "left centre", bold=on)
        self._targets.append((at, np.add(at, (width, _ROW)), action))
        self.buttons[label] = tuple(np.add(at, _SWATCH / 2) + self.overlay.renderer.GetOrigin())


def add_slider(plotter: pv.Plotter, callback: Callable[[float], None]) -> vtkSliderWidget:
    """Add a slider from 0 to 1 along the top of the active viewport."""
    slider = plotter.add_slider_widget(
        callback,
        (0, 1),
        value=0,
        pointa=(0.1, 0.95),
        pointb=(0.9, 0.95),
        color=INK,
        interaction_event="always",
        style=None,
    )
    shape = slider.GetRepresentation()
    shape.ShowSliderLabelOff()
    shape.SetSliderLength(0.05)
    shape.SetSliderWidth(0.025)
    shape.SetTubeWidth(0.006)
    shape.SetEndCapLength(0)
    shape.GetSliderProperty().SetColor(pv.Color(_BLUE).float_rgb)
    shape.GetTubeProperty().SetColor(0.8, 0.8, 0.8)
    shape.GetCapProperty().SetOpacity(0)
    return slider
