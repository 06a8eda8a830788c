"""The drillhole database of a synthetic porphyry: breccia pipes and a dyke cut volcanic rocks over an intrusion."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import ndtri

from ..core.geometry import Points
from .options import ExampleOptions
from .random_source import RandomSource

Rows = list[tuple[Any, ...]]

_ROCKS = "Overburden", "Breccia", "Felsic Dyke", "Volcanic", "Porphyry", "Intrusive", "No Core"
# In metres: the south-west corner, the side of the drilled square, and the greatest length of a hole. Like every number
# here, they are made up.
_ORIGIN = np.array([500_000.0, 3_600_000.0, 1_200.0])
_SIDE = 900.0
_DEPTH = 520.0
_PIPES = (300, 330, 75), (590, 560, 95), (640, 240, 50)  # east, north and radius, in metres
# holes along each side of the square, and the metres between logged points
_FENCES = 8
_STEP = 2.0
_ASSAY_STEPS = 2  # logged steps in one assay interval
_COPPER = 0.01, 0.9, 0.05, 0.12, 0.35, 0.2, 0.0  # the median grade of each rock near the centre, in percent
_DETECTION_LIMITS = 0.01, 0.001  # for copper and molybdenum, in percent
_WITHOUT_MOLYBDENUM = 4  # one hole in so many is not assayed for molybdenum
# the cell in metres, and the shape, of the periodic noise fields
_NOISE_CELL = 25.0
_NOISE_SHAPE = (48, 48, 32)


class _Ground:
    """The topography and the rocks, in metres from the south-west corner, with the mean surface at 0."""

    def __init__(self, random: RandomSource) -> None:
        self._walls, self._hills, self._roof = (random.smooth(_NOISE_SHAPE, (width,) * 3) for width in (2, 6, 5))

    def surface(self, points: Points) -> NDArray[np.float64]:
        return 25 * _interpolated(self._hills, points * (1, 1, 0)) + 0.06 * (points[:, 0] - _SIDE / 2)

    def rocks(self, points: Points) -> NDArray[np.intp]:
        (x, y, z) = points.T
        rough = _interpolated(self._walls, points)
        pipes = np.min([np.hypot(x - east + 0.15 * z, y - north) / radius for east, north, radius in _PIPES], axis=0)
        youngest_first = [
            self.surface(points) - z < 22 + 5 * rough,
            pipes + 0.2 * rough < 1 + z / 1200,
            np.abs(y - 0.4 * x - 0.3 * z - 480) < 14 + 3 * rough,
            z > -190 + 0.2 * (y - _SIDE / 2) + 30 * _interpolated(self._roof, points),
            np.hypot(x - _SIDE / 2, y - _SIDE / 2) < 170 + 25 * rough,
        ]
        return np.select(youngest_first, list(range(len(youngest_first))), len(youngest_first))


class _Laboratory:
    """The assays. Copper falls away from the centre, and molybdenum rises with copper but levels off in rich rock."""

    def __init__(self, random: RandomSource) -> None:
        self._random = random
        self._copper, self._molybdenum = (random.smooth(_NOISE_SHAPE, (width,) * 3) for width in (1.2, 2))

    def assays(self, points: Points, rocks: NDArray[np.intp], with_molybdenum: bool) -> list[tuple[str, str]]:
        nuggets = ndtri(self._random.uniforms(2 * len(points))).reshape(2, -1)
        outward = np.hypot(*(points[:, :2] - _SIDE / 2).T) / _SIDE
        copper = np.take(_COPPER, rocks) * np.exp(
            0.6 * _interpolated(self._copper, points) + 0.3 * nuggets[0] - 6 * outward**2
        )
        molybdenum = (
            0.02 * copper / (copper + 0.4) * np.exp(0.6 * _interpolated(self._molybdenum, points) + 0.3 * nuggets[1])
        )
        return [
            (
                f"{cu:.3f}" if cu >= _DETECTION_LIMITS[0] else f"<{_DETECTION_LIMITS[0]}",
                _molybdenum_text(mo) * with_molybdenum,
            )
            for cu, mo in zip(copper.tolist(), molybdenum.tolist(), strict=True)
        ]


def _molybdenum_text(molybdenum: float) -> str:
    return f"{molybdenum:.4f}" if molybdenum >= _DETECTION_LIMITS[1] else f"-{_DETECTION_LIMITS[1]}"


def _interpolated(field: NDArray, points: Points) -> NDArray[np.float64]:
    return ndimage.map_coordinates(field, points.T / _NOISE_CELL, order=1, mode="grid-wrap")


def tables(options: ExampleOptions) -> dict[str, Rows]:
    """Return the collar, survey, lithology and assay tables, each with its headings as the first row."""
    random = RandomSource("porphyry", options.seed)
    ground = _Ground(random)
    laboratory = _Laboratory(RandomSource("porphyry assays", options.seed))
    assays: Rows = [("hole_ID", "depth_from", "depth_to", "Cu_pct", "Mo_pct")]
    collars: Rows = [("hole_ID", "x", "y", "z")]
    surveys: Rows = [("hole_ID", "depth", "azimuth", "dip")]
    logs: Rows = [("hole_ID", "depth_from", "to_depth", "rock class")]
    for number, place in enumerate(np.ndindex(_FENCES, _FENCES), 1):
        hole = f"SYN-{number:02d}"
        collar = np.append((place + random.uniforms(2)) * _SIDE / _FENCES, 0)
        collar[2] = ground.surface(collar[None])[0]
        east, north = (_SIDE / 2 - collar[:2]).tolist()
        azimuth = round(math.degrees(math.atan2(east, north)) + random.between(-50, 50)) % 360
        dip = -round(random.between(55, 90))
        turn = math.radians(azimuth)
        plunge = math.radians(dip)
        heading = np.array([math.sin(turn) * math.cos(plunge), math.cos(turn) * math.cos(plunge), math.sin(plunge)])
        depths = np.arange(0, random.between(0.6, 1) * _DEPTH, _STEP)
        rocks = ground.rocks(collar + (depths[:, None] + _STEP / 2) * heading)
        rocks[random.uniforms(rocks.size) < 0.002] = _ROCKS.index("No Core")
        tops = np.flatnonzero(np.diff(rocks, prepend=-1))
        collars.append((hole, *(_ORIGIN + collar).round(2).tolist()))
        surveys.append((hole, 0, azimuth, dip))
        bottoms = np.append(tops[1:], rocks.size)
        logs += [
            (hole, float(top * _STEP), float(end * _STEP), _ROCKS[rocks[top]])
            for top, end in zip(tops, bottoms, strict=True)
        ]
        sampled = np.arange(0, rocks.size - _ASSAY_STEPS + 1, _ASSAY_STEPS)
        sampled = sampled[~np.isin(rocks[sampled], [_ROCKS.index("Overburden"), _ROCKS.index("No Core")])]
        middles = collar + (depths[sampled, None] + _ASSAY_STEPS * _STEP / 2) * heading
        results = laboratory.assays(middles, rocks[sampled], number % _WITHOUT_MOLYBDENUM > 0)
        assays += [
            (hole, top, top + _ASSAY_STEPS * _STEP, *grades)
            for top, grades in zip(depths[sampled].tolist(), results, strict=True)
        ]
    return {"collar": collars, "survey": surveys, "lithology": logs, "assay": assays}
