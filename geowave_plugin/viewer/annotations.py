"""What tells the user where they are: coordinates, a scale, north, the names of holes, and a locator."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points
from ..sections.holes import HoleSegments
from ..sections.labels import compass, round_below, ticks, uncrowded
from ..sections.locator import Locator
from ..sections.planes import Series
from .overlay import INK, Overlay

ToPixels = Callable[[Points], NDArray[np.float64]]

# These sizes are choices of layout.
_BORDER = np.array([[84, 76], [16, 64]])  # pixels that coordinates need at the left and bottom, and the right and top
_TICK = 6  # the length of a tick mark, in pixels
_MOST_NAMES = 60  # the most holes that are labelled at once; each label is an actor to render
# the red is from Okabe and Ito (2008)
_GREY = (150, 150, 150)
_RED = (213, 94, 0)
_WHITE = (255, 255, 255)


def mark_section(overlay: Overlay, pixels: ToPixels, series: Series, position: float) -> None:
    """Draw coordinates along the bottom and the left of the part of a section that is in view."""
    low, high = pixels(series.to_world(series.extent, position))
    seen = np.array([np.maximum(low, _BORDER[0]), np.minimum(high, overlay.size - _BORDER[1])])
    if not (seen[1] > seen[0]).all():
        return
    (left, bottom), (right, top) = series.extent[0] + (seen - low) / (high - low) * np.ptp(series.extent, axis=0)
    corner, across, above = series.to_world([[left, bottom], [right, bottom], [left, top]], position)
    _mark_edge(overlay, pixels, corner, across, np.array([0, -1]), both=True)
    _mark_edge(overlay, pixels, corner, above, np.array([-1, 0]))
    if series.kind != "plan":
        overlay.text(compass(-series.right, True), (seen[0, 0], seen[1, 1] + 3), 15, bold=True)
        overlay.text(compass(series.right, True), seen[1] + (0, 3), 15, "right bottom", bold=True)


def mark_box(overlay: Overlay, pixels: ToPixels, corners: Points) -> None:
    """Draw coordinates along the two lowest edges of a box's floor, and up its leftmost corner."""
    at = pixels(corners)
    for edges, side in (([(0, 1), (2, 3)], 1), ([(0, 2), (1, 3)], 1), ([(k, k + 4) for k in range(4)], 0)):
        edge = list(min(edges, key=lambda ends, side=side: at[list(ends), side].sum()))  # type: ignore[misc]
        run = at[edge[1]] - at[edge[0]]
        outward = at[edge].mean(axis=0) - at.mean(axis=0)
        square = np.array([run[1], -run[0]]) / (np.hypot(*run) or 1)
        _mark_edge(overlay, pixels, corners[edge[0]], corners[edge[1]], square * np.sign(square @ outward))


def _mark_edge(
    overlay: Overlay, pixels: ToPixels, start: Points, end: Points, outward: NDArray, both: bool = False
) -> None:
    tail, head = pixels(np.array([start, end]))
    across = "left" if outward[0] > 0.3 else "right" if outward[0] < -0.3 else "centre"
    anchor = f"{across} {'top' if outward[1] < -0.3 else 'centre'}"
    room = np.hypot(*(head - tail)) / (80 if across == "centre" else 40)
    for share, label in ticks(start, end, min(room, 14), both):
        at = tail + share * (head - tail)
        if (at >= 0).all() and (at <= overlay.size).all():
            overlay.lines([at, at + _TICK * outward])
            overlay.text(label, at + (_TICK + 2) * outward, 12, anchor)


def mark_scale_and_north(overlay: Overlay, pixels: ToPixels, point: Points) -> None:
    """Draw a scale bar for horizontal distances, and a north arrow unless north points into the screen."""
    start, east, north = pixels(point + np.array([[0, 0, 0], [1, 0, 0], [0, 1, 0]]))
    per_unit = np.hypot(east[0] - start[0], north[0] - start[0])
    if not per_unit:
        return
    length = round_below(min(160, overlay.size[0] / 4) / per_unit)
    overlay.box((16, 14), (length * per_unit, 4), INK)
    overlay.text(f"{length:g}", (22 + length * per_unit, 16), 13, "left centre")
    way = (north - start) / per_unit
    if np.hypot(*way) > 0.2 and abs(np.linalg.det([east - start, north - start])) > 1e-6 * per_unit**2:
        way = way / np.hypot(*way)
        middle = np.array([36, overlay.size[1] - 70])
        tip = middle + 16 * way
        side = np.array([way[1], -way[0]])
        overlay.lines([middle - 16 * way, tip, tip, tip - 9 * way + 5 * side, tip, tip - 9 * way - 5 * side])
        overlay.text("N", middle + 26 * way, 14, "centre centre", bold=True)


def name_holes(overlay: Overlay, pixels: ToPixels, pieces: HoleSegments, series: Series, position: float) -> None:
    """Write each hole's name above its top, where there is room. Zooming in makes room for more."""
    names, tops = pieces.tops()
    at = pixels(series.to_world(series.to_flat(tops, position), position)) + 5
    shown = np.flatnonzero(((at > 0) & (at < overlay.size)).all(axis=1))
    upright = series.kind != "plan" and not pieces.are_points
    sizes = np.array([(7 * len(names[each]), 13) for each in shown]).reshape(-1, 2)
    for each in shown[uncrowded(at[shown], sizes[:, ::-1] if upright else sizes, _MOST_NAMES)]:
        overlay.text(names[each], at[each] - (5 * upright, 0), 11, "left centre", 90 * upright)


def draw_locator(overlay: Overlay, locator: Locator, position: float, corner: Sequence[float], side: float) -> None:
    """Draw the locator map in a square whose side is `side` pixels."""
    low = locator.outline.min(axis=0)
    size = np.ptp(locator.outline, axis=0)

    def placed(flat: NDArray) -> NDArray:
        return np.add(corner, side / 2) + (flat - low - size / 2) * (side / size.max())

    overlay.box(placed(locator.holes) - 1, 2, _GREY)
    overlay.loop(placed(locator.outline))
    overlay.lines(placed(locator.line(position)), _RED)
    overlay.text(locator.label, (corner[0] + side + 6, corner[1] + side / 2), 11, "left centre")


def draw_distribution(overlay: Overlay, title: str, labels: list[str], shares: NDArray, colours: NDArray) -> None:
    """Draw a block's distribution in the upper right corner, with a bar for each class."""
    row = 17
    left = overlay.size[0] - 290
    top = overlay.size[1] - 56
    overlay.box((left, top - row * (len(labels) + 2)), (280, row * (len(labels) + 2)), _WHITE, _GREY)
    overlay.text(title, (left + 8, top - 6), 12, "left top", bold=True)
    for number, (label, share, colour) in enumerate(zip(labels, shares, colours, strict=True)):
        y = top - row * (number + 2.5)
        overlay.text(label[:20], (left + 132, y + row / 2), 12, "right centre")
        overlay.box((left + 138, y + 2), (95 * share, row - 4), colour, _GREY)
        overlay.text(f"{share:.0%}", (left + 143 + 95 * share, y + row / 2), 12, "left centre")
