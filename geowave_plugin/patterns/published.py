"""wavesim as published (Chatterjee, Dimitrakopoulos and Mustapha, 2012, sections 2.4 and 2.5).

Every cell without a hard datum is visited once, along a random path. At each one:

1. `measure` computes the distance from the data event to the prototype of every class.
2. `nearest_class` takes the class at the least distance.
3. `draw_member` draws one of that class's patterns at random.
4. `_visit` pastes the pattern's inner patch, except over hard data and cells that were visited before. The visited cell
   is then frozen, and the rest of the patch may be overwritten later.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import places
from ..core.hard_data import Target
from ..core.jit import helper, kernel
from ..core.progress import Progress
from ..core.random import draw, shuffled, stream
from . import wavelets
from .canvas import EMPTY, OUTSIDE, PASTED, SIMULATED, Canvas, PaddedGrid, weights_by_state
from .database import Database, add_distances
from .image import TrainingImage
from .options import SearchOptions
from .plan import Plan
from .wavelets import Projection, project

_WORK_BETWEEN_REPORTS = 2**27  # Cell comparisons between progress reports. It does not affect the result.


class Classes(NamedTuple):
    """A pattern database, arranged for the published search."""

    categorical: bool
    field: NDArray  # the training image, as `TrainingImage.exact` gives it
    offsets: NDArray[np.int64]  # of the template's cells in the image
    n_patch: int
    centres: NDArray[np.int64]  # the patterns, sorted by class and then by the category at their centre
    ccdf: NDArray[np.int64]  # (classes, categories + 1): where each category starts in `centres`
    table: NDArray[np.float32]  # see Database.distance_table
    projection: Projection  # to the sub-band and any extra details
    features: NDArray[np.float32]  # (features, classes): the projected prototypes
    weights: NDArray[np.float32]  # of a cell in the data event, by its state


class Scratch(NamedTuple):
    """The working arrays of one realisation."""

    counts: NDArray[np.int64]  # of the event's cells, by state
    features: NDArray[np.float32]
    distances: NDArray[np.float32]

    @classmethod
    def allocate(cls, classes: Classes) -> "Scratch":
        n_features, n_classes = classes.features.shape
        return cls(
            counts=np.zeros(OUTSIDE + 1, np.int64),
            features=np.zeros(n_features, np.float32),
            distances=np.zeros(n_classes, np.float32),
        )


@dataclass(frozen=True)
class PublishedSimulator:
    """Simulates realisations along a random path through every cell of a single grid."""

    image: TrainingImage
    target: Target
    classes: Classes
    frame: PaddedGrid
    offsets: NDArray[np.int64]  # of the template's cells in the frame
    options: SearchOptions

    @classmethod
    def prepare(cls, plan: Plan, database: Database, target: Target, options: SearchOptions) -> "PublishedSimulator":
        frame = PaddedGrid.around(target.shape, database.template)
        offsets = database.template.offsets(frame.padded)
        classes = arrange_classes(plan, database, options)
        return cls(plan.image, target, classes, frame, offsets, options)

    def compile(self) -> None:
        nowhere = np.empty(0, np.int64)
        canvas = PaddedGrid((1, 1, 1), (0, 0, 0)).blank(None, nowhere, self.classes.field[:0])
        _visit(self.classes, canvas, Scratch.allocate(self.classes), self.offsets, nowhere, 0)

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        frame = self.frame
        hard = self.target.hard
        at_data = frame.cells(places(hard.cells, frame.shape))
        canvas = frame.blank(self.target.active_box(), at_data, self.image.to_exact(hard.values))
        path = shuffled(stream(key, "path"), np.flatnonzero(canvas.state == EMPTY))
        scratch = Scratch.allocate(self.classes)
        work_each = self.offsets.size * (scratch.distances.size + 64)
        step = max(_WORK_BETWEEN_REPORTS // work_each, 1)
        for first in range(0, path.size, step):
            progress(first / path.size)
            _visit(self.classes, canvas, scratch, self.offsets, path[first : first + step], key)
        sources = frame.inner(canvas.source).ravel(order="F")
        values = self.image.at(sources, self.target.dtype)
        return [self.target.finish(values)]


def arrange_classes(plan: Plan, database: Database, options: SearchOptions) -> Classes:
    """Sort each class by the category at its patterns' centres, and project the prototypes onto the sub-band."""
    assert options.weights is not None
    image = plan.image
    template = database.template
    scale = plan.scale or 1
    indicators = max(image.n_categories, 1)
    centre_categories = image.symbols[database.centres] if image.categories else 0
    sort_keys = database.labels * indicators + centre_categories
    order = np.argsort(sort_keys, kind="stable")
    first_keys = np.arange(database.n_classes)[:, None] * indicators
    ccdf = np.searchsorted(sort_keys[order], first_keys + np.arange(indicators + 1))

    rows = plan.reduction()
    if plan.details:
        details = wavelets.strongest_details(template, plan.wavelet, scale, database.boxes(), plan.details)
        rows = np.concatenate([rows, details])
    # Each indicator of each prototype is reduced as if it were a pattern of values.
    end_to_end = database.prototypes.T.ravel()
    starts = np.arange(0, end_to_end.size, template.n_cells)
    features = Projection.of(rows, 0).reduce(end_to_end, starts, np.arange(template.n_cells))
    by_class = features.reshape(database.n_classes, -1)
    categorical = image.categories is not None
    return Classes(
        categorical=categorical,
        field=image.exact(),
        offsets=template.offsets(image.shape),
        n_patch=template.n_patch,
        centres=database.centres[order],
        ccdf=ccdf,
        table=database.distance_table(categorical),
        projection=Projection.of(rows, image.n_categories),
        features=np.ascontiguousarray(by_class.T),
        weights=weights_by_state(options.weights),
    )


@helper
def measure(classes: Classes, canvas: Canvas, scratch: Scratch, offsets: NDArray[np.int64], site: int) -> None:
    """Put the distance from the data event at `site` to each prototype into `scratch.distances`.

    If every cell of the template is known and none is a hard datum, the distance is the mean squared difference of the
    wavelet coefficients (eq. 9). Otherwise it is taken cell by cell (eq. 7):

        d = sum over the states s of  w_s / n_s  *  sum over the n_s cells u in state s of (z(u) - prototype(u))^2

    The states are hard, simulated and pasted, and w holds their weights. For categories, z(u) is a vector of
    indicators.
    """
    counts, features, distances = scratch
    for state in range(counts.size):
        counts[state] = 0
    for offset in offsets:
        counts[canvas.state[site + offset]] += 1
    for label in range(distances.size):
        distances[label] = 0
    if counts[PASTED] + counts[SIMULATED] == offsets.size:
        project(classes.projection, canvas.value, site, offsets, features)
        share = np.float32(1 / features.size)
        for feature in range(features.size):
            value = features[feature]
            for label in range(distances.size):
                gap = value - classes.features[feature, label]
                distances[label] += share * gap * gap
        return
    for cell in range(offsets.size):
        state = canvas.state[site + offsets[cell]]
        value = canvas.value[site + offsets[cell]]
        if classes.weights[state] > 0:
            weight = classes.weights[state] / counts[state]
            add_distances(classes.table, classes.categorical, cell, value, weight, distances)


@helper
def nearest_class(distances: NDArray[np.float32], key: int) -> int:
    """Return the class at the least distance. Ties are broken at random, and for an empty event all classes tie."""
    nearest = 0
    ties = 0
    for label in range(distances.size):
        if distances[label] <= distances[nearest]:
            ties = ties + 1 if distances[label] == distances[nearest] else 1
            if ties == 1 or draw(key, 2 + label) % ties == 0:
                nearest = label
    return nearest


@helper
def draw_member(ccdf: NDArray[np.int64], key: int) -> int:
    """Draw a category from the class's conditional cdf of the centre cell, then a member with that centre.

    Together the two draws are equivalent to one uniform draw from the class. The result indexes `Classes.centres`.
    """
    level = ccdf[0] + draw(key, 0) % (ccdf[-1] - ccdf[0])
    category = 0
    while ccdf[category + 1] <= level:
        category += 1
    n_members = ccdf[category + 1] - ccdf[category]
    return ccdf[category] + draw(key, 1) % n_members


@kernel
def _visit(
    classes: Classes, canvas: Canvas, scratch: Scratch, offsets: NDArray[np.int64], path: NDArray[np.int64], key: int
) -> None:
    """Simulate the cells along a part of the path."""
    for site in path:
        site_key = draw(key, site)
        measure(classes, canvas, scratch, offsets, site)
        label = nearest_class(scratch.distances, site_key)
        member = draw_member(classes.ccdf[label], site_key)
        centre = classes.centres[member]
        for cell in range(classes.n_patch):
            place = site + offsets[cell]
            source = centre + classes.offsets[cell]
            if canvas.state[place] <= PASTED:
                canvas.state[place] = PASTED
                canvas.value[place] = classes.field[source]
                canvas.source[place] = source
        canvas.state[site] = SIMULATED
