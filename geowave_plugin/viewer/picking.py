"""What lies under the cursor: a block, a hole, and the block's distribution over the ensemble."""

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Points, axis_steps, places
from ..core.realisations import Ensemble
from ..sections.holes import HoleSegments
from ..sections.palette import Palette
from ..sections.planes import Series
from .arrays import spell_value
from .inputs import HoleValues
from .scene import Hit, Scene

_REACH = 5  # the cursor points at a hole within this many pixels, which is about the width of a drawn hole


def on_plane(scene: Scene, series: Series, position: float, x: int, y: int) -> Points:
    """Return the point of a section that lies under a pixel."""
    ray = scene.ray(x, y)
    near, far = series.position_of(ray)
    return ray[0] + (position - near) / (far - near) * (ray[1] - ray[0])


def block_on_plane(scene: Scene, point: Points) -> Hit | None:
    """Return the block that contains a point, or None if no block is drawn there."""
    cell = scene.geometry.locate(point[None])
    if cell[0] < 0:
        return None
    place = tuple(places(cell, scene.geometry.shape)[0].tolist())
    return None if np.isnan(scene.layer.values(place)) else Hit(np.inf, place, None)


def describe_hole(
    scene: Scene, pieces: HoleSegments, drawn: Points, values: HoleValues | None, x: int, y: int, limit: float
) -> str:
    """Give the name, depth and value of the hole under a pixel, or an empty string if there is none.

    `drawn` holds the ends of the pieces as they are shown. Those further from the camera than `limit` are hidden.
    """
    if not len(pieces):
        return ""
    tails, heads = (scene.pixels_of(drawn[:, end]) for end in (0, 1))
    run = heads - tails
    offset = (x + 0.5, y + 0.5) - tails
    shares = ((offset * run).sum(axis=1) / np.maximum((run**2).sum(axis=1), 1e-12)).clip(0, 1)
    gaps = np.hypot(*(offset - shares[:, None] * run).T)
    points = drawn[:, 0] + shares[:, None] * (drawn[:, 1] - drawn[:, 0])
    hidden = np.linalg.norm(points * scene.renderer.scale - scene.renderer.camera.position, axis=1) > 1.002 * limit
    gaps = np.where(hidden, np.inf, gaps)
    piece = int(gaps.argmin())
    if gaps[piece] > _REACH:
        return ""
    name = pieces.names[pieces.holes[piece]] if pieces.holes[piece] >= 0 else "sample" if pieces.are_points else "hole"
    depth = np.interp(shares[piece], [0, 1], pieces.depths[piece])
    where = f"elevation {pieces.ends[piece, 0, 2]:.1f}" if np.isnan(depth) else f"depth {depth:.1f}"
    value = values.values[pieces.samples[piece]] if values else np.nan
    said = f"{values.name} {spell_value(value, values.palette.categories)}" if values and value == value else "no value"
    return f"{name} at {where}: {said}"


def distribution(ensemble: Ensemble, palette: Palette, place: tuple[int, ...]) -> tuple[list[str], NDArray, NDArray]:
    """The labels, shares and colours of the classes, in a block. Values are listed from the highest."""
    cell = np.array([np.dot(place, axis_steps(ensemble.shape))])
    values = np.concatenate([ensemble.values(index, cell) for index in range(len(ensemble))])
    values = values[~np.isnan(values)]
    if palette.categories:
        counts = np.bincount(palette.categories.indices(values), minlength=len(palette.labels))
        shown = np.flatnonzero(counts)
        return [palette.labels[each] for each in shown], counts[shown] / values.size, palette.table[shown]
    classes = Palette(None, palette.limits, palette.cmap, palette.levels or palette.limits[:1])
    counts = np.bincount(
        np.searchsorted(np.array(classes.cutoffs, np.float32), values.astype(np.float32)), minlength=len(classes.labels)
    )
    return classes.labels[::-1], counts[::-1] / max(values.size, 1), classes.table[-2::-1]
