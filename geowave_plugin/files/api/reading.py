"""The public functions that read files, and that show how they will be read."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol, TypeAlias

import pyvista as pv
from numpy.typing import ArrayLike

from ...api.datasets import from_store, to_image, to_points
from ...api.docstrings import documents
from ...core.content import RegularGrid
from ...core.errors import InputError, listing
from ...core.files import PathLike
from ...drillholes import reading as drillholes
from ...formats.archives import unpacked
from ...formats.netcdf import is_xarray
from ...formats.store.reading import Store, is_folder
from ...grids.types import DataFrame
from ...reports.report import Report
from ...tables.options import DrillholeOptions, InspectOptions, ReadOptions
from ..reading import read_file, read_xarray
from ..steps import inspection
from .vtk_files import read_vtk, vtk_ending


class XarrayLike(Protocol):
    """A Dataset or a DataArray of xarray, which need not be installed."""

    @property
    def dims(self) -> object: ...

    @property
    def coords(self) -> object: ...


HoleTableLike: TypeAlias = PathLike | Mapping[str, ArrayLike] | DataFrame
"""A table of collars, surveys or intervals, or its file."""

NoDataLike: TypeAlias = str | float | Sequence[float] | None
"""The codes that mean missing, or "auto" for the usual ones, or None if no code does."""


@documents(ReadOptions)
def read(
    path: PathLike | XarrayLike,
    *,
    grid: bool = False,
    shape: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    azimuth: float | None = None,
    n_realisations: int | None = None,
    coordinates: Sequence[str | None] | None = None,
    sheet: str | None = None,
    nodata: NoDataLike = "auto",
    below_detection: str = "half",
    decimal: str | None = None,
    encoding: str | None = None,
    omf_order: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    skip_rows: int = 0,
    length_unit: str | None = None,
) -> pv.DataSet:
    r"""Read a grid, samples or a wireframe from a file.

    The formats are GSLIB, SGeMS, CSV, Excel, Parquet, GRDECL, OMF, NetCDF, pictures, numpy files and those of VTK.
    They are recognised by their content, and may be inside a zip archive. Wireframes are read from STL, OBJ, PLY and
    the 3DFACE entities of DXF.

    Parameters
    ----------
    path
        The file, the folder of a store, or an xarray Dataset or DataArray.
    {options}

    Returns
    -------
    pyvista.DataSet
        A regular grid as ImageData with cell data, samples as PolyData with point data, or a wireframe as PolyData.
        A VTK file gives the type of dataset that it holds. A store gives a lazy ensemble: a grid with the first
        realisation, whose other realisations GeoWave's functions load when they need them.

    See Also
    --------
    inspect : Show how a file's columns are understood.
    read_drillholes : Read tables of collars, surveys and intervals.
    write : Save a dataset.

    Examples
    --------
    >>> from pathlib import Path
    >>> import geowave_plugin as gw
    >>> _ = Path("samples.csv").write_text("x,y,z,cu\n10,20,5,0.5\n30,20,5,1.5\n")
    >>> samples = gw.read("samples.csv")
    >>> samples.n_points, samples["cu"].tolist()
    (2, [0.5, 1.5])
    """
    hints = ReadOptions.of(
        sheet=sheet,
        nodata=() if nodata is None else nodata,
        below_detection=below_detection,
        decimal=decimal,
        encoding=encoding,
        columns=columns,
        skip_rows=skip_rows,
        length_unit=length_unit,
        grid=grid,
        shape=shape,
        spacing=spacing,
        origin=origin,
        azimuth=azimuth,
        n_realisations=n_realisations,
        coordinates=coordinates,
        omf_order=omf_order,
    )
    dataset, _ = _read_with_roles(path, hints)
    return dataset


def _read_with_roles(path: Any, hints: ReadOptions) -> tuple[pv.DataSet, Mapping[str, str]]:
    """Read a dataset, and return it with the role that each column of a table was given."""
    if is_folder(path):
        if hints != ReadOptions(grid=hints.grid):
            raise InputError(
                f"{path} is a folder. If it is a store, it describes itself: leave out the options of read."
            )
        return from_store(Store.open(path)), {}
    if is_xarray(path):
        content = read_xarray(path, hints)
    else:
        with unpacked(path, hints.sheet) as (file, sheet):
            ending = vtk_ending(file)
            if ending:
                if hints != ReadOptions(grid=hints.grid, sheet=hints.sheet, nodata=hints.nodata):
                    raise InputError(
                        f"{file} is a VTK file, which describes itself. The options of read are for other files."
                    )
                return read_vtk(file, ending, sheet, hints.nodata), {}
            content = read_file(file, replace(hints, sheet=sheet))
    dataset = to_image(content) if isinstance(content, RegularGrid) else to_points(content)
    return dataset, content.content.roles


@documents(DrillholeOptions)
def read_drillholes(
    collars: HoleTableLike,
    intervals: HoleTableLike | Sequence[HoleTableLike],
    surveys: HoleTableLike | None = None,
    *,
    dips: str | None = None,
    columns: Mapping[str, str | None] | None = None,
    background: float | Mapping[str, float] | None = None,
    sheet: str | Sequence[str] | None = None,
    nodata: NoDataLike = "auto",
    below_detection: str = "half",
    decimal: str | None = None,
    encoding: str | None = None,
    skip_rows: int = 0,
    length_unit: str | None = None,
) -> pv.PolyData:
    """Read drillhole tables, and desurvey the intervals by minimum curvature.

    Overlaps, gaps and unknown holes each give one warning that names the holes. Detection limits and core that was
    never assayed are reported too.

    Parameters
    ----------
    collars
        A table with each hole's name, x, y and z, and optionally its azimuth and dip. A table is a CSV or Excel file,
        a mapping from column names to values, or a DataFrame.
    intervals
        A table with the hole, from and to, and the logs or assays. A list of tables, such as assays and lithology, is
        joined, with the intervals cut at every boundary.
    surveys
        A table with the hole, depth, azimuth and dip. Holes without surveys are straight, and by default vertical.
    {options}

    Returns
    -------
    pyvista.PolyData
        A line cell for each interval, with the cell arrays `hole`, `from`, `to` and the intervals' other columns.
        Simulators take it as `data`.

    See Also
    --------
    inspect : Show how the tables' columns are understood.
    composite : Bring the intervals to about equal lengths.
    recode : Group the logged rocks.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> collars = {"hole": ["A"], "x": [10], "y": [20], "z": [100]}
    >>> holes = gw.read_drillholes(collars, {"hole": ["A"], "from": [0], "to": [30], "rock": ["granite"]})
    >>> holes.points.tolist()
    [[10.0, 20.0, 100.0], [10.0, 20.0, 70.0]]
    """
    hints = DrillholeOptions.of(
        sheet=sheet,
        nodata=() if nodata is None else nodata,
        below_detection=below_detection,
        decimal=decimal,
        encoding=encoding,
        columns=columns,
        skip_rows=skip_rows,
        length_unit=length_unit,
        dips=dips,
        background=background,
    )
    return to_points(drillholes.read_drillholes(collars, intervals, surveys, hints))


def inspect(*paths: PathLike, **options: Any) -> Report:
    """Show how files will be understood, before they are used.

    For each column the report gives the role, the unit, the range and the missing values, or says that the column is
    ignored. Tables of collars, surveys and intervals are recognised and desurveyed together. A file that cannot be
    read is reported with the reason, and does not stop the others.

    Parameters
    ----------
    *paths
        The files.
    **options
        Any options of `read` and `read_drillholes`.

    Returns
    -------
    Report
        A report with a section for each file. Its `numbers` include `refused` if a file could not be read.

    See Also
    --------
    read, read_drillholes : Read the files.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> folder = gw.datasets.drillhole_tables("synthetic_holes")
    >>> gw.inspect(folder / "survey.csv").tables["survey.csv"]["read as"].tolist()
    ['hole', 'depth', 'azimuth', 'dip']
    """
    known = [each.name for each in InspectOptions.declared()]
    unknown = [name for name in options if name not in known]
    if unknown:
        raise InputError(f"inspect has no option {listing(unknown)}. It has {listing(known, 30)}.")
    if options.get("nodata", "auto") is None:
        options["nodata"] = ()
    return inspection.inspect(paths, InspectOptions.among(options), _read_with_roles)
