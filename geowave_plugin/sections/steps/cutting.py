"""Cutting a section through a grid, as VTK faces, with the holes near it as VTK lines."""

import numpy as np
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import vtkPlane, vtkPolyData
from vtkmodules.vtkFiltersCore import vtkCutter

from ...core import records
from ...core.content import Arrays, PointSet
from ...core.errors import inform
from ...core.geometry import axis_steps
from ...domains.steps.masks import read_mask
from ...grids.arrays import choose_array, names_in, read_records
from ...grids.building import to_dataset
from ...grids.cells import geometry_of
from ...grids.samples import read_samples
from ...grids.types import Grid, HardDataLike
from ..holes import Corridors
from ..options import SectionArrays, SectionOptions
from ..planes import Series, cells_on
from .segments import hole_segments

try:
    from vtkmodules.vtkFiltersCore import vtkExtractCells
except ImportError:  # it is in another module in the VTK of conda-forge's ParaView 5.11
    from vtkmodules.vtkFiltersExtraction import vtkExtractCells

# Holes are drawn this fraction of the section's size in front of it and behind it, so that the blocks hide them from
# neither side. It is a judgement: too small a gap flickers, and too large a one shows.
_LIFT = 2e-3


def cut_section(
    grid: Grid, data: HardDataLike | None, placing: SectionOptions, arrays: SectionArrays
) -> tuple[vtkPolyData, vtkPolyData]:
    """Return the faces of the blocks on a section, and the holes of its corridor. Without data these are empty."""
    series = Series.of(geometry_of(grid), placing)
    position = series.start(placing.at)
    inform(series.title(position))
    name = choose_array(grid, arrays.scalars, "The grid", "scalars").name
    blocks = _cut(grid, series, position)
    blocks.GetCellData().SetActiveScalars(name)
    if data is None:
        return blocks, vtkPolyData()
    return blocks, to_dataset(_holes(grid, name, data, arrays.data_scalars, series, position))


def _holes(grid: Grid, name: str, data: HardDataLike, scalars: str | None, series: Series, position: float) -> PointSet:
    """Return the holes on both sides of the section. Their array has the blocks' name, to share their colour map."""
    geometry = geometry_of(grid)
    record = records.record_of(name, read_records(grid))
    categories = records.categories_in(record) if record else None
    samples = read_samples(data, scalars, grid, _simulated_from(grid, name))
    segments = hole_segments(data, samples, geometry).within(geometry)
    near = Corridors(segments, series).around(position, series.corridor)
    values = samples.coded_as(categories, "the model").variable.values[near.samples]
    has_value = ~np.isnan(values)
    near = near.taking(has_value)

    ends = series.to_world(series.to_flat(near.ends, position), position)
    lift = _LIFT * np.ptp(series.extent, axis=0).max() * series.normal
    ends = np.concatenate([ends + lift, ends - lift])
    columns = {
        "hole": np.array([*near.names, ""])[near.holes],
        "depth": near.depths.mean(axis=1),
        name: values[has_value],
    }
    on_both_sides = {key: np.tile(column, 2) for key, column in columns.items()}
    content = Arrays(on_both_sides, {records.LEGEND + name: records.make_record(categories)}, active=name)
    if near.are_points:
        return PointSet(ends[:, 0], content)
    return PointSet(ends.reshape(-1, 3), content, [2] * len(ends))


def _simulated_from(grid: Grid, name: str) -> str:
    """Return the likely name, in the hard data, of the variable that the grid's array shows."""
    known = read_records(grid)
    members = records.ensembles(names_in(grid.GetCellData()), known)
    ensemble = records.owner_of(name, members, known)
    options = known.get(f"{records.ENSEMBLE}{ensemble}", {}).get("options", {})
    return options.get("data_scalars") or ensemble or name


def _cut(grid: Grid, series: Series, position: float) -> vtkPolyData:
    """Cut the grid with a section's plane.

    The cells are extracted first, because VTK's cutter ignores an image's rotation.
    """
    geometry = geometry_of(grid)
    indices, inside = cells_on(geometry, series, position)
    cells = np.unique((np.stack(indices, axis=-1) @ axis_steps(geometry.shape))[inside])
    active = read_mask(grid, None)
    chosen = vtkIdList()
    for cell in (cells if active is None else cells[active[cells]]).tolist():
        chosen.InsertNextId(cell)
    extract = vtkExtractCells()
    extract.SetInputData(grid)
    extract.SetCellList(chosen)
    plane = vtkPlane()
    plane.SetOrigin(*series.to_world([0, 0], position + 1e-6 * series.block))
    plane.SetNormal(*series.normal)
    cutter = vtkCutter()
    cutter.SetInputConnection(extract.GetOutputPort())
    cutter.SetCutFunction(plane)
    cutter.GenerateTrianglesOff()
    cutter.SetOutputPointsPrecision(cutter.DOUBLE_PRECISION)
    cutter.Update()
    cutter.GetOutput().GetFieldData().ShallowCopy(grid.GetFieldData())
    return cutter.GetOutput()
