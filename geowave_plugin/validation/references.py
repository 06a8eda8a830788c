"""An ensemble with the references that it is validated against: training image, variogram, data and truth."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Geometry
from ..core.hard_data import HardData
from ..core.realisations import Ensemble
from ..reports.figures import INKS
from .scores import ScoredPrediction
from .spatial_statistics import Box, indicator_variograms, variogram

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Measure = TypeVar("Measure")
Changed = TypeVar("Changed")
ByAxis = dict[int, NDArray[np.float64]]
"""A function of the lag along each of the grid's axes."""

# Spatial statistics use at most this many realisations, and this many cells in all. Both bound the report's run time,
# at the price of noisier statistics.
_MOST_MEASURED = 20
_MOST_CELLS = 40_000_000
_FEWEST_PAIRS = 30  # The usual rule of thumb for one lag of an experimental variogram.
_MOST_LAGS = 32  # A bound on run time, in cells. Structures that are longer are not checked.
_MOST_DRAWN = 4  # The classes that fit on a page, at one row of plots a class.


@dataclass(frozen=True)
class Compared(Generic[Measure]):
    """A statistic of each realisation, and the same statistic of each reference, by the reference's name."""

    realisations: list[Measure]
    references: dict[str, Measure]

    def map(self, change: Callable[[Measure], Changed]) -> "Compared[Changed]":
        """Apply a function to the statistic of every realisation and reference."""
        realisations = [change(measure) for measure in self.realisations]
        references = {name: change(measure) for name, measure in self.references.items()}
        return Compared(realisations, references)

    def plot(self: "Compared[NDArray]", axes: "Axes", x: Sequence[float]) -> None:
        """Plot a grey line for each realisation, and over them a coloured one for each reference."""
        for curve in self.realisations:
            axes.plot(x, curve, color=INKS["realisations"], linewidth=0.8, label="realisations")
        for name, curve in self.references.items():
            axes.plot(x, curve, "o" if name == "data" else "-", color=INKS[name], markersize=3, label=name)


@dataclass(frozen=True)
class ValidationInputs:
    """The inputs of a validation report.

    The training image is an (x, y, z) array in the grid's axes. The image, the data and the truth all use the
    ensemble's rock codes.
    """

    ensemble: Ensemble
    geometry: Geometry
    image: Box | None
    variogram: Callable[[NDArray], NDArray] | None
    data: HardData | None
    truth: HardData | None
    cutoffs: tuple[float, ...] | None
    to_scores: Callable[[Box], Box] | None = None  # if the variogram is that of normal scores
    holes: NDArray[np.intp] | None = None  # of each of the truth's cells
    krige: Callable[[HardData], ScoredPrediction | None] | None = None  # indicator kriging from the data

    @cached_property
    def boxes(self) -> dict[str, Box]:
        """Those of the image, the truth and the data that were given, as (x, y, z) arrays."""
        boxes = {} if self.image is None else {"image": self.image}
        for name, known in (("truth", self.truth), ("data", self.data)):
            if known is not None:
                flat = np.full(self.ensemble.members[0].size, np.nan)
                flat[known.cells] = known.values
                boxes[name] = flat.reshape(self.ensemble.shape, order="F")
        return boxes

    @cached_property
    def exhaustive(self) -> list[str]:
        """The names of the references that are dense enough for pattern statistics.

        They are the image, and a truth that fills more than half of the active cells.
        """
        active = np.count_nonzero(~np.isnan(self.ensemble.values(0)))
        filled = self.truth is not None and self.truth.cells.size > active / 2
        return [name for name in self.boxes if name == "image" or (name == "truth" and filled)]

    @property
    def histogram_reference(self) -> str | None:
        """The name of the reference whose histogram the realisations should reproduce."""
        return next((name for name in ("data", "image", "truth") if name in self.boxes), None)

    def present(self, name: str) -> NDArray[np.float64]:
        """Return the values of a reference, without its absent cells."""
        return self.boxes[name][~np.isnan(self.boxes[name])]

    @cached_property
    def lags(self) -> dict[int, list[int]]:
        """The lags in cells along each axis that has several. They reach a third of the grid or of the image."""
        shape = self.ensemble.shape if self.image is None else np.minimum(self.ensemble.shape, self.image.shape)
        lags = {}
        for axis, size in enumerate(shape):
            if size > 1:
                longest = min(max(size // 3, 1), _MOST_LAGS)
                lags[axis] = list(range(1, longest + 1))
        return lags

    @cached_property
    def cell_size(self) -> NDArray[np.float64]:
        """The mean length of a cell along each axis."""
        corner, *ends = self.geometry.at(np.vstack([np.zeros(3), np.diag(self.geometry.shape)]))
        return np.linalg.norm(ends - corner, axis=1) / self.geometry.shape

    @cached_property
    def labels(self) -> list[str]:
        """The names of the classes: the categories, or thirds of the values."""
        categories = self.ensemble.categories
        return categories.labels if categories else ["lowest third", "middle third", "highest third"]

    @cached_property
    def plotted_classes(self) -> list[int]:
        """The indices of the commonest classes, which the figures show."""
        classes = self.classes(self.ensemble.box(0))
        counts = np.bincount(classes[~np.isnan(classes)].astype(np.intp), minlength=len(self.labels))
        return sorted(np.argsort(-counts, kind="stable")[:_MOST_DRAWN].tolist())

    @property
    def n_measured(self) -> int:
        """The number of realisations whose spatial statistics are computed."""
        affordable = max(_MOST_CELLS // self.ensemble.members[0].size, 2)
        return min(len(self.ensemble), _MOST_MEASURED, affordable)

    @cached_property
    def variograms(self) -> Compared[ByAxis]:
        """The experimental variograms by axis, as (lags, class, class) for indicators or (lags, 1, 1) for values."""

        def measure(box: Box) -> ByAxis:
            if self.ensemble.categories is None:
                box = box if self.to_scores is None else self.to_scores(box)
                return {
                    axis: variogram(box, axis, lags, _FEWEST_PAIRS)[:, None, None] for axis, lags in self.lags.items()
                }
            classes = self.classes(box)
            count = len(self.labels)
            return {
                axis: indicator_variograms(classes, count, axis, lags, _FEWEST_PAIRS)
                for axis, lags in self.lags.items()
            }

        return self.compare(measure, list(self.boxes))

    def classes(self, box: Box) -> Box:
        """Return each cell's class: the index of its category, or the third of the histogram that its value is in."""
        categories = self.ensemble.categories
        classes = categories.indices(box) if categories else np.digitize(box, self._thirds)
        return np.where(np.isnan(box), np.nan, classes)

    def compare(self, measure: Callable[[Box], Measure], names: list[str] | None = None) -> Compared[Measure]:
        """Compute a statistic of the first `n_measured` realisations and of the named references.

        By default the references are the exhaustive ones.
        """
        names = self.exhaustive if names is None else names
        realisations = [measure(self.ensemble.box(index)) for index in range(self.n_measured)]
        references = {name: measure(self.boxes[name]) for name in names}
        return Compared(realisations, references)

    @cached_property
    def _thirds(self) -> NDArray[np.float64]:
        """The limits of the classes of values, from the first reference or else from the first realisation."""
        box = next(iter(self.boxes.values()), self.ensemble.box(0))
        return np.nanquantile(box, [1 / 3, 2 / 3])
