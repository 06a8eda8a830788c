"""Values within simulated rock types: a field for each type, cut to where that type lies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..core.ensemble import Simulator
from ..core.progress import Progress, parts
from ..core.random import stream
from ..core.realisations import Ensemble, Member
from ..core.target import Target
from ..core.ties import highest


@dataclass(frozen=True)
class ByRock:
    """The fields are independent, so contacts are sharp."""

    rocks: Sequence[Member]  # realisations
    fields: Mapping[int, Simulator | float]  # by code
    target: Target

    def compile(self) -> None:
        """Kernels compile on their first use."""

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        rocks = self.rocks[index][:]
        values = np.full(rocks.size, np.nan, self.target.dtype)
        for (code, field), report in zip(self.fields.items(), parts(progress, [1] * len(self.fields)), strict=True):
            if (inside := rocks == code).any():
                own = field if isinstance(field, float) else field.draw(index, stream(key, str(code)), report)[0]
                np.copyto(values, own, "unsafe", inside)
        return [self.target.finish(values)]


def survey(ensemble: Ensemble, cells: NDArray[np.int64], progress: Progress) -> tuple[list[int], NDArray[np.int64]]:
    """The codes that any realisation has, and the commonest in each of these cells."""
    assert ensemble.categories is not None
    codes = np.array(ensemble.categories.codes)
    seen, votes = np.zeros(codes.size + 1, bool), np.zeros((cells.size, codes.size + 1), np.int32)
    for index in range(len(ensemble)):
        progress(index / len(ensemble))
        own = ensemble.categories.indices(ensemble.values(index))
        seen[own] = True
        votes[np.arange(cells.size), own[cells]] += 1
    return codes[seen[:-1]].tolist(), codes[highest(votes[:, :-1].T, cells)[0]]
