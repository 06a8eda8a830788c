"""A synthetic analogue of the Olympic Dam deposit. It holds none of the real data, which are not public.

Steep breccia bodies strike north-west through granite. Each is zoned inward from granite breccia
through hematite-rich breccia to a hematite-quartz core.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..core.categories import Categories
from ..core.content import Arrays, PointSet, RegularGrid
from ..core.geometry import BoxGeometry
from ..core.records import LEGEND, make_record
from .options import AnalogueOptions
from .random_source import RandomSource

ROCKS = Categories(
    (0, 1, 2, 3), {0: "granite", 1: "granite breccia", 2: "hematite-rich breccia", 3: "hematite-quartz core"}
)
MODEL = RegularGrid((40, 40, 40), (20.0, 20.0, 10.0), (680_000.0, 6_630_000.0, -750.0))
IMAGE = RegularGrid((80, 80, 48), MODEL.spacing, (681_200.0, 6_629_600.0, -830.0))  # beside it, to be seen together

# The proportion of each rock in the truth. Like the other numbers here, they are made up.
_TRUE_PROPORTIONS = (0.42, 0.28, 0.21, 0.09)
_IMAGE_PROPORTIONS = (0.48, 0.27, 0.18, 0.07)  # different on purpose, as a training image's proportions usually are
_STRIKE = 315  # degrees clockwise from north
_SPACING_ALONG = 520.0  # metres between bodies along the strike
_SPACING_ACROSS = 230.0  # metres between rows of bodies
_FENCES = 6
_HOLES_PER_FENCE = 6
_SAMPLE_LENGTH = 8.0  # metres
_DENSITIES = (2.65, 2.75, 3.3, 3.9)  # of each rock, in t/m3
_INVERTED = "inverted_density"
# For each rock: the median grade in percent, the standard deviation of its logarithm, and the width of blur in cells.
_COPPER = ((0.04, 0.5, 3), (0.45, 0.6, 2), (1.6, 0.55, 1.5), (0.12, 0.6, 1.5))


class Deposit(NamedTuple):
    """An empty block model, a training image that is drawn apart from the truth, holes in the truth, and the truth."""

    grid: RegularGrid
    training: RegularGrid
    holes: PointSet
    truth: RegularGrid


def deposit(options: AnalogueOptions) -> Deposit:
    """Generate the deposit, with copper grades and geophysics if the options ask for them."""
    seed = options.seed
    truth = _lithology(MODEL, _TRUE_PROPORTIONS, RandomSource("breccia", seed, "truth"))
    image = _lithology(IMAGE, _IMAGE_PROPORTIONS, RandomSource("breccia", seed, "image"))
    truth_arrays: dict[str, NDArray] = {"lithology": truth}
    image_arrays = {"lithology": image}
    grid = MODEL
    if options.copper:
        truth_arrays["cu"] = _copper(truth, RandomSource("breccia", seed, "copper"))
    if options.geophysics:
        image_arrays[_INVERTED] = _inverted_density(IMAGE, image, RandomSource("breccia", seed, "image survey"))
        density = _inverted_density(MODEL, truth, RandomSource("breccia", seed, "survey"))
        grid = replace(MODEL, content=Arrays({_INVERTED: density}))
    return Deposit(
        grid=grid,
        training=replace(IMAGE, content=_with_rock_names(image_arrays)),
        holes=_drill(truth_arrays, RandomSource("breccia", seed, "holes")),
        truth=replace(MODEL, content=_with_rock_names(truth_arrays)),
    )


def _with_rock_names(arrays: dict[str, NDArray]) -> Arrays:
    return Arrays(arrays, {LEGEND + "lithology": make_record(ROCKS)}, active="lithology")


def _copper(codes: NDArray[np.uint8], random: RandomSource) -> NDArray:
    """Return grades that are lognormal in each rock, and richest in the hematite-rich breccia around a barren core."""
    grades = np.zeros(codes.size)
    for code, (median, spread, width) in enumerate(_COPPER):
        structure = random.smooth(MODEL.shape, (width, width, 2 * width))
        nugget = random.smooth(MODEL.shape, (0, 0, 0))
        scores = (0.95 * structure + 0.3 * nugget).ravel(order="F")
        grades = np.where(codes == code, median * np.exp(spread * scores), grades)
    return grades.round(3).astype(np.float32)


def _inverted_density(grid: RegularGrid, codes: NDArray[np.uint8], random: RandomSource) -> NDArray:
    """Return the rocks' densities blurred and with noise, as a gravity inversion might recover them."""
    densities = np.array(_DENSITIES)[codes].reshape(grid.shape, order="F")
    blurred = ndimage.gaussian_filter(densities, (3, 3, 8))
    noisy = blurred + 0.08 * random.smooth(grid.shape, (3, 3, 6))
    return noisy.round(3).astype(np.float32).ravel(order="F")


def _lithology(grid: RegularGrid, proportions: tuple[float, ...], random: RandomSource) -> NDArray[np.uint8]:
    """Return rock codes, by cutting the intensity of brecciation at the quantiles that give about these proportions."""
    intensity = _brecciation(grid, random)
    thresholds = np.quantile(intensity, np.cumsum(proportions)[:-1])
    zones = np.digitize(intensity, thresholds).astype(np.uint8)
    face_neighbours = ndimage.generate_binary_structure(3, 1)
    for _ in proportions:  # where a zone pinches out between two blocks, it takes one block from the zone within
        outermost_neighbour = ndimage.grey_erosion(zones, footprint=face_neighbours)
        zones = np.minimum(zones, outermost_neighbour + 1)
    return zones.ravel(order="F")


def _brecciation(grid: RegularGrid, random: RandomSource) -> NDArray[np.float64]:
    """Return minus the distance to the centre of the nearest lens, in units of its size, with noise for rough walls."""
    from_middle = [(np.arange(n) - (n - 1) / 2) * size for n, size in zip(grid.shape, grid.spacing, strict=True)]
    x, y, z = np.meshgrid(*from_middle, indexing="ij")
    radius = math.hypot(x.max(), y.max()) + _SPACING_ACROSS  # of the circle in which lenses are placed
    sine = math.sin(math.radians(_STRIKE))
    cosine = math.cos(math.radians(_STRIKE))
    along = (x * sine + y * cosine)[..., :1]
    across = x * cosine - y * sine + 22 * random.smooth(grid.shape, (5, 5, 10))
    nearest_squared = np.full(grid.shape, np.inf)
    first_row = -radius - random.between(0, _SPACING_ACROSS)
    for row in np.arange(first_row, radius, _SPACING_ACROSS):
        first_place = -radius - random.between(0, _SPACING_ALONG)
        for place in np.arange(first_place, radius + _SPACING_ALONG, _SPACING_ALONG):
            if math.hypot(row, place) > radius + _SPACING_ALONG / 2:
                continue
            # From the centre of the lens, u runs along the strike, v across it and w upward.
            u = along - (place + random.between(-90, 90))
            w = z[:1, :1] - random.between(-1, 1) * z.max()
            skew = math.tan(math.radians(random.between(-9, 9)))
            lean = math.tan(math.radians(random.between(-14, 14)))
            v = across - skew * u - (row + random.between(-45, 45) + lean * w)
            size = random.between(0.7, 1.3)
            squared = ((u / 290) ** 2 + (v / 85) ** 2 + (w / 450) ** 2) / size**2
            nearest_squared = np.minimum(nearest_squared, squared)
    roughness = 0.07 * random.smooth(grid.shape, (1.5, 1.5, 3))
    return np.round(roughness - np.sqrt(nearest_squared), 9)


def _drill(truth: dict[str, NDArray], random: RandomSource) -> PointSet:
    """Return holes from the top of the model, inclined across the strike in both senses and sampled at even steps."""
    sizes = np.multiply(MODEL.shape, MODEL.spacing)
    edges = tuple(np.arange(n + 1) * size for n, size in zip(MODEL.shape, MODEL.spacing, strict=True))
    geometry = BoxGeometry(edges, np.array(MODEL.origin))
    depths = (np.arange(2 * sizes[2] / _SAMPLE_LENGTH) + 0.5) * _SAMPLE_LENGTH
    holes = []
    for fence, place in np.ndindex(_FENCES, _HOLES_PER_FENCE):
        # Each hole is aimed at a point half way down the model, given in fractions of the model's sides.
        east = (place + random.between(0.25, 0.75)) / _HOLES_PER_FENCE
        north = (fence + random.between(0.25, 0.75)) / _FENCES
        target = MODEL.origin + sizes * [east, north, 0.5]
        across_strike = _STRIKE + 90 if (fence + place) % 2 else _STRIKE - 90
        azimuth = math.radians(across_strike + random.between(-12, 12))
        dip = math.radians(random.between(58, 72))
        heading = np.array([math.sin(azimuth) * math.cos(dip), math.cos(azimuth) * math.cos(dip), -math.sin(dip)])
        collar = target - heading * sizes[2] / 2 / math.sin(dip)
        samples = np.round(collar + depths[:, None] * heading, 2)
        holes.append(samples[geometry.locate(samples) >= 0])
    points = np.concatenate(holes)
    cells = geometry.locate(points)
    counts = [len(hole) for hole in holes]
    arrays = {name: values[cells] for name, values in truth.items()}
    arrays["hole"] = np.repeat(np.arange(1, len(holes) + 1, dtype=np.int32), counts)
    return PointSet(points, replace(_with_rock_names(arrays), on_cells=False), counts)
