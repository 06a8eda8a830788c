"""The random field of local proportions over the cells that one training image serves."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.hard_data import Target
from ...core.random import generator
from ..controls import Auxiliary, Controls
from ..refined import tuning
from ..sources import Sources
from .blocks import Blocks
from .covariance import Covariance, Residuals, Values
from .kriging import Kriging

# Classes of the auxiliary variable. A judgement: with more, each has fewer cells to estimate from.
_AUXILIARY_BINS = 16


class Expected(NamedTuple):
    """Cell c expects the shares `rows[labels[c]]`. The last column is 1, so that a sum of rows counts its cells."""

    labels: NDArray[np.integer]
    rows: NDArray[np.floating]

    @classmethod
    def of(cls, labels: NDArray[np.integer], shares: NDArray[np.floating]) -> "Expected":
        return cls(labels, np.column_stack([shares, np.ones(len(shares), shares.dtype)]))

    def at(self, cells: NDArray[np.int64]) -> Values:
        return self.rows[self.labels[cells], :-1].astype(np.float64)


def by_auxiliary(auxiliary: Auxiliary | None, cells: NDArray[np.int64] | slice) -> NDArray[np.uint8]:
    """Return the bin of each symbol of an auxiliary variable. The bins are about equally common in `cells`."""
    return np.zeros(256, np.uint8) if auxiliary is None else auxiliary.image.bins(_AUXILIARY_BINS, cells)


def in_grid(
    controls: Controls, n_cells: int, bins: NDArray[np.uint8], table: Values, stated: Values | None
) -> Expected:
    """Return the expected proportions in each of the target's cells.

    They come from soft data, or else the stated proportions, or else the auxiliary variable, or else the image. `table`
    has a row of the image's proportions for each of the auxiliary variable's `bins`, and a last row for the whole
    image.
    """
    if stated is not None:
        expected = Expected.of(np.repeat(np.arange(len(stated), dtype=np.int32), n_cells // len(stated)), stated)
    elif auxiliary := controls.auxiliary:
        expected = Expected.of(np.where(auxiliary.known, bins[auxiliary.wanted], np.int32(len(table) - 1)), table)
    else:
        expected = Expected.of(np.zeros(n_cells, np.uint8), table[-1:])
    if controls.soft is None:
        return expected
    otherwise = expected.rows[:, :-1].astype(np.float32)[expected.labels]
    return Expected.of(np.arange(n_cells, dtype=np.int32), np.where(np.isnan(controls.soft), otherwise, controls.soft))


_DECIMALS = 4  # rounding hides the last bits, in which builds of numpy differ


class Draw(NamedTuple):
    """The departures of one realisation's proportions from the expected ones."""

    kriged: Values  # for each bin, over all cells: the kriging estimate of the departure
    random: Values  # likewise, the simulated kriging error
    local: NDArray[np.float32]  # (blocks, bins): both together. It is empty without data.


@dataclass(frozen=True)
class ProportionField:
    """A Gaussian model of the proportions in each block:

        proportions = expected + amplitude * (loadings @ factors)

    The amplitude is 1, or less where soft data are more certain than the image's proportions.
    """

    blocks: Blocks
    bins: NDArray[np.uint8]  # of each symbol
    covariance: Covariance
    amplitude: Values  # of each block
    volume: Values  # each block's share of the cells
    prior_variance: Values  # of each factor: the variance of the true mean about the image's
    kriging: Kriging | None
    kriged: Values  # (factors, blocks)
    expected_at_data: Values  # of each bin

    @classmethod
    def of(cls, sources: Sources, origin: int, target: Target, controls: Controls) -> "ProportionField | None":
        """Build the field for the zones that use the user's image number `origin`.

        `target` has its data in the image's units. The result is None if the image does not vary.
        """
        zones = [zone for zone, given in enumerate(sources.origins) if given == origin]
        n_cells = math.prod(target.shape)
        first = sources.libraries[zones[0]]
        in_zones = np.ones(n_cells, bool) if target.active is None else target.active
        sizes = np.ones(1, np.intp)
        if sources.zones is not None:
            in_zones = in_zones & np.isin(sources.zones, zones)
            sizes = np.bincount(sources.zones[in_zones], minlength=len(sources.origins))[zones]
        bins = first.indexes[0].bins
        hard = in_zones[target.hard.cells]
        n_bins = len(first.indexes[0].statistics) - 3
        if n_bins < 2 or not in_zones.any():
            return None
        most = n_cells / tuning.CELLS_A_BLOCK / max((n_bins - 1) / 2, 1) if hard.any() else 0
        blocks = Blocks.choose(target.shape, first.plan.image, max(most, tuning.FEWEST_BLOCKS))
        auxiliary_bins, table, between_cells = _shares_in_image(sources, zones[0], controls, bins, n_bins)
        images = [
            _residuals(sources, zone, controls, bins, auxiliary_bins, table, blocks, size / sizes.sum())
            for zone, size in zip(zones, sizes, strict=True)
        ]
        covariance = Covariance.of(images, between_cells, blocks)
        if not len(covariance):
            return None

        stated = controls.proportions
        stated = None if stated is None else sources.apportion(stated, target.active)[zones[0]]
        expected = in_grid(controls, n_cells, auxiliary_bins, table, stated)
        sums = blocks.sums(expected.labels, expected.rows, in_zones)
        amplitude = np.ones(blocks.count)
        if controls.soft is not None:
            variance = 1 - ((sums[:, :-1] / np.maximum(sums[:, -1:], 1)) ** 2).sum(axis=1)
            amplitude = np.sqrt(np.clip(variance / (1 - (table[-1] ** 2).sum()), 0, 1))
        prior_variance = tuning.LEAST_MEAN_VARIANCE + covariance.mean_variance
        kriging = None
        kriged = np.zeros((len(covariance), blocks.count))
        at_data = table[-1:]
        if hard.any():
            cells = target.hard.cells[hard]
            data_bins = bins[sources.image.to_symbols(target.hard.values[hard])]
            at_data = expected.at(cells)
            residuals = covariance.scores @ (np.eye(n_bins)[data_bins] - at_data).T
            kriging = Kriging.of(blocks, covariance, prior_variance, cells, residuals)
            kriged = _in_grid(kriging.estimate(covariance, kriging.data), blocks)
        volume = sums[:, -1] / sums[:, -1].sum()
        return cls(blocks, bins, covariance, amplitude, volume, prior_variance, kriging, kriged, at_data.mean(axis=0))

    def draw(self, key: int) -> Draw:
        """Simulate the field by FFT, and condition it by kriging (Journel, 1974):

        conditional = kriged data + (unconditional - unconditional kriged from the data's locations)
        """
        covariance = self.covariance
        kriging = self.kriging
        random = generator(key)
        fields = covariance.filter(
            random.standard_normal((len(covariance), *covariance.period)), covariance.spectra**0.5
        )
        mean_variance = self.prior_variance if kriging is None else kriging.mean_variance
        fields += (np.sqrt(mean_variance) * random.standard_normal(len(covariance)))[:, None, None, None]
        if kriging is not None:
            errors = np.sqrt(kriging.errors) * random.standard_normal(kriging.errors.shape)
            fields -= kriging.estimate(covariance, kriging.sample(fields) + errors)
            fields *= kriging.scale[:, None, None, None]
        factors = _in_grid(fields, self.blocks)
        weights = self.amplitude * self.volume
        whole = (covariance.loadings @ (part @ weights) for part in (self.kriged, factors))
        local = np.empty((0, len(covariance.loadings)))
        if kriging is not None:
            local = (self.kriged + factors).T @ covariance.loadings.T * self.amplitude[:, None]
        kriged, error = (part.round(_DECIMALS + 2) for part in whole)
        return Draw(kriged, error, local.round(_DECIMALS).astype(np.float32))


def _in_grid(fields: Values, blocks: Blocks) -> Values:
    """Crop fields from the FFT's period to the grid, as (factors, blocks)."""
    x, y, z = blocks.shape
    return fields[:, :z, :y, :x].reshape(len(fields), -1)


def _cells_of(sources: Sources, zone: int) -> slice:
    return slice(sources.bases[zone], sources.bases[zone] + sources.libraries[zone].plan.image.symbols.size)


def _shares_in_image(
    sources: Sources, zone: int, controls: Controls, bins: NDArray[np.uint8], n_bins: int
) -> tuple[NDArray[np.uint8], Values, Values]:
    """Return the auxiliary variable's bins, the table for `in_grid`, and the covariance of a cell's residuals."""
    image = sources.libraries[zone].plan.image
    cells = _cells_of(sources, zone)
    auxiliary = controls.auxiliary
    auxiliary_bins = by_auxiliary(auxiliary, cells)
    pairs = bins[image.symbols].astype(np.int32)
    if auxiliary:
        pairs += n_bins * auxiliary_bins[auxiliary.image.symbols[cells]].astype(np.int32)
    counts = np.bincount(pairs[image.known], minlength=n_bins * (int(auxiliary_bins.max()) + 1)).reshape(-1, n_bins)
    whole = counts.sum(axis=0) / counts.sum()
    table = (counts + whole) / (counts.sum(axis=1, keepdims=True) + 1)
    between_cells = np.diag(whole) - (table.T * counts.sum(axis=1)) @ table / counts.sum()
    return auxiliary_bins, np.vstack([table, whole]), between_cells


def _residuals(
    sources: Sources,
    zone: int,
    controls: Controls,
    bins: NDArray[np.uint8],
    auxiliary_bins: NDArray[np.uint8],
    table: Values,
    blocks: Blocks,
    weight: float,
) -> Residuals:
    image = sources.libraries[zone].plan.image
    tiling = Blocks(image.shape, blocks.size)
    n_bins = table.shape[1]
    sums = tiling.sums(*Expected.of(image.symbols, np.eye(n_bins)[bins]), image.known)
    if controls.auxiliary:
        symbols = controls.auxiliary.image.symbols[_cells_of(sources, zone)]
        expected = tiling.sums(symbols, table[auxiliary_bins], image.known)
    else:
        expected = sums[:, -1:] * table[-1]
    known = 2 * sums[:, -1] >= sums[:, -1].max()
    values = (sums[:, :-1] - expected) / np.maximum(sums[:, -1:], 1) * known[:, None]
    return Residuals(values.T.reshape(n_bins, *tiling.shape[::-1]), known.reshape(tiling.shape[::-1]), weight)


def shifted(expected: Values, kriged: Values, random: Values) -> Values:
    """Add a draw's departures to the expected proportions, and keep them positive with a sum of 1.

    The variance of a proportion p is proportional to p (1 - p), so the random part is rescaled to the kriged
    proportion.
    """

    def positive(shares: Values, softness: Values) -> Values:
        return (shares + np.sqrt(shares * shares + softness * softness)) / 2

    present = expected > 0
    mean = np.minimum(positive(expected + kriged, tuning.SOFTNESS * expected), 0.999)
    ratio = mean * (1 - mean) / np.maximum(expected * (1 - expected), 1e-9)
    shares = positive(expected + kriged + random * np.sqrt(np.clip(ratio, 0.1, 4)), tuning.SOFTNESS * mean) * present
    return (shares / shares.cumsum()[-1]).round(_DECIMALS + 2)
