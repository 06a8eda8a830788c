"""What is drawn over a scene: coordinates, a scale, north, the names of holes, a locator and a block's distribution."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points
from ..sections.holes import HoleSegments
from ..sections.labels import compass, round_below, ticks, uncrowded
from ..sections.locator import Locator
from ..sections.planes import Series
from .overlay import INK, RED, WHITE, Overlay

ToPixels = Callable[[Points], NDArray[np.float64]]

# These sizes are choices of layout.
_BORDER = np.array([[84, 76], [16, 64]])  # pixels that coordinates need at the left and bottom, and the right and top
_TICK = 6  # the length of a tick mark, in pixels
_MOST_NAMES = 60  # the most holes that are labelled at once; each label is an actor to render
_GREY = (150, 150, 150)


def mark_section(overlay: Overlay, pixels: ToPixels, series: Series, position: float) -> None:
    """Draw coordinates along the bottom and the left of the part of a section that is in view."""
    low, high = pixels(series.to_world(series.extent, position))
    # The lower left and upper right of what is in view, in pixels and then in (u, v).
    seen = np.array([np.maximum(low, _BORDER[0]), np.minimum(high, overlay.size - _BORDER[1])])
    if not (seen[1] > seen[0]).all():
        return
    fractions = (seen - low) / (high - low)
    (left, bottom), (right, top) = series.extent[0] + fractions * np.ptp(series.extent, axis=0)
    corner, across, above = series.to_world([[left, bottom], [right, bottom], [left, top]], position)
    _mark_edge(overlay, pixels, corner, across, outward=np.array([0, -1]), both=True)
    _mark_edge(overlay, pixels, corner, above, outward=np.array([-1, 0]))
    if series.kind != "plan":
        label_height = seen[1, 1] + 3
        overlay.text(compass(-series.right, short=True), (seen[0, 0], label_height), 15, bold=True)
        overlay.text(compass(series.right, short=True), (seen[1, 0], label_height), 15, "right bottom", bold=True)


def mark_box(overlay: Overlay, pixels: ToPixels, corners: Points) -> None:
    """Draw coordinates along the two lowest edges of a box's floor, and up its leftmost corner."""
    at = pixels(corners)
    # Edges are pairs of corners. Of each parallel set, the one that is lowest or leftmost on the screen is marked.
    along_x = np.array([[0, 1], [2, 3]])
    along_y = np.array([[0, 2], [1, 3]])
    upright = np.array([[0, 4], [1, 5], [2, 6], [3, 7]])
    for edges, screen_axis in ((along_x, 1), (along_y, 1), (upright, 0)):
        edge = edges[at[edges, screen_axis].sum(axis=1).argmin()]
        run = at[edge[1]] - at[edge[0]]
        normal = np.array([run[1], -run[0]]) / (np.hypot(*run) or 1)
        from_middle = at[edge].mean(axis=0) - at.mean(axis=0)
        outward = normal * np.sign(normal @ from_middle)
        _mark_edge(overlay, pixels, corners[edge[0]], corners[edge[1]], outward)


def _mark_edge(
    overlay: Overlay, pixels: ToPixels, start: Points, end: Points, outward: NDArray, both: bool = False
) -> None:
    """Draw ticks and coordinates along a line, on the side of it that `outward` points to on the screen."""
    tail, head = pixels(np.array([start, end]))
    if outward[0] > 0.3:
        horizontal = "left"
    elif outward[0] < -0.3:
        horizontal = "right"
    else:
        horizontal = "centre"
    vertical = "top" if outward[1] < -0.3 else "centre"
    anchor = f"{horizontal} {vertical}"
    pixels_per_label = 80 if horizontal == "centre" else 40
    most = min(np.hypot(*(head - tail)) / pixels_per_label, 14)
    for fraction, label in ticks(start, end, most, both):
        at = tail + fraction * (head - tail)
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
    northward = (north - start) / per_unit
    is_edge_on = abs(np.linalg.det([east - start, north - start])) <= 1e-6 * per_unit**2
    if np.hypot(*northward) > 0.2 and not is_edge_on:
        _draw_north_arrow(overlay, northward / np.hypot(*northward))


def _draw_north_arrow(overlay: Overlay, north: NDArray[np.float64]) -> None:
    middle = np.array([36, overlay.size[1] - 70])
    tip = middle + 16 * north
    side = np.array([north[1], -north[0]])
    shaft = [middle - 16 * north, tip]
    right_barb = [tip, tip - 9 * north + 5 * side]
    left_barb = [tip, tip - 9 * north - 5 * side]
    overlay.lines([shaft, right_barb, left_barb])
    overlay.text("N", middle + 26 * north, 14, "centre centre", bold=True)


def name_holes(overlay: Overlay, pixels: ToPixels, segments: HoleSegments, series: Series, position: float) -> None:
    """Write each hole's name above its top, where there is room. Zooming in makes room for more."""
    names, tops = segments.tops()
    at = pixels(series.to_world(series.to_flat(tops, position), position)) + 5
    shown = np.flatnonzero(((at > 0) & (at < overlay.size)).all(axis=1))
    upright = series.kind != "plan" and not segments.are_points
    sizes = np.array([(7 * len(names[each]), 13) for each in shown]).reshape(-1, 2)
    if upright:
        sizes = sizes[:, ::-1]
    for hole in shown[uncrowded(at[shown], sizes, _MOST_NAMES)]:
        if upright:
            overlay.text(names[hole], at[hole] - (5, 0), 11, "left centre", angle=90)
        else:
            overlay.text(names[hole], at[hole], 11, "left centre")


def draw_locator(overlay: Overlay, locator: Locator, position: float, corner: Sequence[float], side: float) -> None:
    """Draw the locator map in a square whose side is `side` pixels."""
    low = locator.outline.min(axis=0)
    size = np.ptp(locator.outline, axis=0)

    def placed(flat: NDArray) -> NDArray:
        return np.add(corner, side / 2) + (flat - low - size / 2) * (side / size.max())

    overlay.box(placed(locator.holes) - 1, 2, _GREY)
    overlay.loop(placed(locator.outline))
    overlay.lines(placed(locator.line(position)), RED)
    overlay.text(locator.label, (corner[0] + side + 6, corner[1] + side / 2), 11, "left centre")


def draw_distribution(overlay: Overlay, title: str, labels: list[str], proportions: NDArray, colours: NDArray) -> None:
    """Draw a block's distribution in the upper right corner, with a bar for each class."""
    row = 17
    left = overlay.size[0] - 290
    top = overlay.size[1] - 56
    height = row * (len(labels) + 2)
    overlay.box((left, top - height), (280, height), WHITE, _GREY)
    overlay.text(title, (left + 8, top - 6), 12, "left top", bold=True)
    for number, (label, proportion, colour) in enumerate(zip(labels, proportions, colours, strict=True)):
        y = top - row * (number + 2.5)
        overlay.text(label[:20], (left + 132, y + row / 2), 12, "right centre")
        overlay.box((left + 138, y + 2), (95 * proportion, row - 4), colour, _GREY)
        overlay.text(f"{proportion:.0%}", (left + 143 + 95 * proportion, y + row / 2), 12, "left centre")
