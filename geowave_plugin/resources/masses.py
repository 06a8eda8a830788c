"""The volume and the mass of each cell, in each realisation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError

PerRealisation = Callable[[int], NDArray[np.float64]]


@dataclass(frozen=True)
class Masses:
    """The cells' volumes and densities. Without a density, volumes stand in for masses."""

    volumes: NDArray[np.float64]
    density: PerRealisation | None
    varies: bool = False  # whether the density differs between realisations

    def of(self, index: int, active: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return each cell's mass in a realisation, with 0 in inactive cells."""
        masses = np.where(active, self.volumes if self.density is None else self.volumes * self.density(index), 0)
        if not (masses >= 0).all():
            raise InputError(
                f"The density is missing or negative in {np.count_nonzero(~(masses >= 0)):,} active cells."
            )
        return masses
