"""Telling the user when the hard data are implausible under a training image."""

from collections.abc import Iterator

import numpy as np

from ...core.geometry import axis_steps, places
from ...core.hard_data import Target
from ..image import TrainingImage
from .field import ProportionField

_DEVIATIONS = 4.5  # Truths that were cut from the same geology as their image reached 4.1 in 128 trials.
_LEAST_GAP = 0.05  # A smaller difference of proportions is not worth a warning, however significant. A judgement.
# Continuity is compared only with this many pairs of neighbouring data, and this many contacts observed or expected. A
# count of 30 has a sampling error of about 18%.
_FEWEST_PAIRS = 200
_FEWEST_CONTACTS = 30
_RATIO = 3.0  # The factor by which continuity must differ. A judgement: a smaller one would give more false alarms.


def implausible_proportions(field: ProportionField, image: TrainingImage) -> Iterator[str]:
    """Describe the declustered proportion that departs most from the expected one, if chance cannot explain it."""
    kriging = field.kriging
    if kriging is None:
        return
    loadings = field.covariance.loadings
    gaps = loadings @ kriging.offset
    deviations = np.sqrt(loadings**2 @ kriging.offset_variance)
    ratios = np.abs(gaps) / np.maximum(deviations, 1e-9)
    ratios[np.abs(gaps) <= _LEAST_GAP] = 0
    preference = np.where(gaps > 0, 1e-3, 0)  # of two equal departures, the excess is named
    worst = int((ratios.round(4) + preference).argmax())
    if ratios[worst] > _DEVIATIONS:
        expected = field.expected_at_data[worst]
        observed = np.clip(expected + gaps[worst], 0, 1)
        yield (
            f"{_subject(field, image, worst)} {observed:.0%} of the data once declustered, where "
            f"{expected:.0%} give or take {deviations[worst]:.0%} is expected"
        )


def _subject(field: ProportionField, image: TrainingImage, bin_: int) -> str:
    """Return the words that start a sentence about a category, or about a class of values."""
    if image.categories:
        return f"{image.categories.labels[bin_]!r} is"
    values = image.values[image.known & (field.bins[image.symbols] == bin_)]
    if bin_ == 0:
        return f"values below {values.max():.3g} are"
    if bin_ == len(field.covariance.loadings) - 1:
        return f"values above {values.min():.3g} are"
    return f"values from {values.min():.3g} to {values.max():.3g} are"


def implausible_continuity(image: TrainingImage, target: Target) -> Iterator[str]:
    """Describe each axis along which the data's variogram at lag 1 is far above or below the image's."""
    order = np.argsort(target.hard.cells)
    cells = target.hard.cells[order]
    symbols = image.to_symbols(target.hard.values[order]).astype(np.int64)
    for axis, step in enumerate(axis_steps(target.shape)):
        ahead = np.minimum(np.searchsorted(cells, cells + step), cells.size - 1)
        before_edge = places(cells, target.shape)[:, axis] < target.shape[axis] - 1
        paired = (cells[ahead] == cells + step) & before_edge
        pairs = np.count_nonzero(paired)
        if pairs < _FEWEST_PAIRS:
            continue
        gaps = symbols[ahead[paired]] - symbols[paired]
        in_data = float(np.mean(gaps != 0 if image.categories else gaps**2))
        in_image = image.gamma(axis, 1)
        if max(in_data, in_image) <= _RATIO * min(in_data, in_image):
            continue
        if not image.categories:
            ratio = in_data / (in_image or np.nan)
            yield f"along {'ijk'[axis]}, their variogram at lag 1 is {ratio:.2g} times the image's"
        elif max(in_data, in_image) * pairs >= _FEWEST_CONTACTS:
            yield (
                f"along {'ijk'[axis]}, {in_data:.1%} of neighbouring data differ in rock type, against {in_image:.1%} "
                "of neighbouring cells in the image"
            )
