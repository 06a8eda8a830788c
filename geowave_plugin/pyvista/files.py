"""Reading and writing files."""

import warnings
from collections.abc import Sequence
from pathlib import Path

import pyvista as pv
from numpy.typing import ArrayLike

from ..core.content import RegularGrid
from ..core.errors import InputError, listing
from ..formats import gslib_writer
from ..formats.files import PathLike, atomic, existing
from ..formats.options import ReadOptions
from ..formats.reading import read_text_file
from ..pipeline.arrays import require_dataset
from ..pipeline.export import to_columns
from .convert import to_image, to_points
from .reporting import documents

_VTK_ENDINGS = {
    "vtkImageData": ".vti",
    "vtkRectilinearGrid": ".vtr",
    "vtkStructuredGrid": ".vts",
    "vtkPolyData": ".vtp",
    "vtkUnstructuredGrid": ".vtu",
}


@documents(ReadOptions)
def read(
    path: PathLike,
    *,
    shape: ArrayLike | None = None,
    spacing: ArrayLike | None = None,
    origin: ArrayLike | None = None,
    n_realisations: int | None = None,
    coordinates: Sequence[str | None] | None = None,
    nodata: str | float | Sequence[float] | None = "auto",
    decimal: str | None = None,
    encoding: str | None = None,
) -> pv.DataSet:
    """A grid as ImageData with cell data, or samples as PolyData with point data.

    GSLIB, SGeMS and CSV text is told apart by content. VTK files are known by their ending.

    Parameters
    ----------
    path
        The file.
    {options}
    """
    hints = ReadOptions.among({**locals(), "nodata": () if nodata is None else nodata})
    file = existing(path)
    if file.suffix.lower() in (*_VTK_ENDINGS.values(), ".vtk"):
        return _read_vtk(file, hints)
    content = read_text_file(file, hints)
    return to_image(content) if isinstance(content, RegularGrid) else to_points(content)


def write(path: PathLike, dataset: pv.DataSet) -> None:
    """Save a dataset, whole or not at all.

    The ending chooses the format. VTK's own (.vti for a grid, .vtp for points) keep everything.
    GSLIB text (.gslib, .dat, .out, .sgems) keeps no rock names or records, and refuses a rotated grid.
    """
    require_dataset(dataset, "The second argument")
    ending = Path(path).suffix.lower()
    own = [known for kind, known in _VTK_ENDINGS.items() if dataset.IsA(kind)]
    if ending in gslib_writer.ENDINGS:
        gslib_writer.write_gslib(path, to_columns(dataset))
    elif ending in own:
        with atomic(path) as draft:
            pv.wrap(dataset).save(draft)
            _require_whole(draft, path)
    else:
        reason = " Legacy .vtk loses rotation and rounds mine coordinates." if ending == ".vtk" else ""
        raise InputError(
            f"Cannot write this dataset as {ending!r}.{reason} Use {listing([*own, *gslib_writer.ENDINGS])}."
        )


def _read_vtk(file: Path, hints: ReadOptions) -> pv.DataSet:
    if hints != ReadOptions():
        raise InputError(f"{file} is a VTK file, which describes itself. The options of read are for text files.")
    with pv.vtk_verbosity("off"), pv.VtkErrorCatcher(send_to_logging=False) as caught, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "The VTK reader")
        try:
            dataset = pv.read(file, force_ext=file.suffix.lower())
        except (OSError, ValueError, RuntimeError, TypeError):
            dataset = None
    if not isinstance(dataset, pv.DataSet) or caught.error_events or not dataset.n_points:
        raise InputError(f"Cannot read {file}. It is empty, cut short or not a {file.suffix} file.")
    return dataset


def _require_whole(draft: Path, path: PathLike) -> None:
    """VTK's writers do not raise when the disk fills."""
    size = draft.stat().st_size if draft.exists() else 0
    if size:
        with draft.open("rb") as file:
            file.seek(max(size - 32, 0))
            if b"</VTKFile>" in file.read():
                return
    raise OSError(f"Writing {path} failed part of the way, and it is unchanged. Is the disk full?")
