"""The base of the filters that follow from a capability's declaration: their ports, options, output and work."""

from dataclasses import dataclass
from typing import Any, ClassVar

from vtkmodules.vtkCommonDataModel import vtkDataObject

from ..core.capability import MASK, Capability, Gives
from ..core.errors import InputError
from ..core.option_types import ArrayName, NewFilePath, Text, names_among
from ..core.options import Options, option
from ..core.random import fresh_seed
from ..grids.building import to_dataset, with_arrays
from ..grids.samples import data_arrays
from ..reports.report import require_report_path
from ..runs.options import JointRunOptions
from .base import Algorithm, Connected
from .outputs import as_table, with_ensemble

_OUTPUT_TYPES = {Gives.SAMPLES: "vtkPolyData", Gives.GRID: "vtkImageData", Gives.REPORT: "vtkTable"}


@dataclass(frozen=True)
class MaskOptions(Options):
    """A filter's mask is one of its grid's arrays."""

    mask: str | None = option(
        None,
        ArrayName("grid"),
        "A cell array that is 1 in the cells to fill. By default all are.",
        absent=True,
        heading="Run",
    )


@dataclass(frozen=True)
class OtherScalarsOptions(Options):
    """A panel's list of arrays lets the user choose only one."""

    other_scalars: str | None = option(
        None,
        Text(),
        "Further arrays of the hard data, with commas between them, to simulate together with the first.",
        absent=True,
        heading="Data",
    )


@dataclass(frozen=True)
class ReportFile(Options):
    """The file for a filter's whole report, since the filter's output holds one table and no figures."""

    report: str | None = option(
        None, NewFilePath(), "A file for the whole report as .html, or its tables as .xlsx or .csv."
    )


class CapabilityFilter(Algorithm):
    """A subclass names its capability. It may adapt `arguments`, `take_step` or `output` to a pipeline's needs."""

    capability: ClassVar[Capability]
    own_groups: ClassVar[tuple[type[Options], ...]] = ()  # options that only the filter has
    shown_table: ClassVar[int] = 0  # which of a report's tables is the output

    def __init_subclass__(cls) -> None:
        if "capability" in vars(cls):
            cls.__doc__ = cls.__doc__ or cls.capability.summary
            cls.ports = tuple(each for each in cls.capability.inputs if each is not MASK)
            cls.groups = (*cls.own_groups, *_filter_groups(cls.capability))
            if "outputs" not in vars(cls):
                cls.outputs = {"Output": _OUTPUT_TYPES.get(cls.capability.gives)}
        super().__init_subclass__()

    def __init__(self, **options: object) -> None:
        super().__init__(**options)
        self._own_seed = fresh_seed()
        self.drawn_seed: int | None = None

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        report_path = self.options(ReportFile).report
        if report_path is not None:
            require_report_path(report_path)
        made = self.take_step(self.arguments(*inputs))
        if report_path is not None:
            made.save(report_path)
        return [self.output(made, inputs[0])]

    def arguments(self, *inputs: Connected) -> dict[str, Any]:
        """Return the step's inputs and options by name."""
        arguments = self.values | {"mask": self.options(MaskOptions).mask}
        for port, connected in zip(self.ports, inputs, strict=True):
            arguments[port.name] = (connected or None) if port.repeatable else connected
        if "data" in arguments and arguments["data"] is None:  # a panel keeps the array of data that were disconnected
            arguments["data_scalars"] = None
        others = self.options(OtherScalarsOptions).other_scalars
        if others is not None:
            arguments["data_scalars"] = _joined(arguments["data_scalars"], others, arguments["data"])
        # The filter keeps to one seed of its own, so that running it again changes nothing. A store has its own seed.
        if "seed" in arguments and arguments["seed"] is None and arguments.get("store") is None:
            self.drawn_seed = self._own_seed
            arguments["seed"] = self._own_seed
        return arguments

    def take_step(self, arguments: dict[str, Any]) -> Any:
        """Return what the capability gives."""
        return self.capability.run(arguments, self.progress)

    def output(self, made: Any, first_input: vtkDataObject) -> vtkDataObject:
        """Return what the capability gave as a VTK object."""
        gives = self.capability.gives
        if gives is Gives.ARRAYS:
            return with_arrays(first_input, made)
        if gives is Gives.REALISATIONS:
            return with_ensemble(first_input, made)
        if gives is Gives.REPORT:
            return as_table(list(made.tables.values())[self.shown_table])
        return to_dataset(made)

    def keep_drawn_seed(self) -> int | None:
        """Make the seed that the last run drew, if any, the option's value without running again, and return it."""
        seed = self.drawn_seed
        self.drawn_seed = None
        if seed is not None:
            self.values["seed"] = seed
            self._own_seed = fresh_seed()
        return seed


def _filter_groups(capability: Capability) -> list[type[Options]]:
    """Return the capability's options, with those that stand in for what a port or an output cannot carry."""
    groups: list[type[Options]] = []
    for group in capability.options:
        groups.append(group)
        if issubclass(group, JointRunOptions):
            groups.append(OtherScalarsOptions)
    if MASK in capability.inputs:
        groups.append(MaskOptions)
    if capability.gives is Gives.REPORT:
        groups.append(ReportFile)
    return groups


def _joined(data_scalars: object, others: str, data: vtkDataObject) -> list[str]:
    """Return the names of all the arrays that are to be simulated together."""
    first = JointRunOptions(data_scalars).data_scalars
    if first is None:
        raise InputError("OtherScalars needs hard data, and the first of their arrays in DataScalars.")
    names = names_among(first, data_arrays(data)) + names_among(others, data_arrays(data))
    return list(dict.fromkeys(names))
