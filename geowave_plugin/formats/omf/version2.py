"""Reading a block model, points or lines from Open Mining Format 2: a zip of a JSON index and Parquet arrays."""

import gzip
import io
import json
import math
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import memory
from ...core.content import Arrays, PointSet, RegularGrid
from ...core.errors import InputError, by, listing, warn
from ...core.files import optional, parsing
from ...core.geometry import axis_steps
from ...tables import parquet
from ...tables.assays import without_nodata
from ...tables.blocks.sub_blocks import onto_parents
from ...tables.columns import distinct_names
from ...tables.legends import coded, on_grid
from ...tables.nodata import NoData
from .version1 import choose_element, grid_of

# No more bytes than this are unpacked from the index. It is a safety margin against exhausting the memory.
_LARGEST_INDEX = 2**26


@dataclass(frozen=True)
class _Omf2Project:
    """An open OMF 2 archive."""

    archive: zipfile.ZipFile
    nodata: NoData
    source: str

    def array(self, entry: dict[str, Any]) -> NDArray:
        """Read one of the Parquet arrays, with a row for each item."""
        memory.require(2 * self.archive.getinfo(entry["filename"]).file_size, "Reading it", "Export less of it.")
        columns = parquet.read_columns(io.BytesIO(self.archive.read(entry["filename"])))
        return np.column_stack(list(columns.values()))

    def columns(self, element: dict[str, Any], counts: dict[str, int]) -> dict[str, dict[str, NDArray]]:
        """Return the attributes by location, given the number of items at each location. Categories come as text."""
        by_location: dict[str, dict[str, NDArray]] = {location: {} for location in counts}
        attributes = element.get("attributes", [])
        skipped = []
        for name, attribute in zip(distinct_names([entry["name"] for entry in attributes]), attributes, strict=True):
            data = attribute["data"]
            location = attribute["location"]
            if location not in counts or data["type"] not in ("Number", "Text", "Boolean", "Category"):
                skipped.append(name)
                continue
            values = self.array(data["values"])[:, 0]
            if values.size != counts[location]:
                raise InputError(f"{name!r} has {values.size:,} values, and should have {counts[location]:,}.")
            if data["type"] == "Category":
                values = np.append(self.array(data["names"]), "")[np.nan_to_num(values, nan=-1).astype(np.int64)]
            by_location[location][name] = values
        if skipped:
            warn(
                f"Of {element['name']!r}, the data {listing(skipped)} were left out: each row needs one number or name."
            )
        return {
            location: without_nodata(arrays, self.nodata, self.source, usual=False)
            for location, arrays in by_location.items()
        }


def read_omf2(path: Path, name: str | None, nodata: NoData) -> RegularGrid | PointSet:
    """Read the element `name`, or the only element."""
    with parsing("an OMF 2 file"), zipfile.ZipFile(path) as archive:
        with gzip.open(archive.open("index.json.gz")) as packed:
            index = json.loads(packed.read(_LARGEST_INDEX))
        usable = _usable(index.get("elements", []))
        if not usable:
            raise InputError("It is an OMF 2 file with no block model, points or lines.")
        optional("pyarrow", "OMF 2", "parquet")
        element = choose_element(usable, name)
        project = _Omf2Project(archive, nodata, path.name)
        geometry = element["geometry"]
        origin = np.add(index.get("origin", 0), geometry.get("orient", geometry).get("origin", [0.0] * 3))
        if geometry["type"] == "BlockModel":
            return _block_model(project, element, origin)
        points = origin + project.array(geometry["vertices"])
        if geometry["type"] == "PointSet":
            return PointSet(points, Arrays(project.columns(element, {"Vertices": len(points)})["Vertices"], {}, False))
        ends = project.array(geometry["segments"]).astype(np.int64)
        columns = project.columns(element, {"Primitives": len(ends)})["Primitives"]
        return PointSet(points[ends.ravel()], Arrays(columns), [2] * len(ends))


def _usable(elements: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Return the block models, points and lines among the elements, including those within composite elements."""
    top_level = [
        element for element in elements if element["geometry"]["type"] in ("BlockModel", "PointSet", "LineSet")
    ]
    return top_level + [inner for element in elements for inner in _usable(element["geometry"].get("elements", []))]


def _block_model(project: _Omf2Project, element: dict[str, Any], origin: NDArray) -> RegularGrid:
    """Read a block model, whose values run along u first, then v, then w. Sub-blocks go onto their parents."""
    geometry = element["geometry"]
    blocks = geometry["grid"]
    divided = geometry.get("subblocks")
    if blocks["type"] == "Regular":
        work = f"Its {by(blocks['count'])} blocks"
        memory.require(24 * math.prod(blocks["count"]) * (1 + len(element.get("attributes", []))), work, "Export less.")
        sizes = [np.full(count, size) for count, size in zip(blocks["count"], blocks["size"], strict=True)]
    else:
        sizes = [project.array(blocks[axis])[:, 0] for axis in "uvw"]
    axes = [geometry["orient"].get(axis, usual) for axis, usual in zip("uvw", np.eye(3), strict=True)]
    grid = grid_of(sizes, np.array(axes, np.float64).T, origin)
    parts = project.array(divided["subblocks"]) if divided else np.empty((0, 9))
    columns = project.columns(element, {"Primitives": math.prod(grid.shape), "Subblocks": len(parts)})
    arrays, legends = coded(columns["Primitives"])
    if not columns["Subblocks"]:
        return replace(grid, content=on_grid(arrays, legends))
    cells = parts[:, :3].astype(np.int64) @ axis_steps(grid.shape)
    shares = ((parts[:, 6:] - parts[:, 3:6]) / divided.get("count", 1)).prod(axis=1)
    averaged, of_parts, present = onto_parents(grid, cells, shares, columns["Subblocks"])
    return replace(grid, content=on_grid(arrays | averaged, legends | of_parts, None if arrays else present))
