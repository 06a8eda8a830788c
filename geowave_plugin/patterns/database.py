"""The classified patterns of one template (sections 2.1 to 2.3 of the paper)."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import places
from ..core.jit import inline, kernel
from ..core.progress import Progress, parts, silent
from ..core.random import shuffled, stream
from ..core.threads import in_pieces
from . import kmeans
from .image import TrainingImage
from .template import Template
from .wavelets import Projection

CHUNK = 4096  # Patterns that are processed at once. It bounds memory and the time between progress reports.
_BOX = 5  # The side of a sampled box, in patches. A judgement: larger boxes continue further but sample fewer places.


class Effort(NamedTuple):
    """Limits on the work of learning a pattern database."""

    patterns: int  # the most that are kept; a larger image is sampled
    fitted: int  # the patterns that k-means is fitted to; the others join the nearest centroid
    rounds: int  # the most iterations of k-means
    averaged: int = 2**31  # members of a class whose mean is its prototype
    in_boxes: bool = False  # sample whole boxes of the image, within which every pattern can be continued


@dataclass(frozen=True)
class Database:
    """The patterns of one template, sorted by class and in random order within a class.

    A pattern is not copied. It is stored as the flat position of its centre in the training image.
    """

    template: Template
    centres: NDArray[np.int64]
    starts: NDArray[np.int64]  # class c is centres[starts[c] : starts[c + 1]]
    prototypes: NDArray[np.float32]  # (cells, indicators, classes)

    @property
    def n_classes(self) -> int:
        return self.starts.size - 1

    @property
    def labels(self) -> NDArray[np.int64]:
        """Each pattern's class."""
        return np.repeat(np.arange(self.n_classes), np.diff(self.starts))

    def boxes(self) -> NDArray[np.float32]:
        """Return the prototypes as (classes, indicators, x, y, z)."""
        return self.template.unfold(self.prototypes.T)

    def distance_table(self, categorical: bool) -> NDArray[np.float32]:
        """Return the table that `add_distances` reads. For values it is the prototypes themselves.

        For categories, entry (cell, k, class) is the squared distance between the indicator vector of category k and
        the prototype's proportions p at that cell:

            1 - 2 p_k + sum over the categories j of p_j^2
        """
        if not categorical:
            return self.prototypes
        squares = np.zeros_like(self.prototypes[:, 0])
        for category in range(self.prototypes.shape[1]):
            squares += self.prototypes[:, category] ** 2
        return np.maximum(1 - 2 * self.prototypes + squares[:, None], np.float32(0))


def classify(
    image: TrainingImage,
    field: NDArray,
    template: Template,
    projection: Projection,
    classes: int,
    effort: Effort,
    threads: int,
    progress: Progress,
) -> Database:
    """Build the database: sample patterns, reduce them by `projection`, cluster them, and average each class.

    `field` is the training image in the form that the variant compares. Classes that end up empty are dropped.
    """
    fitting, joining, averaging = parts(progress, [2, 2, 1])
    offsets = template.offsets(image.shape)
    sample = _sample_boxes if effort.in_boxes else sample_centres
    centres = sample(image, template, effort.patterns)
    features = projection.reduce(field, centres[: effort.fitted], offsets)
    centroids = kmeans.fit(features, classes, effort.rounds, fitting)

    labels = np.empty(centres.size, np.int64)
    in_image_order = np.argsort(centres)  # in which patterns are cut fastest

    def join(chunk: slice) -> None:
        members = in_image_order[chunk]
        reduced = projection.reduce(field, centres[members], offsets)
        labels[members] = kmeans.assign(reduced, centroids, silent)

    in_pieces(join, centres.size, CHUNK, threads, joining)
    counts = np.bincount(labels)
    occupied = counts > 0
    new_label = np.cumsum(occupied) - 1
    labels = new_label[labels]
    counts = counts[occupied]

    by_class = np.argsort(labels.astype(np.uint16), kind="stable")
    starts = np.concatenate([[0], np.cumsum(counts)])
    rank_in_class = np.arange(labels.size) - starts[labels[by_class]]
    averaged = np.sort(by_class[rank_in_class < effort.averaged])
    sums = np.zeros((counts.size, template.n_cells, max(image.n_categories, 1)))
    categorical = image.categories is not None
    for first in range(0, averaged.size, CHUNK):
        averaging(first / averaged.size)
        members = averaged[first : first + CHUNK]
        _add_patterns(field, centres[members], offsets, labels[members], categorical, sums)
    prototypes = sums.transpose(1, 2, 0) / np.minimum(counts, effort.averaged)
    return Database(template, centres[by_class], starts, prototypes.astype(np.float32, order="C"))


def sample_centres(image: TrainingImage, template: Template, most: int) -> NDArray[np.int64]:
    """Return the centres of at most `most` patterns, in a random order that does not depend on the run's seed."""
    return shuffled(stream("patterns", *template.stride), template.centres(image), most)


def _sample_boxes(image: TrainingImage, template: Template, most: int) -> NDArray[np.int64]:
    """Return the centres of about `most` patterns, sampled in whole boxes so that their neighbours are kept too."""
    centres = template.centres(image)
    size = _BOX * np.array(template.patch)
    if centres.size > most:
        ijk = places(centres, image.shape)
        box_ijk = (ijk - ijk.min(axis=0)) // size
        box_of = np.ravel_multi_index(tuple(box_ijk.T), box_ijk.max(axis=0) + 1)
        random_ranks = shuffled(stream("boxes"), np.arange(box_of.max() + 1))
        rank_of = random_ranks[box_of]
        last_rank = np.searchsorted(np.bincount(rank_of).cumsum(), most)
        centres = centres[rank_of <= last_rank]
    return shuffled(stream("patterns", *template.stride), centres)


@kernel
def _add_patterns(
    field: NDArray,
    centres: NDArray[np.int64],
    offsets: NDArray[np.int64],
    labels: NDArray[np.int64],
    categorical: bool,
    sums: NDArray[np.float64],
) -> None:
    """Add each pattern's values or indicators to the sums of its class."""
    for pattern in range(centres.size):
        total = sums[labels[pattern]]
        for cell in range(offsets.size):
            value = field[np.uint64(centres[pattern] + offsets[cell])]
            if categorical:
                total[cell, np.uint64(value)] += 1
            else:
                total[cell, 0] += value


@inline
def add_distances(
    table: NDArray[np.float32],
    categorical: bool,
    cell: int,
    value: float | np.uint8,
    weight: float,
    distances: NDArray[np.float32],
) -> None:
    """Add one cell's weighted squared distance from every prototype. The class axis is contiguous."""
    factor = np.float32(weight)
    if categorical:
        row = table[cell, np.uint64(value)]
        for label in range(distances.size):
            distances[label] += factor * row[label]
    else:
        row = table[cell, 0]
        for label in range(distances.size):
            gap = np.float32(value) - row[label]
            distances[label] += factor * gap * gap
