"""What lies over the scenes: the legend, the colour bar, the slider, the switch and the texts."""

from collections.abc import Callable, Collection
from typing import Any

import numpy as np
import pyvista as pv

from ...assess.text import spell
from .layers import Palette

_INK = "#222222"
_MARGIN, _SWATCH, _ROW = 14, 20, 26  # pixels
_ROWS_A_COLUMN = 20


def literal(text: str) -> str:
    """Text that VTK will not take for a formula or a table."""
    return spell(text).replace("$", r"\$").replace("|", "\N{BROKEN BAR}")


def add_label(plotter: pv.Plotter, text: str, position: tuple[float, float], size: int = 15, **style: Any) -> pv.Text:
    """Text at a pixel of the viewport, or at a share of it if the position is below 1."""
    label = pv.Text(text, position=position)
    label.prop = pv.TextProperty(color=_INK, font_size=size, **style)
    if max(position) <= 1:
        label.GetPositionCoordinate().SetCoordinateSystemToNormalizedViewport()
    plotter.add_actor(label, reset_camera=False, render=False)
    return label


class Panel:
    """The legend's viewport, at the plotter's right. Its swatches are buttons."""

    def __init__(
        self,
        plotter: pv.Plotter,
        on_body: Callable[[int, bool], None],
        on_summary: Callable[[bool], None] | None,
        hints: list[str],
    ) -> None:
        self._plotter, self._on_body, self._where = plotter, on_body, plotter.renderers.active_index
        self._palette: Palette | None = None
        self._labels: list[pv.Text] = []
        self.buttons: dict[int, Any] = {}
        add_label(plotter, "\n".join(hints), (_MARGIN, _MARGIN), 12)
        self._bottom = 2 * _MARGIN + 15 * len(hints)
        self.switch = None
        if on_summary is not None:
            self.switch = self._button(on_summary, (_MARGIN, self._bottom), "#0072B2", "white")
            add_label(plotter, "summary", (2 * _MARGIN + _SWATCH, self._bottom))
            self._bottom += 2 * _ROW
        self.count = add_label(
            plotter, "", (0.5, 0.92), justification_horizontal="center", justification_vertical="top"
        )
        self._bar = pv._vtk.vtkScalarBarActor()
        _style_bar(self._bar)
        plotter.add_actor(self._bar, reset_camera=False, render=False)

    def show(self, palette: Palette, bodies: Collection[int], summary: bool) -> None:
        """Bring the legend and the buttons up to date."""
        if palette != self._palette:
            self._rebuild(palette)
        for code, button in self.buttons.items():
            button.GetRepresentation().SetState(code in bodies)
        if self.switch is not None:
            self.switch.GetRepresentation().SetState(summary)

    def _rebuild(self, palette: Palette) -> None:
        plotter, self._palette = self._plotter, palette
        before = plotter.renderers.active_index
        plotter.subplot(*plotter.renderers.index_to_loc(self._where))
        for button in self.buttons.values():
            button.Off()
        for label in self._labels:
            plotter.renderer.remove_actor(label, reset_camera=False, render=False)
        self.buttons, self._labels = {}, []
        self._bar.SetVisibility(palette.categories is None)
        self._bar.SetLookupTable(pv.LookupTable(palette.cmap, scalar_range=palette.limits))
        if palette.categories is not None:
            width, count = plotter.renderer.GetSize()[0], len(palette.categories)
            columns = -(-count // _ROWS_A_COLUMN)
            for number, (code, name) in enumerate(
                zip(palette.categories.codes, palette.categories.labels, strict=True)
            ):
                column, row = divmod(number, _ROWS_A_COLUMN)
                x, y = _MARGIN + column * width // columns, self._bottom + (min(count, _ROWS_A_COLUMN) - 1 - row) * _ROW
                colour = palette.table[number, :3].tolist()
                self.buttons[code] = self._button(lambda on, code=code: self._on_body(code, on), (x, y), colour, colour)
                self._labels.append(add_label(plotter, literal(name), (x + _SWATCH + 8, y)))
        plotter.subplot(*plotter.renderers.index_to_loc(before))

    def _button(self, callback: Callable[..., None], position: tuple[int, int], on: Any, off: Any) -> Any:
        """A square in one colour, which has a dark frame while it is pressed."""
        button = self._plotter.add_checkbox_button_widget(callback, position=position, size=_SWATCH)
        for state, (inner, frame, width) in enumerate(((off, "#888888", 1), (on, "black", 3))):
            image = pv.ImageData(dimensions=(_SWATCH, _SWATCH, 1))
            pixels = np.full((_SWATCH, _SWATCH, 3), pv.Color(frame).int_rgb, np.uint8)
            pixels[width:-width, width:-width] = pv.Color(inner).int_rgb
            image.point_data["texture"] = pixels.reshape(-1, 3)
            button.GetRepresentation().SetButtonTexture(state, image)
        return button


def add_slider(plotter: pv.Plotter, callback: Callable[[float], None]) -> Any:
    """A slider from 0 to 1 along the top of the active viewport."""
    slider = plotter.add_slider_widget(
        callback,
        (0, 1),
        value=0,
        pointa=(0.1, 0.95),
        pointb=(0.9, 0.95),
        color=_INK,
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


def _style_bar(bar: Any) -> None:
    bar.SetPosition(0.1, 0.4)
    bar.SetPosition2(0.4, 0.45)
    bar.SetLabelFormat("%.3g" if pv.vtk_version_info < (9, 6) else "{:.3g}")
    bar.UnconstrainedFontSizeOn()
    bar.SetLabelTextProperty(pv.TextProperty(color=_INK, font_size=15))
    bar.SetTextPad(6)
