"""The Gaussian simulators and kriging as filters."""

from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

from ..core.errors import InputError
from ..core.option_types import Text, names_among
from ..core.options import Options, option
from ..gaussian.options import GradeOptions, KrigingOptions, ModelOptions, TransformOptions
from ..gaussian.registry import SIMULATORS
from ..gaussian.steps import grades_by_rock as grades, simulation as gaussian
from ..grids.samples import data_arrays
from ..runs.options import JointRunOptions
from .base import Algorithm
from .outputs import with_ensemble
from .simulators import GRID, HARD_DATA, MaskOptions, SimulatorFilter
from .transforms import RESULT

Run = TypeVar("Run", bound=JointRunOptions)


@dataclass(frozen=True)
class OtherScalarsOptions(Options):
    """A panel's list of arrays lets the user choose only one."""

    other_scalars: str | None = option(
        None, Text(), "Further arrays of the hard data, with commas between them, to simulate together with the first."
    )


class JointFilter(SimulatorFilter):
    """A filter that can simulate several variables together."""

    def joint_options(self, data: Any, group: type[Run]) -> Run:
        """With the further arrays among the data's scalars."""
        run = self.run_options(data, group)
        others = self.options(OtherScalarsOptions).other_scalars
        if others is None:
            return run
        if run.data_scalars is None:
            raise InputError("OtherScalars needs hard data, and the first of their arrays in DataScalars.")
        names = [name for given in (run.data_scalars, others) for name in names_among(given, data_arrays(data))]
        return replace(run, data_scalars=list(dict.fromkeys(names)))


class GaussianFilter(JointFilter):
    """A subclass names its method."""

    ports = (GRID, HARD_DATA)
    method: ClassVar[str]

    def __init_subclass__(cls) -> None:
        cls.groups = (
            ModelOptions,
            JointRunOptions,
            OtherScalarsOptions,
            MaskOptions,
            TransformOptions,
            SIMULATORS[cls.method].options,
        )
        super().__init_subclass__()

    def execute(self, *inputs: Any) -> list[Any]:
        grid, data = inputs
        variogram = self.options(ModelOptions).variogram
        mask = self.options(MaskOptions).mask
        options = (
            self.options(SIMULATORS[self.method].options),
            self.options(TransformOptions),
            self.joint_options(data, JointRunOptions),
        )
        return [
            with_ensemble(grid, gaussian.simulate(self.method, grid, variogram, data, mask, *options, self.progress))
        ]


SIMULATOR_FILTERS: dict[str, type[GaussianFilter]] = {
    f"{name.capitalize()}Filter": type(
        f"{name.capitalize()}Filter", (GaussianFilter,), {"method": name, "__doc__": simulator.summary}
    )
    for name, simulator in SIMULATORS.items()
}
"""A filter for each registered simulator: DwsimFilter for dwsim, and so on."""


def __getattr__(name: str) -> type[GaussianFilter]:
    if name not in SIMULATOR_FILTERS:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return SIMULATOR_FILTERS[name]


class GradesByRockFilter(JointFilter):
    """Simulate a grade inside each realisation of the rock types, with a variogram and a histogram for each type."""

    ports = (RESULT, HARD_DATA)
    groups = (GradeOptions, OtherScalarsOptions, MaskOptions)

    def execute(self, *inputs: Any) -> list[Any]:
        result, data = inputs
        options = self.joint_options(data, GradeOptions)
        mask = self.options(MaskOptions).mask
        return [with_ensemble(result, grades.simulate(result, data, mask, options, self.progress))]


class KrigeFilter(Algorithm):
    """Add the kriging estimate and its variance."""

    ports = (GRID, HARD_DATA._replace(optional=False))
    groups = (ModelOptions, KrigingOptions, MaskOptions)

    def execute(self, *inputs: Any) -> list[Any]:
        grid, data = inputs
        variogram = self.options(ModelOptions).variogram
        mask = self.options(MaskOptions).mask
        return [
            with_ensemble(
                grid, gaussian.krige(grid, variogram, data, mask, self.options(KrigingOptions), self.progress)
            )
        ]
