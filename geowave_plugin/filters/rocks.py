"""The filters that simulate rock types from drillholes, and that prepare the holes and the grid for it."""

from dataclasses import dataclass
from typing import Any, ClassVar

from ..core.errors import InputError
from ..core.option_types import Text
from ..core.options import Options, option
from ..domains.options import AroundOptions, DomainOptions, FlagOptions
from ..domains.steps import blocks as domains
from ..drillholes.options import RecodeOptions
from ..drillholes.steps import recoding
from ..gaussian.steps import pgsim
from ..gaussian.truncated.options import PgsimOptions
from ..grids.building import to_dataset
from ..runs.options import RunOptions
from .base import Algorithm, Port
from .outputs import announce, with_arrays, with_ensemble
from .simulators import GRID, HARD_DATA, MaskOptions, SimulatorFilter

_ANY = ("vtkDataSet",)
_SURFACE = "a wireframe, drillholes for their collars, or points."
HOLES = Port("Input", "data", _ANY, "Drillhole intervals or points.")


class PgsimFilter(SimulatorFilter):
    """Simulate rock types from drillholes alone, by a hierarchical truncated Gaussian."""

    ports = (GRID, HARD_DATA, Port("Surface", "surface", _ANY, f"What depths count from: {_SURFACE}", optional=True))
    groups = (PgsimOptions, RunOptions, MaskOptions)

    def execute(self, *inputs: Any) -> list[Any]:
        grid, data, surface = inputs
        options = self.options(MaskOptions).mask, self.options(PgsimOptions), self.run_options(data, RunOptions)
        return [with_ensemble(grid, pgsim.simulate(grid, data, surface, *options, self.progress))]


class RecodeFilter(Algorithm):
    """Group the rocks of a log into the few that are to be modelled."""

    ports = (HOLES,)
    groups = (RecodeOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        return [with_arrays(inputs[0], recoding.recode(inputs[0], self.options(RecodeOptions)))]


class GridAroundFilter(Algorithm):
    """Make a block model that fits the drillholes."""

    ports = (HOLES,)
    groups = (AroundOptions,)
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkImageData"}

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        """Update the holes and announce the grid's extent, which VTK needs before the grid is made."""
        self.GetInputAlgorithm().Update()
        try:
            grid = domains.grid_around(self.GetInputDataObject(0, 0), self.options(AroundOptions))
        except InputError:  # which is reported when the filter runs
            return 1
        announce(grid, outputs.GetInformationObject(0))
        return 1

    def execute(self, *inputs: Any) -> list[Any]:
        return [to_dataset(domains.grid_around(inputs[0], self.options(AroundOptions)))]


class DomainFilter(Algorithm):
    """Add the array domain, which is 1 in the blocks to model. A simulator takes it as its Mask."""

    ports = (
        GRID,
        Port("Below", "below", _ANY, f"A surface to stay below: {_SURFACE}", optional=True),
        Port("Above", "above", _ANY, f"A surface to stay above: {_SURFACE}", optional=True),
        Port("Inside", "inside", _ANY, "Closed wireframes, of which any one will do.", optional=True, repeatable=True),
        Port("Near", "near", _ANY, "The drillholes from which Within is measured.", optional=True),
    )
    groups = (DomainOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        grid, below, above, inside, near = inputs
        active = domains.domain(grid, below, above, inside or None, near, self.options(DomainOptions), self.progress)
        return [with_arrays(grid, domains.domain_array(active))]


@dataclass(frozen=True)
class SolidNames(Options):
    """The names of the solids, which are needed because the connections to a VTK port have no names."""

    rocks: str | None = option(
        None, Text(), "The solids' rock names in order, parted by commas. By default a DXF file's layers name them."
    )


class FlagFilter(Algorithm):
    """Turn closed wireframes into rock types, such as an interpretation that is to be a training image."""

    ports = (GRID, Port("Solids", "solids", _ANY, "The closed wireframes.", repeatable=True))
    groups = (SolidNames, FlagOptions)

    def execute(self, *inputs: Any) -> list[Any]:
        (grid, solids) = inputs
        rocks = self.options(SolidNames).rocks
        named: Any = solids[0] if len(solids) == 1 else solids
        if rocks is not None:
            names = [name.strip() for name in rocks.split(",")]
            if len(names) != len(solids):
                raise InputError(f"Rocks has {len(names)} name(s) for {len(solids)} solid(s).")
            named = domains.by_name(names, solids)
        return [with_arrays(grid, domains.flag(grid, named, self.options(FlagOptions), self.progress))]
