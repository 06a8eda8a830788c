"""Reading a block model, points or lines from Open Mining Format 2: a zip of a JSON index and Parquet arrays."""

import gzip
import io
import json
import math
import zipfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...core import memory
from ...core.content import Arrays, PointSet, RegularGrid
from ...core.errors import InputError, by
from ...core.files import optional, parsing
from ...core.geometry import axis_steps
from ...tables import parquet
from ...tables.assays import without_nodata
from ...tables.blocks.sub_blocks import onto_parents
from ...tables.columns import distinct_names
from ...tables.legends import encode_names, grid_content
from ...tables.nodata import NoData
from .version1 import Entry, choose_element, grid_of, warn_of_skipped

# No more bytes than this are unpacked from the index. It is a safety margin against exhausting the memory.
_LARGEST_INDEX = 2**26


@dataclass(frozen=True)
class _Omf2Project:
    """An open OMF 2 archive."""

    archive: zipfile.ZipFile
    nodata: NoData
    source: str

    def array(self, entry: Entry) -> NDArray:
        """Read one of the Parquet arrays, with a row for each item."""
        memory.require(2 * self.archive.getinfo(entry["filename"]).file_size, "Reading it", "Export less of it.")
        columns = parquet.read_columns(io.BytesIO(self.archive.read(entry["filename"])))
        return np.column_stack(list(columns.values()))

    def columns(self, element: Entry, counts: dict[str, int]) -> dict[str, dict[str, NDArray]]:
        """Return the attributes by location, given the number of items at each location. Categories come as text."""
        by_location: dict[str, dict[str, NDArray]] = {location: {} for location in counts}
        attributes = element.get("attributes", [])
        skipped = []
        names = distinct_names([attribute["name"] for attribute in attributes])
        for name, attribute in zip(names, attributes, strict=True):
            data = attribute["data"]
            location = attribute["location"]
            if location not in counts or data["type"] not in ("Number", "Text", "Boolean", "Category"):
                skipped.append(name)
                continue
            values = self.array(data["values"])[:, 0]
            if values.size != counts[location]:
                raise InputError(f"{name!r} has {values.size:,} values, and should have {counts[location]:,}.")
            if data["type"] == "Category":
                categories = np.append(self.array(data["names"]), "")  # the index -1 means missing
                values = categories[np.nan_to_num(values, nan=-1).astype(np.int64)]
            by_location[location][name] = values
        warn_of_skipped(element, skipped)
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
            columns = project.columns(element, {"Vertices": len(points)})["Vertices"]
            return PointSet(points, Arrays(columns, on_cells=False))
        ends = project.array(geometry["segments"]).astype(np.int64)
        columns = project.columns(element, {"Primitives": len(ends)})["Primitives"]
        return PointSet(points[ends.ravel()], Arrays(columns), lines=[2] * len(ends))


def _usable(elements: list[Entry]) -> list[Entry]:
    """Return the block models, points and lines among the elements, including those within composite elements."""
    usable = [element for element in elements if element["geometry"]["type"] in ("BlockModel", "PointSet", "LineSet")]
    for element in elements:
        usable += _usable(element["geometry"].get("elements", []))
    return usable


def _block_model(project: _Omf2Project, element: Entry, origin: NDArray) -> RegularGrid:
    """Read a block model, whose values run along u first, then v, then w. Sub-blocks go onto their parents."""
    geometry = element["geometry"]
    blocks = geometry["grid"]
    divided = geometry.get("subblocks")
    if blocks["type"] == "Regular":
        work = f"Its {by(blocks['count'])} blocks"
        n_arrays = 1 + len(element.get("attributes", []))
        memory.require(24 * math.prod(blocks["count"]) * n_arrays, work, "Export less.")
        sizes = [np.full(count, size) for count, size in zip(blocks["count"], blocks["size"], strict=True)]
    else:
        sizes = [project.array(blocks[axis])[:, 0] for axis in "uvw"]
    axes = [geometry["orient"].get(axis, usual) for axis, usual in zip("uvw", np.eye(3), strict=True)]
    grid = grid_of(sizes, np.array(axes, np.float64).T, origin)
    # A sub-block's row holds its parent's (i, j, k), and its lower and upper corners within that parent.
    parts = project.array(divided["subblocks"]) if divided else np.empty((0, 9))
    columns = project.columns(element, {"Primitives": math.prod(grid.shape), "Subblocks": len(parts)})
    arrays, legends = encode_names(columns["Primitives"])
    if not columns["Subblocks"]:
        return replace(grid, content=grid_content(arrays, legends))
    cells = parts[:, :3].astype(np.int64) @ axis_steps(grid.shape)
    shares = ((parts[:, 6:] - parts[:, 3:6]) / divided.get("count", 1)).prod(axis=1)
    averaged, of_parts, present = onto_parents(grid, cells, shares, columns["Subblocks"])
    return replace(grid, content=grid_content(arrays | averaged, legends | of_parts, None if arrays else present))
