"""Resource classes, from how well the metal in a production volume is known (Parker and Dohm, 2014).

A panel is centred on each block. With M its metal in a realisation, the panel passes if

    Prob(|M - mean(M)| <= precision * mean(M)) >= confidence

over the realisations. A block is indicated if a year's panel passes, measured if the panel of a shorter period (a
quarter by default) passes too, and inferred otherwise.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ..core.categories import Categories
from ..core.errors import InputError
from ..core.progress import Progress, parts
from ..core.realisations import Ensemble
from .options import ClassifyOptions
from .tonnage import Masses

CLASSES = Categories((1, 2, 3, 4), {1: "measured", 2: "indicated", 3: "inferred", 4: "unclassified"})
JUDGEMENT = (
    "This supports a competent person's judgement and does not replace it. It says nothing of the quality of the "
    "sampling, the geological interpretation, or the prospects of economic extraction, which the reporting codes "
    "also ask about."
)


def panel_of(volume: float, extent: NDArray) -> NDArray[np.float64]:
    """Return the sides of a cube of this volume, or of a flatter box if the model is too thin for a cube."""
    sides = np.zeros(3)
    for left, axis in zip((3, 2, 1), np.argsort(extent), strict=True):
        sides[axis] = min(extent[axis], volume ** (1 / left))
        volume /= sides[axis]
    return sides


def part_of(panel: NDArray, periods: int, spacing: NDArray, shape: tuple[int, ...]) -> NDArray[np.float64]:
    """Return the panel of one of a year's `periods`. It shrinks equally along the axes that span more than a block."""
    along = (np.array(shape) > 1) & (panel > spacing)
    return np.where(along, panel / periods ** (1 / max(along.sum(), 1)), panel)


def classify_blocks(
    ensemble: Ensemble, masses: Masses, panels: list[NDArray], options: ClassifyOptions, progress: Progress
) -> NDArray[np.float64]:
    """Return each block's code in `CLASSES`, or NaN if it is inactive.

    `panels` holds the sides, in blocks, of the shorter period's panel and of the year's. The ensemble is read twice:
    first for the mean metal, then to count the realisations that lie near it.
    """
    fewest = math.ceil(round(1 / (1 - options.confidence), 6))
    if len(ensemble) < fewest:
        raise InputError(
            f"A confidence of {options.confidence:g} needs at least {fewest} realisations, and {ensemble.name!r} has "
            f"{len(ensemble)}. Simulate {5 * fewest} for classes that change little from one seed to the next."
        )

    def metals(report: Progress) -> Iterator[NDArray[np.float64]]:
        for index in range(len(ensemble)):
            report(index / len(ensemble))
            values = ensemble.values(index)
            metal = masses.of(index, ~np.isnan(values)) * np.nan_to_num(values)
            if options.cutoff is not None:
                metal *= values > ensemble.rounded(options.cutoff)
            if (metal < 0).any():
                raise InputError(f"{ensemble.name!r} has negative values, so no share of its metal can be taken.")
            box = metal.reshape(ensemble.shape[::-1])
            yield np.array([_moving_sum(box, panel[::-1]) for panel in panels])

    averaging, counting = parts(progress, [1, 1])
    means = sum(metals(averaging)) / len(ensemble)
    tolerance = options.precision * means + 1e-9 * np.max(means)
    passes = sum(np.abs(metal - means) <= tolerance for metal in metals(counting))
    period_passes, year_passes = np.asarray(passes) >= options.confidence * len(ensemble) - 1e-9
    measured, indicated, inferred, _ = CLASSES.codes
    classes = np.select([period_passes & year_passes, year_passes], [measured, indicated], inferred)
    return np.where(np.isnan(ensemble.values(0)), np.nan, classes)


def _moving_sum(box: NDArray, widths: NDArray) -> NDArray[np.float64]:
    """Sum over a window centred on each cell. A width is at least one cell, and a cell that is cut counts in part."""
    for axis, width in enumerate(np.maximum(widths, 1)):
        middles = np.arange(box.shape[axis]) + 0.5
        running = np.insert(box.cumsum(axis), 0, 0, axis)
        running = np.moveaxis(running, axis, -1)
        sums = _sum_up_to(running, middles + width / 2) - _sum_up_to(running, middles - width / 2)
        box = np.moveaxis(sums, -1, axis)
    return box.ravel()


def _sum_up_to(running: NDArray, positions: NDArray) -> NDArray[np.float64]:
    """Interpolate cumulative sums along their last axis, at positions that count cells and may be fractional."""
    count = running.shape[-1] - 1
    positions = np.clip(positions, 0, count)
    cells = np.minimum(positions.astype(np.intp), count - 1)
    before = running[..., cells]
    return before + (running[..., cells + 1] - before) * (positions - cells)
