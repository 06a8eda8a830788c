"""One nested grid's patterns, laid out for the search."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.jit import inline, kernel
from ...core.progress import Progress
from ...core.threads import in_pieces
from ..database import CHUNK, Database
from ..image import TrainingImage
from ..template import Template, cut

WORD = 32  # The cells in one 32-bit word of a bit plane. Plane b holds bit b of each cell's category.
BLOCK = 64  # patterns are scanned in multiples of this, so that no vector loop has a scalar tail
# The most patterns of one class that are compared with a data event. A judgement: it lets a search of
# `tuning.MOST_COMPARED` patterns visit at least four classes.
LONGEST_RUN = 8 * BLOCK
ROUGHNESSES = 3  # The last statistics of a pattern are its roughness along x, y and z.


class Index(NamedTuple):
    """The last axis of `bits`, `bytes` and `statistics` runs over the patterns, with a block to spare.

    A pattern's statistics are what the servosystem adds up over its patch: the cells in each bin of
    symbols, then the gaps between neighbours along x, y and z, which measure its roughness.
    """

    categorical: bool
    symbols: NDArray[np.uint8]  # the image
    offsets: NDArray[np.int64]  # of the template's cells in the image
    n_patch: int
    centres: NDArray[np.int64]
    starts: NDArray[np.int64]
    labels: NDArray[np.int32]
    member_at: NDArray[np.int32]  # the pattern centred on each cell of the image, or -1
    table: NDArray[np.float32]  # see Database.distance_table
    bits: NDArray[np.uint32]  # (words, planes, patterns) for categories
    bytes: NDArray[np.uint8]  # (cells, patterns) for values
    unit: float  # turns a gap between symbols into a distance, such that unrelated cells are 1/2 apart
    bins: NDArray[np.uint8]  # the bin of each symbol
    statistics: NDArray[np.float32]  # (statistics, patterns)
    class_statistics: NDArray[np.float32]  # (statistics, classes)
    image_statistics: NDArray[np.float64]  # the image's share of each bin, and its mean gap along each axis

    @property
    def n_bins(self) -> int:
        return len(self.statistics) - ROUGHNESSES


def build_index(image: TrainingImage, database: Database, threads: int, progress: Progress) -> Index:
    """Pack the patterns of a database."""
    template = database.template
    centres = database.centres
    categorical = image.categories is not None
    padded = centres.size + BLOCK
    offsets = template.offsets(image.shape)
    planes = max((image.n_categories - 1).bit_length(), 1)
    n_words = math.ceil(offsets.size / WORD) if categorical else 0
    n_bytes = 0 if categorical else offsets.size
    bits = np.zeros((n_words, planes, padded), np.uint32)
    cells = np.zeros((n_bytes, padded), np.uint8)
    _, renumbered = np.unique(image.bins(), return_inverse=True)  # so that no bin is empty
    bins = renumbered.astype(np.uint8)
    n_bins = int(bins.max()) + 1
    statistics = np.zeros((n_bins + ROUGHNESSES, padded), np.float32)
    pairs = _patch_pairs(template)

    def pack(chunk: slice) -> None:
        block = np.empty((offsets.size, chunk.stop - chunk.start), np.uint8)
        cut(image.symbols, centres[chunk], offsets, block)
        if categorical:
            _pack(block, chunk.start, bits)
        else:
            cells[:, chunk] = block
        _measure(block, template.n_patch, bins, pairs, categorical, chunk.start, statistics)

    in_pieces(pack, centres.size, CHUNK, threads, progress)
    labels = database.labels
    class_sums = np.array([np.bincount(labels, row[: labels.size]) for row in statistics])
    class_means = class_sums / np.diff(database.starts)
    known_bins = bins[image.symbols[image.known]]
    shares = np.bincount(known_bins, minlength=n_bins) / known_bins.size
    gaps = [image.gamma(axis, template.stride[axis]) if template.size[axis] > 1 else 0 for axis in range(3)]
    member_at = np.full(image.symbols.size, -1, np.int32)
    member_at[centres] = np.arange(centres.size)
    return Index(
        categorical=categorical,
        symbols=image.symbols,
        offsets=offsets,
        n_patch=template.n_patch,
        centres=centres,
        starts=database.starts,
        labels=labels.astype(np.int32),
        member_at=member_at,
        table=database.distance_table(categorical),
        bits=bits,
        bytes=cells,
        unit=image.distance_unit(),
        bins=bins,
        statistics=statistics,
        class_statistics=class_means.astype(np.float32),
        image_statistics=np.concatenate([shares, gaps]),
    )


def _patch_pairs(template: Template) -> NDArray[np.int64]:
    """Return rows of (cell, next cell, axis) for the neighbours of which the first is in the patch."""
    lags = template.lags.tolist()
    cell_at = {tuple(lag): cell for cell, lag in enumerate(lags)}
    pairs = []
    for cell, (i, j, k) in enumerate(lags[: template.n_patch]):
        for axis, ahead in enumerate([(i + 1, j, k), (i, j + 1, k), (i, j, k + 1)]):
            if ahead in cell_at:
                pairs.append((cell, cell_at[ahead], axis))
    return np.array(pairs, np.int64).reshape(-1, 3)


@kernel
def _pack(block: NDArray[np.uint8], first: int, bits: NDArray[np.uint32]) -> None:
    """Write a block of (cells, patterns) into the bit planes, from the pattern `first` on."""
    for cell in range(block.shape[0]):
        for plane in range(bits.shape[1]):
            words = bits[cell // WORD, plane, first:]
            row = block[cell]
            mask = np.uint8(1 << plane)
            bit = np.uint32(1 << cell % WORD)
            for pattern in range(row.size):
                words[pattern] |= bit if np.uint8(row[pattern] & mask) else np.uint32(0)


@kernel
def _measure(
    block: NDArray[np.uint8],
    n_patch: int,
    bins: NDArray[np.uint8],
    pairs: NDArray[np.int64],
    categorical: bool,
    first: int,
    statistics: NDArray[np.float32],
) -> None:
    """Add up the statistics of a block of (cells, patterns), from the pattern `first` on."""
    for cell in range(n_patch):
        for pattern in range(block.shape[1]):
            statistics[bins[block[cell, pattern]], np.uint64(first + pattern)] += 1
    for pair in range(len(pairs)):
        tail = block[pairs[pair, 0]]
        head = block[pairs[pair, 1]]
        axis = pairs[pair, 2]
        gaps = statistics[len(statistics) - ROUGHNESSES + axis, first:]
        for pattern in range(block.shape[1]):
            gaps[pattern] += gap(tail[pattern], head[pattern], categorical)


@inline
def gap(first: int | np.uint8, second: int | np.uint8, categorical: bool) -> int:
    """1 for unlike categories, or the squared difference of two values' symbols."""
    difference = np.int64(first) - np.int64(second)
    return np.int64(difference != 0) if categorical else difference * difference  # type: ignore[return-value]
