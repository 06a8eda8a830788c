"""The VTK readers and writers of files."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar

from vtkmodules.vtkCommonCore import vtkInformation, vtkInformationVector
from vtkmodules.vtkCommonDataModel import vtkDataObject

from ..core.capability import Holds, Input
from ..core.content import GRIDS, PointSet, RegularGrid
from ..core.errors import InputError, inform, listing
from ..core.option_types import FilePath
from ..core.options import Options, option
from ..drillholes.reading import read_drillholes
from ..files.reading import is_ours, read_file
from ..files.steps.export import flatten
from ..files.steps.inspection import inspect
from ..files.writing import FORMATS, GSLIB, Format, write_file
from ..grids.arrays import require_dataset
from ..grids.building import to_dataset, with_arrays
from ..grids.stores import loaded
from ..tables.options import DrillholeOptions, InspectOptions, ReadOptions, WriteOptions
from .base import Algorithm, Connected, InputInformation
from .outputs import as_table
from .sources import Source


@dataclass(frozen=True)
class FileOptions(Options):
    """The file that a reader or a writer uses."""

    file_name: str | None = option(None, FilePath(), "The file.")

    @property
    def path(self) -> str:
        if self.file_name is None:
            raise InputError("No file was named. Set FileName.")
        return self.file_name


@dataclass(frozen=True)
class DatabaseOptions(Options):
    """The tables of a drillhole database."""

    collars: str | None = option(None, FilePath(), "The table of holes, with x, y and z.")
    intervals: str | None = option(None, FilePath(), "The table of holes, from, to, and rock types or grades.")
    surveys: str | None = option(None, FilePath(), "The table of holes, depth, azimuth and dip, if there is one.")
    second_intervals: str | None = option(None, FilePath(), "Another table of intervals, to join with the first.")
    third_intervals: str | None = option(None, FilePath(), "And another.", advanced=True)


class Reader(Source):
    """Read a grid, points or faces from GSLIB, SGeMS, CSV, Excel, GRDECL, OMF, DXF and other files."""

    groups = (FileOptions, ReadOptions)
    outputs: ClassVar[dict[str, str | None]] = {"Output": None}

    def make(self) -> list[RegularGrid | PointSet]:
        return [read_file(self.options(FileOptions).path, self.options(ReadOptions))]

    def CanReadFile(self, name: str) -> int:
        """Return 1 if GeoWave should read the file. ParaView asks this of all the readers of a file extension."""
        return int(is_ours(Path(name)))

    def output_type(self, port: int, inputs: InputInformation) -> str:
        points = self.values["shape"] is None and any(isinstance(content, PointSet) for content in self.content())
        return "vtkPolyData" if points else "vtkImageData"


class DrillholesSource(Source):
    """Desurvey drillholes from their collar, interval and survey tables, as lines that simulators take."""

    groups = (DatabaseOptions, DrillholeOptions)
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkPolyData"}

    def make(self) -> list[RegularGrid | PointSet]:
        files = self.options(DatabaseOptions)
        if files.collars is None or files.intervals is None:
            raise InputError("Set Collars and Intervals.")
        tables = [path for path in (files.intervals, files.second_intervals, files.third_intervals) if path]
        return [read_drillholes(files.collars, tables, files.surveys, self.options(DrillholeOptions))]

    def RequestInformation(
        self, request: vtkInformation, inputs: InputInformation, outputs: vtkInformationVector
    ) -> int:
        return 1  # ParaView asks before the files are set, and lines have no extent to announce


@dataclass(frozen=True)
class InspectedFile(Options):
    """The file to inspect. The option is not called `file_name`, because ParaView hides that property."""

    file: str | None = option(None, FilePath(), "The file.")


class InspectSource(Algorithm):
    """Tabulate how a file is understood: the role and unit of each column, and what is ignored."""

    groups = (InspectedFile, InspectOptions)
    outputs: ClassVar[dict[str, str | None]] = {"Output": "vtkTable"}

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        def read(path: str, hints: ReadOptions) -> tuple[vtkDataObject, Mapping[str, str]]:
            content = read_file(path, hints)
            return to_dataset(content), content.content.roles

        report = inspect(list(filter(None, [self.options(InspectedFile).file])), self.options(InspectOptions), read)
        if not report.tables:
            raise InputError(report.sections[0].note)
        inform(report.sections[0].note)
        return [as_table(next(iter(report.tables.values())))]


class Writer(Algorithm):
    """Write a grid, samples or drillholes as GSLIB, CSV, GRDECL or OMF. The file's ending chooses."""

    ports = (Input("dataset", "Input", Holds.DATASET, "The grid or the samples to write.", (*GRIDS, "vtkPolyData")),)
    groups: ClassVar[tuple[type[Options], ...]] = (FileOptions, WriteOptions)
    outputs: ClassVar[dict[str, str | None]] = {}

    def format(self, ending: str) -> Format:
        """Return the format that a file extension stands for."""
        if ending not in FORMATS:
            raise InputError(f"Cannot write {ending!r}. Use {listing(FORMATS)}.")
        return FORMATS[ending]

    def execute(self, *inputs: Connected) -> list[vtkDataObject]:
        path = self.options(FileOptions).path
        require_dataset(inputs[0], "What is written")
        write_file(
            path,
            flatten(with_arrays(inputs[0], loaded(inputs[0]))),
            self.format(Path(path).suffix.lower()),
            self.options(WriteOptions),
        )
        return []

    def Write(self) -> int:
        """Write the file. Returns 1 if that worked."""
        self.Modified()
        self.Update()
        return int(self.error is None)


class GslibWriter(Writer):
    """Write an unrotated grid's cell arrays, or points and their arrays, as GSLIB text."""

    groups = (FileOptions,)

    def format(self, ending: str) -> Format:
        return GSLIB
