"""Preparing assays, and the steps of a resource statement, as filters."""

from dataclasses import dataclass
from typing import Any, ClassVar

from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkImageData
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline

from ..core.errors import InputError, inform
from ..core.option_types import NewFilePath
from ..core.options import Options, option
from ..drillholes.options import CapOptions, CompositeOptions, ContactOptions
from ..drillholes.steps import assays
from ..grids.building import to_dataset
from ..grids.cells import direction_of
from ..reports.report import Report, require_report_path
from ..resources.options import ClassifyOptions, ReblockOptions, StatementOptions, SwathOptions
from ..resources.steps import mining_units as resources
from ..resources.steps.statement import statement
from .base import Algorithm
from .outputs import as_table, with_arrays, with_ensemble
from .rocks import HOLES
from .simulators import HARD_DATA
from .transforms import RESULT


class CompositeFilter(Algorithm):
    """Cut drillhole intervals into equal lengths, within each rock type, with the metal unchanged."""

    ports = (HOLES,)
    groups = (CompositeOptions,)
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkPolyData"}

    def execute(self, *inputs: Any) -> list[Any]:
        return [to_dataset(assays.composite(inputs[0], self.options(CompositeOptions)))]


class CapFilter(Algorithm):
    """Cut the highest grades down to a limit, and say how much metal that removes."""

    ports = (HOLES,)
    groups = (CapOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        return [with_arrays(inputs[0], assays.cap(inputs[0], self.options(CapOptions)))]


class ReblockFilter(Algorithm):
    """Average the realisations to mining units: grades by mass, and rock types by their shares."""

    ports = (RESULT,)
    groups = (ReblockOptions,)
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkImageData"}

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        """Announce the units' geometry from that of the input, without running the filters upstream."""
        given = inputs[0].GetInformationObject(0)
        info = outputs.GetInformationObject(0)
        blocks = vtkImageData()
        if not (given.Has(Pipeline.WHOLE_EXTENT()) and given.Has(vtkDataObject.SPACING())):
            return 1
        blocks.SetExtent(given.Get(Pipeline.WHOLE_EXTENT()))
        blocks.SetSpacing(given.Get(vtkDataObject.SPACING()))
        blocks.SetOrigin(given.Get(vtkDataObject.ORIGIN()))
        if given.Has(vtkDataObject.DIRECTION()):
            blocks.SetDirectionMatrix(*given.Get(vtkDataObject.DIRECTION()))
        try:
            units = resources.units_of(blocks, self.options(ReblockOptions))
        except InputError:  # which is reported when the filter runs
            return 1
        image = vtkImageData()
        resources.shape_as_units(image, blocks, units)
        info.Set(Pipeline.WHOLE_EXTENT(), image.GetExtent(), 6)
        info.Set(vtkDataObject.SPACING(), image.GetSpacing(), 3)
        info.Set(vtkDataObject.ORIGIN(), image.GetOrigin(), 3)
        info.Set(vtkDataObject.DIRECTION(), direction_of(image).ravel().tolist(), 9)
        return 1

    def execute(self, *inputs: Any) -> list[Any]:
        units, content = resources.reblock(inputs[0], self.options(ReblockOptions), self.progress)
        image = vtkImageData()
        resources.shape_as_units(image, inputs[0], units)
        return [with_ensemble(image, content)]


class ClassifyFilter(Algorithm):
    """Class each block as measured, indicated or inferred. This supports a competent person's judgement."""

    ports = (RESULT,)
    groups = (ClassifyOptions,)

    def execute(self, *inputs: Any) -> list[Any]:
        classes = resources.classify(inputs[0], self.options(ClassifyOptions), self.progress)
        inform(resources.rule_in(classes))
        return [with_arrays(inputs[0], classes)]


@dataclass(frozen=True)
class ReportFile(Options):
    """The file for a filter's whole report, since the filter's output holds one table and no figures."""

    report: str | None = option(
        None, NewFilePath(), "A file for the whole report as .html, or its tables as .xlsx or .csv."
    )


class ReportFilter(Algorithm):
    """The base of filters that make a report and output one of its tables. A subclass implements `make`."""

    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkTable"}
    shown: ClassVar[int] = 0  # the index of that table among the report's tables

    def make(self, *inputs: Any) -> Report:
        raise TypeError(f"{type(self).__name__} must implement make")

    def execute(self, *inputs: Any) -> list[Any]:
        path = self.options(ReportFile).report
        if path is not None:
            require_report_path(path)
        report = self.make(*inputs)
        if path is not None:
            report.save(path)
        return [as_table(list(report.tables.values())[self.shown])]


class ContactsFilter(ReportFilter):
    """Tabulate the mean grade against the distance from each kind of contact."""

    ports = (HOLES,)
    groups = (ContactOptions, ReportFile)
    shown = 1

    def make(self, *inputs: Any) -> Report:
        return assays.contacts(inputs[0], self.options(ContactOptions))


class SwathFilter(ReportFilter):
    """Tabulate the model's mean grade in slices, with its band, against that of the holes."""

    ports = (RESULT, HARD_DATA._replace(optional=False))
    groups = (SwathOptions, ReportFile)

    def make(self, *inputs: Any) -> Report:
        return resources.swath(inputs[0], inputs[1], self.options(SwathOptions), self.progress)


class StatementFilter(ReportFilter):
    """Tabulate the tonnages above cutoffs, and write a report with classes, rock types, benches and swaths."""

    ports = (RESULT, HARD_DATA)
    groups = (StatementOptions, ReportFile)
    shown = 1

    def make(self, *inputs: Any) -> Report:
        return statement(inputs[0], inputs[1], self.options(StatementOptions), self.progress)
