"""The random field of local proportions over the cells that one training image serves.

It models the departures from the proportions that are `Expected` in each cell before the hard data are known.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.hard_data import Target
from ...core.random import generator
from ..controls import Controls
from ..sources import Sources
from .blocks import Blocks
from .covariance import Covariance, Residuals, Values
from .kriging import Kriging

# Classes of the auxiliary variable. A judgement: with more, each has fewer cells to estimate from.
_AUXILIARY_BINS = 16
_DECIMALS = 4  # Rounding hides the last bits, in which builds of numpy differ.

# The figures for the next four are from studies like those of `benchmarks/calibration.py geologies`.
_LEAST_MEAN_VARIANCE = 0.003  # As a share of a block's variance. At 0.005, periodic folds vary too much.
_SOFTNESS = 0.1  # Of a proportion: the scale on which it is kept from 0. At 0.25, coverage is the same within 0.03.
_CELLS_A_BLOCK = 4  # With hard data. At 16, coverage is the same within 0.1, and totals err by up to a third more.
_FEWEST_BLOCKS = 500  # Without hard data only the field's mean is used, and this many blocks give it.


class Expected(NamedTuple):
    """Cell c expects the shares `rows[labels[c]]`. The last column is 1, so that a sum of rows counts its cells."""

    labels: NDArray[np.integer]
    rows: NDArray[np.floating]

    @classmethod
    def of(cls, labels: NDArray[np.integer], shares: NDArray[np.floating]) -> "Expected":
        return cls(labels, np.column_stack([shares, np.ones(len(shares), shares.dtype)]))

    def at(self, cells: NDArray[np.int64]) -> Values:
        return self.rows[self.labels[cells], :-1].astype(np.float64)


def _expected_in_grid(
    controls: Controls, n_cells: int, bins: NDArray[np.uint8], table: Values, stated: Values | None
) -> Expected:
    """Return the expected proportions in each of the target's cells.

    They come from soft data, or else the stated proportions, or else the auxiliary variable, or else the image. `table`
    has a row of the image's proportions for each of the auxiliary variable's `bins`, and a last row for the whole
    image.
    """
    auxiliary = controls.auxiliary
    if stated is not None:
        layers = np.arange(len(stated), dtype=np.int32)
        expected = Expected.of(np.repeat(layers, n_cells // len(stated)), stated)
    elif auxiliary:
        whole_image = np.int32(len(table) - 1)
        labels = np.where(auxiliary.known, bins[auxiliary.wanted], whole_image)
        expected = Expected.of(labels, table)
    else:
        expected = Expected.of(np.zeros(n_cells, np.uint8), table[-1:])
    if controls.soft is None:
        return expected
    otherwise = expected.rows[:, :-1].astype(np.float32)[expected.labels]
    shares = np.where(np.isnan(controls.soft), otherwise, controls.soft)
    return Expected.of(np.arange(n_cells, dtype=np.int32), shares)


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
        n_bins = first.indexes[0].n_bins
        if n_bins < 2 or not in_zones.any():
            return None
        most_blocks: float = _FEWEST_BLOCKS
        if hard.any():
            pairs_of_factors = max((n_bins - 1) / 2, 1)
            most_blocks = max(n_cells / _CELLS_A_BLOCK / pairs_of_factors, _FEWEST_BLOCKS)
        blocks = Blocks.choose(target.shape, first.plan.image, most_blocks)
        auxiliary_bins, table, between_cells = _shares_in_image(sources, zones[0], controls, bins, n_bins)
        images = [
            _residuals(sources, zone, controls, bins, auxiliary_bins, table, blocks, size / sizes.sum())
            for zone, size in zip(zones, sizes, strict=True)
        ]
        covariance = Covariance.of(images, between_cells, blocks)
        if not len(covariance):
            return None

        stated = None
        if controls.proportions is not None:
            stated = sources.apportion(controls.proportions, target.active)[zones[0]]
        expected = _expected_in_grid(controls, n_cells, auxiliary_bins, table, stated)
        sums = blocks.sums(expected.labels, expected.rows, in_zones)
        amplitude = np.ones(blocks.count) if controls.soft is None else _amplitude(sums, table[-1])
        prior_variance = _LEAST_MEAN_VARIANCE + covariance.mean_variance
        kriging = None
        kriged = np.zeros((len(covariance), blocks.count))
        at_data = table[-1:]
        if hard.any():
            cells = target.hard.cells[hard]
            data_bins = bins[sources.image.to_symbols(target.hard.values[hard])]
            at_data = expected.at(cells)
            indicators = np.eye(n_bins)[data_bins]
            residuals = covariance.scores @ (indicators - at_data).T
            kriging = Kriging.of(blocks, covariance, prior_variance, cells, residuals)
            kriged = _cropped(kriging.estimate(covariance, kriging.data), blocks)
        volume = sums[:, -1] / sums[:, -1].sum()
        return cls(blocks, bins, covariance, amplitude, volume, prior_variance, kriging, kriged, at_data.mean(axis=0))

    def draw(self, key: int) -> Draw:
        """Simulate the field by FFT, and condition it by kriging (Journel, 1974):

        conditional = kriged data + (unconditional - unconditional kriged from the data's locations)
        """
        covariance = self.covariance
        kriging = self.kriging
        random = generator(key)
        noise = random.standard_normal((len(covariance), *covariance.period))
        fields = covariance.filter(noise, covariance.spectra**0.5)
        mean_variance = self.prior_variance if kriging is None else kriging.mean_variance
        means = np.sqrt(mean_variance) * random.standard_normal(len(covariance))
        fields += means[:, None, None, None]
        if kriging is not None:
            errors = np.sqrt(kriging.errors) * random.standard_normal(kriging.errors.shape)
            fields -= kriging.estimate(covariance, kriging.sample(fields) + errors)
            fields *= kriging.scale[:, None, None, None]
        factors = _cropped(fields, self.blocks)
        weights = self.amplitude * self.volume
        kriged = covariance.loadings @ (self.kriged @ weights)
        error = covariance.loadings @ (factors @ weights)
        local = np.empty((0, len(covariance.loadings)))
        if kriging is not None:
            local = (self.kriged + factors).T @ covariance.loadings.T * self.amplitude[:, None]
        return Draw(
            kriged=kriged.round(_DECIMALS + 2),
            random=error.round(_DECIMALS + 2),
            local=local.round(_DECIMALS).astype(np.float32),
        )


def _amplitude(sums: Values, in_image: Values) -> Values:
    """Return each block's standard deviation of the indicators as a share of the image's, from its `Expected` sums."""
    shares = sums[:, :-1] / np.maximum(sums[:, -1:], 1)
    variance = 1 - (shares**2).sum(axis=1)
    image_variance = 1 - (in_image**2).sum()
    return np.sqrt(np.clip(variance / image_variance, 0, 1))


def _cropped(fields: Values, blocks: Blocks) -> Values:
    """Crop fields from the FFT's period to the grid, as (factors, blocks)."""
    x, y, z = blocks.shape
    return fields[:, :z, :y, :x].reshape(len(fields), -1)


def _cells_of(sources: Sources, zone: int) -> slice:
    first = sources.bases[zone]
    image = sources.libraries[zone].plan.image
    return slice(first, first + image.symbols.size)


def _shares_in_image(
    sources: Sources, zone: int, controls: Controls, bins: NDArray[np.uint8], n_bins: int
) -> tuple[NDArray[np.uint8], Values, Values]:
    """Return the auxiliary variable's bins, the proportions in each, and the covariance of a cell's residuals."""
    image = sources.libraries[zone].plan.image
    cells = _cells_of(sources, zone)
    auxiliary = controls.auxiliary
    auxiliary_bins = np.zeros(256, np.uint8)
    pairs = bins[image.symbols].astype(np.int32)
    if auxiliary:
        auxiliary_bins = auxiliary.image.bins(_AUXILIARY_BINS, cells)
        bin_of_cell = auxiliary_bins[auxiliary.image.symbols[cells]]
        pairs += n_bins * bin_of_cell.astype(np.int32)
    n_auxiliary_bins = int(auxiliary_bins.max()) + 1
    counts = np.bincount(pairs[image.known], minlength=n_bins * n_auxiliary_bins).reshape(-1, n_bins)
    whole = counts.sum(axis=0) / counts.sum()
    table = (counts + whole) / (counts.sum(axis=1, keepdims=True) + 1)
    mean_products = (table.T * counts.sum(axis=1)) @ table / counts.sum()
    between_cells = np.diag(whole) - mean_products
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
    indicators = Expected.of(image.symbols, np.eye(n_bins)[bins])
    sums = tiling.sums(indicators.labels, indicators.rows, image.known)
    counts = sums[:, -1]
    if controls.auxiliary:
        symbols = controls.auxiliary.image.symbols[_cells_of(sources, zone)]
        expected = tiling.sums(symbols, table[auxiliary_bins], image.known)
    else:
        expected = counts[:, None] * table[-1]
    known = 2 * counts >= counts.max()
    excess = sums[:, :-1] - expected
    values = excess / np.maximum(counts, 1)[:, None] * known[:, None]
    zyx = tiling.shape[::-1]
    return Residuals(values.T.reshape(n_bins, *zyx), known.reshape(zyx), weight)


def shifted(expected: Values, kriged: Values, random: Values) -> Values:
    """Add a draw's departures to the expected proportions, and keep them positive with a sum of 1.

    The variance of a proportion p is proportional to p (1 - p), so the random part is rescaled to the kriged
    proportion.
    """

    def positive(shares: Values, softness: Values) -> Values:
        return (shares + np.sqrt(shares * shares + softness * softness)) / 2

    present = expected > 0
    mean = np.minimum(positive(expected + kriged, _SOFTNESS * expected), 0.999)
    ratio = mean * (1 - mean) / np.maximum(expected * (1 - expected), 1e-9)
    rescaled = random * np.sqrt(np.clip(ratio, 0.1, 4))
    shares = positive(expected + kriged + rescaled, _SOFTNESS * mean) * present
    return (shares / shares.cumsum()[-1]).round(_DECIMALS + 2)
