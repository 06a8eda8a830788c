"""The panel at the right: the slider, the menu of what to show, the legend, the locator and the keys."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyvista as pv

from ..sections.locator import Locator
from ..sections.palette import Palette
from .annotations import draw_locator
from .overlay import INK, Overlay

# These sizes are choices of layout.
# in pixels: the panel's margin, the side of a colour swatch, a row's height
_MARGIN = 14
_SWATCH = 15
_ROW = 20
_MOST_VARIABLES = 7  # listed at once around the chosen one, which leaves room for the legend
# the blue is from Okabe and Ito (2008)
_BLUE = (0, 114, 178)
_GREY = (136, 136, 136)
_WHITE = (255, 255, 255)

Control = tuple[str, dict[str, Callable[[], None]]]
"""A row of buttons: what they do, and the action of each under the name of its key."""


@dataclass
class Listing:
    """What the panel shows."""

    count: str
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
    locator: tuple[Locator, float] | None


class Panel:
    """The side panel. `buttons` maps the label of each button to its centre, in the window's pixels."""

    def __init__(self, renderer: Any, listing: Callable[[], Listing]) -> None:
        self._listing, self.overlay = listing, Overlay(renderer, self._draw)
        self.buttons: dict[str, tuple[float, float]] = {}
        self._targets: list[tuple[Any, Any, Callable[[], None]]] = []

    def click(self, x: int, y: int) -> bool:
        """Press the button at a pixel, and return whether there was one."""
        at = np.subtract((x, y), self.overlay.renderer.GetOrigin())
        for low, high, action in self._targets:
            if (at >= low).all() and (at < high).all():
                action()
                return True
        return False

    def _draw(self, overlay: Overlay) -> None:
        listing = self._listing()
        (width, height) = overlay.size
        self.buttons = {}
        self._targets = []
        overlay.text(listing.count, (width / 2, 0.93 * height), 14, "centre top")
        y = 0.93 * height - 2.2 * _ROW
        first = np.clip(
            list(listing.variables).index(listing.variable) - 3, 0, max(len(listing.variables) - _MOST_VARIABLES, 0)
        )
        for variable in listing.variables[first : first + _MOST_VARIABLES]:
            chosen = variable == listing.variable
            self._button(
                variable, (_MARGIN, y), _BLUE if chosen else _WHITE, chosen, partial(listing.on_variable, variable)
            )
            y -= _ROW
            for view in listing.views if chosen else ():
                on = view == listing.view
                self._button(view, (_MARGIN + _ROW, y), _BLUE if on else _WHITE, on, partial(listing.on_view, view))
                y -= _ROW
        for number, (label, actions) in enumerate(listing.controls[::-1]):
            self._control(label, actions, _MARGIN + number * _ROW)
        bottom: float = 2 * _MARGIN + _ROW * len(listing.controls)
        if listing.locator is not None:
            draw_locator(overlay, *listing.locator, (_MARGIN, bottom), side := min(width - 100, height / 6))
            bottom += side + _MARGIN
        if listing.palette is not None:
            self._legend(listing, listing.palette, y - _ROW / 2, max(y - bottom, 4 * _ROW))

    def _control(self, label: str, actions: dict[str, Callable[[], None]], y: float) -> None:
        self.overlay.text(label, (_MARGIN, y + _SWATCH / 2), 12, "left centre")
        right = self.overlay.size[0] - _MARGIN
        for key, action in reversed(actions.items()):
            width = 14 + 6 * len(key)
            at = np.array([right - width, y - 1])
            right = right - width - 4
            self.overlay.box(at, (width, _ROW - 3), _WHITE, _GREY)
            self.overlay.text(key, middle := at + np.array([width, _ROW - 3]) / 2, 11, "centre centre")
            self._targets.append((at, at + np.array([width, _ROW]), action))
            self.buttons[f"{label}: {key}"] = tuple(middle + self.overlay.renderer.GetOrigin())

    def _legend(self, listing: Listing, palette: Palette, top: float, room: float) -> None:
        labels = palette.labels
        if not labels:
            (low, high) = palette.limits
            height = min(room - _ROW, 220)
            for step in range(0, 256, 4):
                self.overlay.box(
                    (_MARGIN, top - height + step * height / 256), (22, height / 64 + 1), palette.table[step]
                )
            for level in palette.levels:
                y = top - height + height * (level - low) / (high - low)
                self.overlay.lines([(_MARGIN + 22, y), (_MARGIN + 27, y)])
                self.overlay.text(f"{level:g}", (_MARGIN + 31, y), 13, "left centre")
            return
        columns = -(-len(labels) // max(int(room // _ROW), 1))
        width = (self.overlay.size[0] - _MARGIN) // columns
        rows = -(-len(labels) // columns)
        for place, entry in enumerate(range(len(labels))[:: 1 if palette.categories else -1]):
            at = _MARGIN + place // rows * width, top - place % rows * _ROW
            self._button(
                labels[entry],
                at,
                palette.table[entry],
                entry in listing.pressed,
                partial(listing.on_entry, entry),
                width,
            )

    def _button(self, label: str, at: Any, colour: Any, on: bool, action: Callable[[], None], width: int = 0) -> None:
        width = width or self.overlay.size[0] - at[0]
        letters = max((width - _SWATCH - 8) // 7, 2)
        self.overlay.box(at, _SWATCH, colour, INK if on else _GREY)
        shown = label if len(label) <= letters else label[: letters - 1] + "\N{HORIZONTAL ELLIPSIS}"
        self.overlay.text(shown, (at[0] + _SWATCH + 6, at[1] + _SWATCH / 2), 13, "left centre", bold=on)
        self._targets.append((at, np.add(at, (width, _ROW)), action))
        self.buttons[label] = tuple(np.add(at, _SWATCH / 2) + self.overlay.renderer.GetOrigin())


def add_slider(plotter: pv.Plotter, callback: Callable[[float], None]) -> Any:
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
    shape.GetSliderProperty().SetColor(pv.Color("#0072B2").float_rgb)
    shape.GetTubeProperty().SetColor(0.8, 0.8, 0.8)
    shape.GetCapProperty().SetOpacity(0)
    return slider
