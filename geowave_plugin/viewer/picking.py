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

_PICK_RADIUS = 5  # the cursor points at a hole within this many pixels, which is about the width of a drawn hole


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
    return None if np.isnan(scene.array.values(place)) else Hit(np.inf, place, None)


def describe_hole(
    scene: Scene, segments: HoleSegments, drawn: Points, values: HoleValues | None, x: int, y: int, limit: float
) -> str:
    """Give the name, depth and value of the hole under a pixel, or an empty string if there is none.

    `drawn` holds the ends of the segments as they are shown. Those further from the camera than `limit` are hidden.
    """
    if not len(segments):
        return ""
    tails = scene.pixels_of(drawn[:, 0])
    runs = scene.pixels_of(drawn[:, 1]) - tails
    offsets = (x + 0.5, y + 0.5) - tails
    # Where each segment comes nearest to the cursor, as a fraction of its length.
    squared_lengths = np.maximum((runs**2).sum(axis=1), 1e-12)
    fractions = ((offsets * runs).sum(axis=1) / squared_lengths).clip(0, 1)
    gaps = np.hypot(*(offsets - fractions[:, None] * runs).T)
    points = drawn[:, 0] + fractions[:, None] * (drawn[:, 1] - drawn[:, 0])
    from_camera = np.linalg.norm(points * scene.renderer.scale - scene.renderer.camera.position, axis=1)
    gaps = np.where(from_camera > 1.002 * limit, np.inf, gaps)
    nearest = int(gaps.argmin())
    if gaps[nearest] > _PICK_RADIUS:
        return ""

    hole = segments.holes[nearest]
    unnamed = "sample" if segments.are_points else "hole"
    name = segments.names[hole] if hole >= 0 else unnamed
    depth = np.interp(fractions[nearest], [0, 1], segments.depths[nearest])
    where = f"elevation {segments.ends[nearest, 0, 2]:.1f}" if np.isnan(depth) else f"depth {depth:.1f}"
    value = values.values[segments.samples[nearest]] if values else np.nan
    if values is None or np.isnan(value):
        return f"{name} at {where}: no value"
    return f"{name} at {where}: {values.name} {spell_value(value, values.palette.categories)}"


def distribution(ensemble: Ensemble, palette: Palette, place: tuple[int, ...]) -> tuple[list[str], NDArray, NDArray]:
    """Return the labels, proportions and colours of the classes in a block. Values are listed from the highest."""
    cell = np.array([np.dot(place, axis_steps(ensemble.shape))])
    values = np.concatenate([ensemble.values(index, cell) for index in range(len(ensemble))])
    values = values[~np.isnan(values)]
    if palette.categories:
        counts = np.bincount(palette.categories.indices(values), minlength=len(palette.labels))
        shown = np.flatnonzero(counts)
        return [palette.labels[each] for each in shown], counts[shown] / values.size, palette.table[shown]
    classes = Palette(None, palette.limits, palette.cmap, palette.levels or palette.limits[:1])
    # In single precision, as in `Palette.paint`.
    indices = np.searchsorted(np.array(classes.cutoffs, np.float32), values.astype(np.float32))
    counts = np.bincount(indices, minlength=len(classes.labels))
    return classes.labels[::-1], counts[::-1] / max(values.size, 1), classes.table[-2::-1]
