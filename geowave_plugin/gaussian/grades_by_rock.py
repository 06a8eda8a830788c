"""Grades within simulated rock types: each type has its own field, which is kept only where that type lies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.hard_data import Target
from ..core.progress import Progress, parts
from ..core.random import stream
from ..core.realisations import Ensemble, Member
from ..core.ties import highest
from ..runs.drawing import Simulator


class InRock(NamedTuple):
    """How the variables are drawn in one rock type. Variables are identified by their index in the run."""

    constants: Mapping[int, float]
    simulated: Sequence[int]
    simulator: Simulator | None


@dataclass(frozen=True)
class ByRock:
    """A simulator of grades in realisations of rock types. The types' fields are independent, so contacts are hard."""

    rocks: Sequence[Member]  # realisations
    fields: Mapping[int, InRock]  # by code
    targets: Sequence[Target]  # of each variable

    def compile(self) -> None:
        """Do nothing, since the kernels are compiled on their first use."""

    def draw(self, index: int, key: int, progress: Progress) -> list[NDArray]:
        rocks = self.rocks[index][:]
        values = [np.full(rocks.size, np.nan, target.dtype) for target in self.targets]
        reports = parts(progress, [1] * len(self.fields))
        for (code, field), report in zip(self.fields.items(), reports, strict=True):
            inside = rocks == code
            if not inside.any():
                continue
            for variable, constant in field.constants.items():
                values[variable][inside] = constant
            if field.simulator:
                drawn = field.simulator.draw(index, stream(key, str(code)), report)
                for variable, grades in zip(field.simulated, drawn, strict=True):
                    np.copyto(values[variable], grades, casting="unsafe", where=inside)
        return [target.finish(grades) for target, grades in zip(self.targets, values, strict=True)]


def survey(ensemble: Ensemble, cells: NDArray[np.int64], progress: Progress) -> tuple[list[int], NDArray[np.int64]]:
    """Return the codes that occur in any realisation, and the most frequent code in each of these cells."""
    assert ensemble.categories is not None
    codes = np.array(ensemble.categories.codes)
    # The extra place counts the cells that have no rock.
    seen = np.zeros(codes.size + 1, bool)
    votes = np.zeros((cells.size, codes.size + 1), np.int32)
    for index in range(len(ensemble)):
        progress(index / len(ensemble))
        rock_indices = ensemble.categories.indices(ensemble.values(index))
        seen[rock_indices] = True
        votes[np.arange(cells.size), rock_indices[cells]] += 1
    commonest, _ = highest(votes[:, :-1].T, cells)
    return codes[seen[:-1]].tolist(), codes[commonest]
