"""Text files in and out of a pipeline."""

import os
from dataclasses import dataclass
from typing import Any, ClassVar

from ...core.content import PointSet, RegularGrid
from ...core.errors import InputError
from ...core.options import Options, Text, option
from ...formats.gslib_writer import write_gslib
from ...formats.options import ReadOptions
from ...formats.reading import read_text_file
from ..export import to_columns
from .base import Algorithm, Port
from .sources import Source


@dataclass(frozen=True)
class FilePath(Text):
    def wanted(self) -> str:
        return "the path of a file"

    def clean(self, value: Any) -> str | None:
        return super().clean(os.fspath(value) if isinstance(value, os.PathLike) else value)


@dataclass(frozen=True)
class FileOptions(Options):
    """Where a reader or a writer works."""

    file_name: str | None = option(None, FilePath(), "The file.")

    @property
    def path(self) -> str:
        if self.file_name is None:
            raise InputError("No file was named. Set FileName.")
        return self.file_name


class Reader(Source):
    """Read a grid or points from a GSLIB, SGeMS or CSV file."""

    groups = (FileOptions, ReadOptions)
    outputs: ClassVar[dict[str, str | None]] = {"Output": None}

    def make(self) -> list[RegularGrid | PointSet]:
        return [read_text_file(self.options(FileOptions).path, self.options(ReadOptions))]

    def output_type(self, port: int, inputs: Any) -> str:
        points = self.values["shape"] is None and any(isinstance(each, PointSet) for each in self.content())
        return "vtkPolyData" if points else "vtkImageData"


class GslibWriter(Algorithm):
    """Write an unrotated grid's cell arrays, or points and their arrays, as GSLIB text."""

    ports = (Port("Input", "dataset", ("vtkImageData", "vtkPolyData"), "The grid or the points to write."),)
    groups = (FileOptions,)
    outputs: ClassVar[dict[str, str | None]] = {}

    def execute(self, *inputs: Any) -> list[Any]:
        write_gslib(self.options(FileOptions).path, to_columns(inputs[0]))
        return []

    def Write(self) -> int:
        """Write the file. Returns 1 if that worked."""
        self.Modified()
        self.Update()
        return int(self.error is None)
