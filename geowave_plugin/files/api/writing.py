"""The public function that saves a dataset."""

from pathlib import Path

import pyvista as pv

from ...api.datasets import with_arrays
from ...api.docstrings import documents
from ...core.errors import InputError, listing
from ...core.files import PathLike, require_writable
from ...grids.arrays import require_dataset
from ...grids.stores import loaded
from ...tables.options import WriteOptions
from ..steps.export import flatten, positions_of
from ..writing import FORMATS, write_file
from .vtk_files import XML_ENDINGS, write_vtk


@documents(WriteOptions)
def write(path: PathLike, dataset: pv.DataSet, *, omf_order: str = "z") -> None:
    """Save a dataset to a file.

    The file is written completely or not at all, so a failure does not leave part of one.

    Parameters
    ----------
    path
        The file, whose extension chooses the format. VTK's XML formats (.vti for a grid, .vtp for points) keep
        everything. The others are .csv, .grdecl, .omf and GSLIB text (.gslib, .dat, .out, .sgems). GSLIB text cannot
        hold a rotated grid.
    dataset
        A grid, samples or drillholes. An ensemble in a store is loaded, and saved in full.
    {options}

    Raises
    ------
    InputError
        If the format cannot hold the dataset, or the path cannot be written to.

    See Also
    --------
    read : Read the file back.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> gw.write("channels.vti", gw.datasets.channels((40, 40)))
    >>> gw.category_names(gw.read("channels.vti"))
    {0: 'shale', 1: 'channel sand'}
    """
    options = WriteOptions.of(omf_order=omf_order)
    ending = require_savable(path, dataset)
    dataset = with_arrays(dataset, loaded(dataset))
    if ending in FORMATS:
        write_file(path, flatten(dataset), FORMATS[ending], options)
    else:
        write_vtk(path, dataset)


def require_savable(path: PathLike, dataset: pv.DataSet) -> str:
    """Check that the dataset can be written to the path, whatever arrays it gains, and return the extension."""
    require_dataset(dataset, "The second argument")
    ending = Path(path).suffix.lower()
    vtk_endings = [known for kind, known in XML_ENDINGS.items() if dataset.IsA("vtk" + kind)]
    if ending in FORMATS:
        FORMATS[ending].check(positions_of(dataset))
    elif ending not in vtk_endings:
        reason = " Legacy .vtk loses rotation and rounds mine coordinates." if ending == ".vtk" else ""
        choices = listing([*vtk_endings, *FORMATS], 12)
        raise InputError(f"Cannot write this dataset as {ending!r}.{reason} Use {choices}.")
    require_writable(path)
    return ending
