"""What every filter shares: ports, options, extents, progress, abort and errors."""

import contextlib
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from logging.handlers import BufferingHandler
from typing import ClassVar, TypeAlias

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector, vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkDataObjectTypes
from vtkmodules.vtkCommonExecutionModel import vtkAlgorithm, vtkStreamingDemandDrivenPipeline as Pipeline

from ..core.capability import Input
from ..core.digest import fingerprint
from ..core.errors import LOG, DataWarning, InputError, listing
from ..core.options import Group, Option, Options
from ..grids.arrays import add_arrays
from ..grids.building import to_vtk_array

InputInformation: TypeAlias = Sequence[vtkInformationVector]
"""What VTK hands to a request: for each input port, the information of all its connections."""

Connected: TypeAlias = vtkDataObject
"""What is on an input port: a data object, None if nothing is connected, or a list if the port is repeatable."""

_FAILED = "geowave_failed"


class _AbortedError(Exception):
    """Unwinds the work after the abort flag was raised."""


def property_name(option: str) -> str:
    """An option's name in VTK and ParaView: data_scalars is DataScalars."""
    return "".join(word.capitalize() for word in option.removeprefix("n_").split("_"))


class Algorithm(VTKPythonAlgorithmBase):
    """A subclass declares its ports and its groups of options, and implements `execute`.

    Options are set by keyword, with `set`, or with methods such as `SetSeed`. VTK passes no exception on, so
    a failure is shown in the output window, is kept in `error`, and leaves the output without arrays.
    """

    ports: ClassVar[tuple[Input, ...]] = ()
    groups: ClassVar[tuple[type[Options], ...]] = ()
    outputs: ClassVar[dict[str, str | None]] = {"Output": None}  # labels and types; None is the first input's

    def __init_subclass__(cls) -> None:
        for name in cls.declared():
            setattr(cls, f"Set{property_name(name)}", _setter(name))
            setattr(cls, f"Get{property_name(name)}", lambda self, name=name: self.values[name])

    def __init__(self, **options: object) -> None:
        VTKPythonAlgorithmBase.__init__(self, nInputPorts=len(self.ports), nOutputPorts=len(self.outputs))
        self.values = {name: option.default for name, option in self.declared().items()}
        self.error: str | None = None
        self.set(**options)

    @classmethod
    def declared(cls) -> dict[str, Option]:
        """The options, by name."""
        return {option.name: option for group in cls.groups for option in group.declared()}

    @classmethod
    def ports_by_name(cls) -> dict[str, Input]:
        """The ports, by the names of their arguments in Python. A result serves as the grid."""
        found = {port.name: port for port in cls.ports}
        return {"grid": found["result"], **found} if "result" in found else found

    def set(self, **options: object) -> None:
        """Check options and take them."""
        declared = self.declared()
        unknown = [name for name in options if name not in declared]
        if unknown:
            raise InputError(f"{type(self).__name__} has no option {listing(unknown)}. It has {listing(declared, 40)}.")
        self.store(**{name: declared[name].check(value) for name, value in options.items()})

    def store(self, **options: object) -> None:
        """Take options that will be checked when the filter runs."""
        if any(_differ(self.values[name], value) for name, value in options.items()):
            self.values.update(options)
            self.Modified()

    def options(self, group: type[Group]) -> Group:
        """One group of the options, checked."""
        return group.among(self.values)

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        """A data object for each output, from one for each port, which is None if it is not connected."""
        raise TypeError(f"{type(self).__name__} must implement execute")

    def progress(self, share: float) -> None:
        """Report progress, and stop if the user has aborted."""
        if share >= self.GetProgress() + 0.002 or not share:
            self.UpdateProgress(share)
        if self.GetAbortExecute():
            raise _AbortedError

    def published(self, output: vtkDataObject) -> None:
        """Called with each finished output."""

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Turn bad input, warnings and notes into one plain message each in the output window."""
        window = vtkOutputWindow.GetInstance()
        source = "GeoWave: "
        notes = BufferingHandler(sys.maxsize)
        LOG.addHandler(notes)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            try:
                yield
            except (InputError, OSError, MemoryError) as error:
                self.error = str(error) or "Out of memory."
                window.DisplayErrorText(f"{source}{self.error}\n")
            finally:
                LOG.removeHandler(notes)
                for note in notes.buffer:
                    window.DisplayText(f"{source}{note.getMessage()}\n")
                for warning in caught:
                    if issubclass(warning.category, DataWarning):
                        window.DisplayWarningText(f"{source}{warning.message}\n")

    def output_type(self, port: int, inputs: InputInformation) -> str:
        """The class of an output."""
        return list(self.outputs.values())[port] or vtkDataObject.GetData(inputs[0]).GetClassName()

    def FillInputPortInformation(self, port: int, info: vtkInformation) -> int:
        info.Set(vtkAlgorithm.INPUT_REQUIRED_DATA_TYPE(), "vtkDataObject")  # our own refusals say more than VTK's
        info.Set(vtkAlgorithm.INPUT_IS_OPTIONAL(), int(self.ports[port].optional))
        info.Set(vtkAlgorithm.INPUT_IS_REPEATABLE(), int(self.ports[port].repeatable))
        return 1

    def FillOutputPortInformation(self, port: int, info: vtkInformation) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), list(self.outputs.values())[port] or "vtkDataObject")
        return 1

    def RequestDataObject(
        self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector
    ) -> int:
        for port in range(len(self.outputs)):
            kind = self.output_type(port, inputs)
            present = vtkDataObject.GetData(outputs, port)
            if present is None or present.GetClassName() != kind:
                outputs.GetInformationObject(port).Set(
                    vtkDataObject.DATA_OBJECT(), vtkDataObjectTypes.NewDataObject(kind)
                )
        return 1

    def RequestUpdateExtent(
        self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector
    ) -> int:
        """Ask every input for all of itself. By default each is cropped to the output's extent."""
        for info in chain.from_iterable(map(_connections, inputs or ())):
            info.Set(Pipeline.UPDATE_PIECE_NUMBER(), 0)
            info.Set(Pipeline.UPDATE_NUMBER_OF_PIECES(), 1)
            if info.Has(Pipeline.WHOLE_EXTENT()):
                info.Set(Pipeline.UPDATE_EXTENT(), info.Get(Pipeline.WHOLE_EXTENT()), 6)
        return 1

    def RequestData(self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector) -> int:
        found = [_connected(port) for port in inputs or ()]
        given: list[Connected] = []
        for port, datasets in zip(self.ports, found, strict=True):
            given.append(datasets if port.repeatable else next(iter(datasets), None))
        targets = [vtkDataObject.GetData(outputs, index) for index in range(len(self.outputs))]
        for target in targets:
            target.Initialize()
        failures_upstream = map(_failure_of, chain.from_iterable(found))
        self.error = next(filter(None, failures_upstream), None)
        try:
            with self.reporting():
                if self.error is None:
                    for target, made in zip(targets, self.execute(*given), strict=True):
                        target.ShallowCopy(made)
                        self.published(target)
        except _AbortedError:
            self.error = "The run was aborted."
            given = []  # an empty grid does not cover its extent, so VTK runs the filter again when it is next asked
            for index in range(len(targets)):  # a table has no extent
                outputs.GetInformationObject(index).Set(Pipeline.DATA_NOT_GENERATED(), 1)
        finally:
            self.SetAbortExecute(False)
        for target in targets if self.error is not None else ():
            if given and given[0] is not None and target.IsA("vtkDataSet") and target.IsA(given[0].GetClassName()):
                target.CopyStructure(given[0])  # so that VTK does not run it, and show the message, again
            add_arrays(target.GetFieldData(), {_FAILED: np.array([self.error])}, to_vtk_array)
        return 1


def _connections(port: vtkInformationVector) -> list[vtkInformation]:
    return [port.GetInformationObject(each) for each in range(port.GetNumberOfInformationObjects())]


def _connected(port: vtkInformationVector) -> list[vtkDataObject]:
    return [vtkDataObject.GetData(info) for info in _connections(port)]


def _differ(first: object, second: object) -> bool:
    """Options may hold arrays, which `!=` cannot compare."""
    return first is not second and fingerprint(first) != fingerprint(second)


def _failure_of(dataset: vtkDataObject | None) -> str | None:
    """Why one of our filters upstream failed. That has been shown already."""
    mark = None if dataset is None else dataset.GetFieldData().GetAbstractArray(_FAILED)
    return None if mark is None else mark.GetValue(0)


def _setter(name: str) -> Callable[..., None]:
    def set_option(self: Algorithm, *values: object) -> None:
        self.set(**{name: values[0] if len(values) == 1 else values})

    return set_option
