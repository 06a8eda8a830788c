"""An empty grid, and the example data, as sources."""

from typing import ClassVar

from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector
from vtkmodules.vtkCommonDataModel import vtkDataObject

from ..core.content import GridOptions, PointSet, RegularGrid
from ..grids.building import to_dataset
from ..synthetic import breccia, channels
from ..synthetic.options import AnalogueOptions, ChannelOptions, ReservoirOptions
from .base import Algorithm, Connected, InputInformation
from .outputs import announce


class Source(Algorithm):
    """The base of sources.

    A subclass implements `make`, which runs at the first request because extents depend on it.
    """

    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkImageData"}

    _made: tuple[int, list[RegularGrid | PointSet]] = (-1, [])
    _failure: str | None = None

    def make(self) -> list[RegularGrid | PointSet]:
        """Return the content of every output port."""
        raise TypeError(f"{type(self).__name__} must implement make")

    def content(self) -> list[RegularGrid | PointSet]:
        """Return what `make` gives for the current options, from a cache, or an empty list if it failed."""
        if self._made[0] != self.GetMTime():
            self._made = (self.GetMTime(), [])
            self.error = None
            with self.reporting():
                self._made = self.GetMTime(), self.make()
            self._failure = self.error
        return self._made[1]

    def RequestInformation(
        self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector
    ) -> int:
        content = self.content()
        for port in range(len(self.outputs)):
            grid = content[port] if content else RegularGrid((-1, -1, -1))
            if isinstance(grid, RegularGrid):
                announce(grid, outputs.GetInformationObject(port))
        return 1

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        datasets = [to_dataset(content) for content in self.content()]
        self.error = self._failure
        return datasets or [self.GetOutputDataObject(port).NewInstance() for port in range(len(self.outputs))]


class GridSource(Source):
    """An empty block model."""

    groups = (GridOptions,)

    def make(self) -> list[RegularGrid | PointSet]:
        return [self.options(GridOptions).grid()]


class ChannelsSource(Source):
    """A synthetic 2D training image of sand channels in shale."""

    groups = (ChannelOptions,)

    def make(self) -> list[RegularGrid | PointSet]:
        return [channels.channels(self.options(ChannelOptions))]


class ReservoirSource(Source):
    """A synthetic fluvial reservoir: the porosity of stacked channels, in 2D or 3D."""

    groups = (ReservoirOptions,)

    def make(self) -> list[RegularGrid | PointSet]:
        return [channels.reservoir(self.options(ReservoirOptions))]


class OlympicDamAnalogueSource(Source):
    """A synthetic analogue of Olympic Dam: a block model, a training image, drillholes and the withheld truth."""

    groups = (AnalogueOptions,)
    outputs: ClassVar[dict[str, str | None]] = {
        "Grid": "vtkImageData",
        "Training Image": "vtkImageData",
        "Drillholes": "vtkPolyData",
        "Truth": "vtkImageData",
    }

    def make(self) -> list[RegularGrid | PointSet]:
        return list(breccia.deposit(self.options(AnalogueOptions)))
