"""Reading a block model, points or drillholes from Open Mining Format 1."""

import json
import math
import re
import struct
import uuid
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import memory
from ...core.content import Arrays, GridOptions, PointSet, RegularGrid
from ...core.errors import InputError, argument, listing, warn
from ...core.files import parsing
from ...tables.assays import without_nodata
from ...tables.columns import distinct_names
from ...tables.legends import NAME_ENDING, encode_names, grid_content
from ...tables.nodata import NoData

START = b"\x84\x83\x82\x81"
VERSION = b"OMF-v0.9.0"
HEADER = "<4s32s16sQ"  # START, VERSION, the project's UUID, and the offset of the JSON registry
ORDER_NOTE = "Cell values run {} fastest."
_LOCATIONS = {"VolumeElement": "cells", "LineSetElement": "segments", "PointSetElement": "vertices"}


Entry = dict[str, Any]
"""An object in a project's JSON, such as an element, its geometry or its data."""


class _Omf1Project:
    """An OMF 1 file in memory, with its registry of objects by UUID."""

    def __init__(self, content: bytes, nodata: NoData, source: str) -> None:
        self.nodata = nodata
        self.source = source
        _, version, key, start = struct.unpack_from(HEADER, content)
        if not version.startswith(VERSION):
            raise InputError("It is of a version of OMF that is not read. Export it as OMF 1 or 2.")
        self.content = content
        self.objects = json.loads(content[start:])
        self.root = self.objects[str(uuid.UUID(bytes=key))]

    def array(self, key: str) -> NDArray:
        index = self.objects[key]["array"]
        if isinstance(index, list):
            return np.array(index, np.float64 if self.objects[key]["__class__"] == "ScalarArray" else str)
        inflater = zlib.decompressobj()
        packed = self.content[index["start"] :][: index["length"]]
        raw = inflater.decompress(packed, memory.available() // 4)
        if not inflater.eof:
            raise InputError("An array is cut short, or too large for the memory that is free.")
        return np.frombuffer(raw, {"<f8": "<f8", "<i8": "<i8"}[index["dtype"]]).astype(np.float64)

    def columns(self, element: Entry, count: int) -> dict[str, NDArray]:
        """Return an element's data as columns. Rock types come as text, and as codes too if a legend has them."""
        named_values = []
        skipped = []
        for data in map(self.objects.get, element.get("data", [])):
            kind = data["__class__"]
            name = data["name"]
            if data["location"] != _LOCATIONS[element["__class__"]] or kind[:-4] not in ("Scalar", "String", "Mapped"):
                skipped.append(name)
                continue
            values = self.array(data["array"])
            if values.size != count:
                raise InputError(f"{name!r} has {values.size:,} values, and should have {count:,}.")
            if kind == "MappedData":
                named_values += self._through_legends(data, values)
            else:
                named_values.append((name, values))
        warn_of_skipped(element, skipped)
        names = distinct_names([name for name, _ in named_values])
        arrays = [values for _, values in named_values]
        return without_nodata(dict(zip(names, arrays, strict=True)), self.nodata, self.source, usual=False)

    def _through_legends(self, data: Entry, values: NDArray) -> list[tuple[str, NDArray]]:
        """Return the named columns of codes, of rock names or of both, for values that index the data's legends."""
        texts = []
        numeric = []
        for key in data.get("legends", []):
            legend = self.objects[key]
            kind = self.objects[legend["values"]]["__class__"]
            if kind == "StringArray":
                texts.append(legend)
            elif kind == "ScalarArray":
                numeric.append(legend)
        # Beside names, a legend of numbers may be anything, such as the rocks' densities.
        codes = [legend for legend in numeric if legend["name"].casefold() == "code" or not texts]
        indices = values.astype(np.int64)
        columns = []
        if codes or not texts:
            numbers = self.array(codes[0]["values"])[indices] if codes else values
            columns.append((data["name"], np.where(indices < 0, np.nan, numbers)))
        if texts:
            names = np.append(self.array(texts[0]["values"]), "")  # the index -1 means missing
            heading = data["name"] + NAME_ENDING if codes else data["name"]
            columns.append((heading, names[indices]))
        return columns


def read_omf(path: Path, name: str | None, order: str | None, nodata: NoData) -> RegularGrid | PointSet:
    """Read the element `name`, or the only element."""
    with parsing("an OMF file"), np.errstate(all="ignore"):
        project = _Omf1Project(path.read_bytes(), nodata, path.name)
        elements = [project.objects[key] for key in project.root["elements"]]
        usable = [element for element in elements if element["__class__"] in _LOCATIONS]
        element = choose_element(usable, name)
        geometry = project.objects[element["geometry"]]
        origin = np.add(project.root.get("origin", 0), geometry.get("origin", [0.0] * 3))
        if element["__class__"] == "VolumeElement":
            return _volume(project, element, geometry, origin, order)
        points = origin + project.array(geometry["vertices"]).reshape(-1, 3)
        if element["__class__"] == "PointSetElement":
            return PointSet(points, Arrays(project.columns(element, len(points)), on_cells=False))
        ends = project.array(geometry["segments"]).astype(np.int64).reshape(-1, 2)
        content = Arrays(project.columns(element, len(ends)))
        return PointSet(points[ends.ravel()], content, lines=[2] * len(ends))


def is_written_here(path: Path) -> bool:
    """Return whether GeoWave wrote the file, by the project's author near its end, or by version 0.2.0's note."""
    with path.open("rb") as file:
        file.seek(max(path.stat().st_size - 2048, 0))
        return re.search(rb'"author": "GeoWave"|Cell values run . fastest', file.read()) is not None


def warn_of_skipped(element: Entry, skipped: list[str]) -> None:
    """Warn of any data of an element that cannot be columns."""
    if skipped:
        warn(f"Of {element['name']!r}, the data {listing(skipped)} were left out: each row needs one number or name.")


def choose_element(elements: list[Entry], name: str | None) -> Entry:
    """Return the element `name`, or the only element."""
    chosen = [element for element in elements if name in (None, element["name"])]
    if len(chosen) != 1:
        names = listing(element["name"] for element in elements)
        raise InputError(f"Its volumes, lines and points are {names}. Choose one with " + argument("sheet") + ".")
    return chosen[0]


def grid_of(sizes: list[NDArray], axes: NDArray, origin: NDArray) -> RegularGrid:
    """Build a grid from the sizes of the blocks along each axis, and the axes' directions as columns."""
    grid = GridOptions(tuple(map(len, sizes)), tuple(along[0] for along in sizes), tuple(origin)).grid()
    square = np.allclose(axes.T @ axes, np.eye(3), atol=1e-5) and np.linalg.det(axes) > 0
    if not (square and all(np.allclose(along, along[0]) for along in sizes)):
        raise InputError("Its blocks are unequal, skewed or mirrored. Regularise it where it was made.")
    return grid.turned(axes, origin)


def _volume(project: _Omf1Project, element: Entry, geometry: Entry, origin: NDArray, order: str | None) -> RegularGrid:
    sizes = [np.array(geometry[f"tensor_{axis}"], np.float64) for axis in "uvw"]
    axes = np.array([geometry[f"axis_{axis}"] for axis in "uvw"], np.float64).T
    grid = grid_of(sizes, axes, origin)
    order = order or next((axis for axis in "xz" if element.get("description") == ORDER_NOTE.format(axis)), None)
    if order is None:
        warn(
            "OMF 1 gives no order of cells, and z was taken as fastest. If they look shuffled, pass "
            + argument("omf_order", "x")
            + "."
        )
    columns = project.columns(element, math.prod(grid.shape))
    if order != "x":
        columns = {name: values.reshape(grid.shape).ravel("F") for name, values in columns.items()}
    numbers, legends = encode_names(columns)
    return replace(grid, content=grid_content(numbers, legends))
