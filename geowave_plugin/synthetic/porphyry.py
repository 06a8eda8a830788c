"""The drillhole database of a synthetic porphyry: breccia pipes and a dyke cut volcanic rocks over an intrusion."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.special import ndtri

from ..core.geometry import Points
from .options import ExampleOptions
from .random_source import RandomSource

Rows = list[tuple[str | float, ...]]

_ROCKS = "Overburden", "Breccia", "Felsic Dyke", "Volcanic", "Porphyry", "Intrusive", "No Core"
_NOT_ASSAYED = _ROCKS.index("Overburden"), _ROCKS.index("No Core")
# Lengths are in metres and grades in percent. Like every number here, they are made up.
_ORIGIN = np.array([500_000.0, 3_600_000.0, 1_200.0])  # the south-west corner
_SIDE = 900.0  # of the drilled square
_LONGEST_HOLE = 520.0
_PIPES = (300, 330, 75), (590, 560, 95), (640, 240, 50)  # east, north and radius
_FENCES = 8  # holes along each side of the square
_STEP = 2.0  # between logged points
_ASSAY_STEPS = 2  # logged steps in one assay interval
_COPPER = 0.01, 0.9, 0.05, 0.12, 0.35, 0.2, 0.0  # the median grade of each rock near the centre
_COPPER_DETECTION_LIMIT = 0.01
_MOLYBDENUM_DETECTION_LIMIT = 0.001
_WITHOUT_MOLYBDENUM = 4  # one hole in so many is not assayed for molybdenum
_NOISE_CELL = 25.0  # the cell size of the periodic noise fields
_NOISE_SHAPE = (48, 48, 32)


class _Ground:
    """The topography and the rocks, in metres from the south-west corner, with the mean surface at 0."""

    def __init__(self, random: RandomSource) -> None:
        self._walls = _noise(random, 2)
        self._hills = _noise(random, 6)
        self._roof = _noise(random, 5)

    def surface(self, points: Points) -> NDArray[np.float64]:
        """Return the elevation of the ground above or below each point."""
        hills = 25 * _interpolated(self._hills, points * (1, 1, 0))
        slope = 0.06 * (points[:, 0] - _SIDE / 2)
        return hills + slope

    def rocks(self, points: Points) -> NDArray[np.intp]:
        """Return the index in `_ROCKS` of the rock at each point."""
        x, y, z = points.T
        rough = _interpolated(self._walls, points)
        to_pipes = [np.hypot(x - east + 0.15 * z, y - north) / radius for east, north, radius in _PIPES]
        overburden = self.surface(points) - z < 22 + 5 * rough
        breccia = np.min(to_pipes, axis=0) + 0.2 * rough < 1 + z / 1200
        dyke = np.abs(y - 0.4 * x - 0.3 * z - 480) < 14 + 3 * rough
        volcanic = z > -190 + 0.2 * (y - _SIDE / 2) + 30 * _interpolated(self._roof, points)
        porphyry = np.hypot(x - _SIDE / 2, y - _SIDE / 2) < 170 + 25 * rough
        youngest_first = [overburden, breccia, dyke, volcanic, porphyry]
        return np.select(youngest_first, list(range(len(youngest_first))), _ROCKS.index("Intrusive"))


class _Laboratory:
    """The assays. Copper falls away from the centre, and molybdenum rises with copper but levels off in rich rock."""

    def __init__(self, random: RandomSource) -> None:
        self._random = random
        self._copper = _noise(random, 1.2)
        self._molybdenum = _noise(random, 2)

    def assays(self, points: Points, rocks: NDArray[np.intp], with_molybdenum: bool) -> list[tuple[str, str]]:
        """Return the copper and molybdenum grades at each point, as a laboratory would write them."""
        nuggets = ndtri(self._random.uniforms(2 * len(points))).reshape(2, -1)
        outward = np.hypot(*(points[:, :2] - _SIDE / 2).T) / _SIDE
        copper_scores = 0.6 * _interpolated(self._copper, points) + 0.3 * nuggets[0]
        molybdenum_scores = 0.6 * _interpolated(self._molybdenum, points) + 0.3 * nuggets[1]
        copper = np.take(_COPPER, rocks) * np.exp(copper_scores - 6 * outward**2)
        molybdenum = 0.02 * copper / (copper + 0.4) * np.exp(molybdenum_scores)
        results = []
        for cu, mo in zip(copper.tolist(), molybdenum.tolist(), strict=True):
            # The two columns mark a grade below the detection limit in the two usual ways.
            cu_text = f"{cu:.3f}" if cu >= _COPPER_DETECTION_LIMIT else f"<{_COPPER_DETECTION_LIMIT}"
            mo_text = f"{mo:.4f}" if mo >= _MOLYBDENUM_DETECTION_LIMIT else f"-{_MOLYBDENUM_DETECTION_LIMIT}"
            results.append((cu_text, mo_text if with_molybdenum else ""))
        return results


def _noise(random: RandomSource, width: float) -> NDArray[np.float64]:
    return random.smooth(_NOISE_SHAPE, (width, width, width))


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
        east, north = (_SIDE / 2 - collar[:2]).tolist()  # holes point roughly toward the centre
        azimuth = round(math.degrees(math.atan2(east, north)) + random.between(-50, 50)) % 360
        dip = -round(random.between(55, 90))
        collars.append((hole, *(_ORIGIN + collar).round(2).tolist()))
        surveys.append((hole, 0, azimuth, dip))

        heading = _heading(math.radians(azimuth), math.radians(dip))
        depths = np.arange(0, random.between(0.6, 1) * _LONGEST_HOLE, _STEP)
        rocks = ground.rocks(collar + (depths[:, None] + _STEP / 2) * heading)
        rocks[random.uniforms(rocks.size) < 0.002] = _ROCKS.index("No Core")
        tops = np.flatnonzero(np.diff(rocks, prepend=-1))
        bottoms = np.append(tops[1:], rocks.size)
        for top, bottom in zip(tops, bottoms, strict=True):
            logs.append((hole, float(top * _STEP), float(bottom * _STEP), _ROCKS[rocks[top]]))

        sampled = np.arange(0, rocks.size - _ASSAY_STEPS + 1, _ASSAY_STEPS)
        sampled = sampled[~np.isin(rocks[sampled], _NOT_ASSAYED)]
        sample_length = _ASSAY_STEPS * _STEP
        middles = collar + (depths[sampled, None] + sample_length / 2) * heading
        results = laboratory.assays(middles, rocks[sampled], with_molybdenum=number % _WITHOUT_MOLYBDENUM > 0)
        for depth, grades in zip(depths[sampled].tolist(), results, strict=True):
            assays.append((hole, depth, depth + sample_length, *grades))
    return {"collar": collars, "survey": surveys, "lithology": logs, "assay": assays}


def _heading(azimuth: float, dip: float) -> Points:
    """Return the unit vector down a hole. The angles are in radians, and a downward dip is negative."""
    return np.array([math.sin(azimuth) * math.cos(dip), math.cos(azimuth) * math.cos(dip), math.sin(dip)])
