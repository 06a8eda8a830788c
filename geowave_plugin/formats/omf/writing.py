"""Writing Open Mining Format 1: a header, compressed arrays, and a JSON registry of objects that name each other."""

import datetime
import json
import struct
import uuid
import zlib
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ..flat_dataset import FlatDataset
from .version1 import HEADER, ORDER_NOTE, START, VERSION, Entry


def check(data: FlatDataset) -> None:
    """Raise for a grid that is not regular."""
    data.require_equal_cells("OMF")


class _Registry:
    """The objects of a project by UUID. Adding one returns its UUID, and arrays go straight to the file."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file
        self.objects: dict[str, Entry] = {}
        self.now = datetime.datetime.now(datetime.timezone.utc).strftime("%Y-%m-%dT%H:%M:%SZ")

    def add(self, kind: str, **fields: object) -> str:
        key = str(uuid.uuid4())
        self.objects[key] = {"__class__": kind, "date_created": self.now, "date_modified": self.now, **fields}
        return key

    def named(self, kind: str, name: str, description: str = "", **fields: object) -> str:
        return self.add(kind, name=name, description=description, **fields)

    def array(self, values: NDArray, kind: str = "ScalarArray") -> str:
        dtype = "<f8" if values.dtype.kind == "f" else "<i8"
        start = self.file.tell()
        length = self.file.write(zlib.compress(values.astype(dtype).tobytes(), 1))
        return self.add(kind, array={"start": start, "dtype": dtype, "length": length})


def write(path: Path, data: FlatDataset, name: str, order: str) -> None:
    """Write a project with one element, which is a volume, a line set or a point set."""
    with path.open("wb") as file:
        file.seek(struct.calcsize(HEADER))
        registry = _Registry(file)
        kind, subtype, location, geometry, rows = _geometry(registry, data, order)
        element = registry.named(
            kind,
            name,
            "" if data.grid is None else ORDER_NOTE.format(order),
            subtype=subtype,
            color=[128, 128, 128],
            geometry=geometry,
            data=[_column(registry, data, column, rows, location) for column in data.columns],
        )
        project = registry.named(
            "Project", name, author="GeoWave", revision="", units="", origin=[0.0] * 3, elements=[element]
        )
        start = file.tell()
        file.write(json.dumps(registry.objects).encode())
        file.seek(0)
        file.write(struct.pack(HEADER, START, VERSION, uuid.UUID(project).bytes, start))


def _geometry(registry: _Registry, data: FlatDataset, order: str) -> tuple[str, str, str, str, NDArray[np.int64]]:
    """Return the element's class, subtype, data location and geometry key, and the row of every datum."""
    rows = np.arange(data.present.size)
    grid = data.grid
    if grid is not None:
        fields: Entry = {}
        for axis, size, count in zip("uvw", grid.spacing, grid.shape, strict=True):
            fields[f"tensor_{axis}"] = [size] * count
        for axis, direction in zip("uvw", grid.direction.T.tolist(), strict=True):
            fields[f"axis_{axis}"] = direction
        if order == "z":
            rows = rows.reshape(grid.shape, order="F").ravel()
        geometry = registry.add("VolumeGridGeometry", origin=grid.origin, **fields)
        return "VolumeElement", "volume", "cells", geometry, rows
    if data.segments is None:
        vertices = registry.array(data.coordinates(rows), "Vector3Array")
        geometry = registry.add("PointSetGeometry", origin=[0.0] * 3, vertices=vertices)
        return "PointSetElement", "point", "vertices", geometry, rows
    rows, tails, heads = data.segments
    vertices = registry.array(np.hstack([tails, heads]), "Vector3Array")
    segments = registry.array(np.arange(2 * rows.size), "Int2Array")
    geometry = registry.add("LineSetGeometry", origin=[0.0] * 3, vertices=vertices, segments=segments)
    return "LineSetElement", "borehole", "segments", geometry, rows


def _column(registry: _Registry, data: FlatDataset, name: str, rows: NDArray[np.int64], location: str) -> str:
    values = data.columns[name][rows]
    if name not in data.legends:
        return registry.named("ScalarData", name, location=location, array=registry.array(values))
    known = data.legends[name]
    missing = np.isnan(values)
    codes = np.union1d(list(known), values[~missing]).astype(np.int64)
    rocks = registry.add("StringArray", array=[known.get(code, str(code)) for code in codes.tolist()])
    legends = [registry.named("Legend", "name", values=rocks)]
    if name not in data.texts:
        legends.append(registry.named("Legend", "code", values=registry.array(codes)))
    indices = registry.array(np.where(missing, -1, np.searchsorted(codes, values)))
    return registry.named("MappedData", name, location=location, array=indices, legends=legends)
