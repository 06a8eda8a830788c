"""The problem that every Gaussian simulator is given, and the interface that it returns."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..core.geometry import Geometry, Points, centres
from ..core.hard_data import HardData
from ..core.progress import Progress
from ..core.variable import Values
from .lattice import Lattice
from .variogram import Variogram
from .variogram_array import Terms, terms_of


class Field(Protocol):
    """A prepared method. It is immutable and can be pickled."""

    def draw(self, key: int, progress: Progress) -> NDArray:
        """Return the realisation of a random key, as a new flat array. Inactive cells hold any finite number."""


class Reusable(Field, Protocol):
    """A prepared method whose kriging weights serve any values at the same data."""

    def given(self, values: Values) -> Field:
        """Return the method conditional on these values."""


@dataclass(frozen=True)
class Problem:
    """A Gaussian field to simulate, with a mean of 0 and a sill of 1, and its hard data."""

    model: Variogram
    geometry: Geometry
    cells_alike: Lattice | None
    active: NDArray[np.bool_] | None
    hard: HardData
    threads: int  # for preparing
    reusable: bool = False  # whether each realisation brings its own values for the data
    n_models: int = 1  # that are prepared for one run, and share its effort

    @property
    def lattice(self) -> Lattice:
        """The grid as a lattice, for the methods that need equal cells."""
        assert self.cells_alike is not None
        return self.cells_alike

    @property
    def terms(self) -> Terms:
        """The variogram as an array for kernels, for lags in cells of the lattice."""
        return terms_of(self.model, self.lattice.steps)

    @property
    def size(self) -> int:
        return int(np.prod(self.geometry.shape))

    def active_cells(self) -> NDArray[np.int64]:
        """Return the flat indices of the active cells."""
        return np.arange(self.size) if self.active is None else np.flatnonzero(self.active)

    def centres(self, cells: NDArray[np.integer]) -> Points:
        """Return the cells' centres relative to the first cell's, so that large coordinates cost no precision."""
        return centres(self.geometry, cells) - centres(self.geometry, np.zeros(1, np.int64))
