"""A section with the holes near it, as a filter."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter

from ..core import records
from ..core.capability import GRID, HARD_DATA
from ..core.content import Arrays, PointSet
from ..core.errors import inform
from ..core.geometry import axis_steps
from ..core.option_types import ArrayName
from ..core.options import Options, option
from ..domains.steps.masks import read_mask
from ..grids.arrays import choose_array, names_in, read_records
from ..grids.building import to_dataset
from ..grids.cells import geometry_of
from ..grids.samples import read_samples
from ..sections.holes import Corridors
from ..sections.options import SectionOptions
from ..sections.planes import Series, cells_on
from ..sections.steps import hole_segments
from .base import Algorithm

try:
    from vtkmodules.vtkFiltersCore import vtkExtractCells
except ImportError:  # it is in another module in the VTK of conda-forge's ParaView 5.11
    from vtkmodules.vtkFiltersExtraction import vtkExtractCells

# Holes are drawn this fraction of the section's size in front of it and behind it, so that the blocks hide them from
# neither side. It is a judgement: too small a gap flickers, and too large a one shows.
_LIFT = 2e-3


@dataclass(frozen=True)
class SectionArrays(Options):
    """The arrays that colour the blocks and the holes."""

    scalars: str | None = option(None, ArrayName("grid"), "The grid's array. By default the active one.")
    data_scalars: str | None = option(None, ArrayName("data"), "The holes' array. By default the simulated one.")


class SectionFilter(Algorithm):
    """Cut a section through the blocks, with the holes of a corridor drawn on it in the blocks' colours."""

    ports = (GRID._replace(help="The model."), HARD_DATA)
    groups = (SectionOptions, SectionArrays)
    outputs: ClassVar[dict[str, str | None]] = {"Blocks": "vtkPolyData", "Holes": "vtkPolyData"}

    def execute(self, *inputs: Any) -> list[Any]:
        (grid, data) = inputs
        placing = self.options(SectionOptions)
        arrays = self.options(SectionArrays)
        geometry = geometry_of(grid)
        series = Series.of(geometry, placing)
        position = series.start(placing.at)
        inform(series.title(position))
        name = choose_array(grid, arrays.scalars, "The grid", "scalars").name
        blocks = _cut(grid, series, position)
        blocks.GetCellData().SetActiveScalars(name)
        if data is None:
            return [blocks, blocks.NewInstance()]

        grid_records = read_records(grid)
        record = records.record_of(name, grid_records)
        ensemble = records.owner_of(name, records.ensembles(names_in(grid.GetCellData()), grid_records), grid_records)
        like = (
            grid_records.get(f"{records.ENSEMBLE}{ensemble}", {}).get("options", {}).get("data_scalars")
            or ensemble
            or name
        )
        samples = read_samples(data, arrays.data_scalars, grid, like)
        categories = records.categories_in(record) if record else None
        near = Corridors(hole_segments(data, samples, geometry).within(geometry), series).around(
            position, series.corridor
        )
        values = samples.coded_as(categories, "the model").variable.values[near.samples]
        near = near.taking(~np.isnan(values))
        values = values[~np.isnan(values)]
        ends = series.to_world(series.to_flat(near.ends, position), position)
        lift = _LIFT * np.ptp(series.extent, axis=0).max() * series.normal
        points = np.concatenate([ends + lift, ends - lift])[:, : 1 if near.are_points else 2].reshape(-1, 3)
        # Under the name of the blocks' array, the holes share its colour map.
        columns = {"hole": np.array([*near.names, ""])[near.holes], "depth": near.depths.mean(axis=1), name: values}
        content = Arrays(
            {key: np.tile(column, 2) for key, column in columns.items()},
            {records.LEGEND + name: records.make_record(categories)},
            True,
            name,
        )
        return [blocks, to_dataset(PointSet(points, content, () if near.are_points else [2] * (2 * len(near))))]


def _cut(grid: Any, series: Series, position: float) -> Any:
    """Cut the grid with a section's plane.

    The cells are extracted first, because VTK's cutter ignores an image's rotation.
    """
    geometry = geometry_of(grid)
    indices, inside = cells_on(geometry, series, position)
    cells = np.unique((np.stack(indices, axis=-1) @ axis_steps(geometry.shape))[inside])
    active = read_mask(grid, None)
    chosen = vtkIdList()
    extract = vtkExtractCells()
    plane = vtkPlane()
    cutter = vtkCutter()
    for cell in (cells if active is None else cells[active[cells]]).tolist():
        chosen.InsertNextId(cell)
    extract.SetInputData(grid)
    extract.SetCellList(chosen)
    plane.SetOrigin(*series.to_world([0, 0], position + 1e-6 * series.block))
    plane.SetNormal(*series.normal)
    cutter.SetInputConnection(extract.GetOutputPort())
    cutter.SetCutFunction(plane)
    cutter.GenerateTrianglesOff()
    cutter.SetOutputPointsPrecision(cutter.DOUBLE_PRECISION)
    cutter.Update()
    cutter.GetOutput().GetFieldData().ShallowCopy(grid.GetFieldData())
    return cutter.GetOutput()
