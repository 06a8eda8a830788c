"""Making a block model, naming its rock types, and getting the realisations and the record from a result."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import ArrayLike, NDArray

from ..api.datasets import SameDataset, to_image, with_arrays
from ..api.docstrings import documents
from ..core import memory, records
from ..core.categories import named_categories
from ..core.content import GRIDS, Arrays, GridOptions
from ..core.errors import InputError
from ..core.option_types import Integer, checked
from ..core.records import CAP
from .arrays import choose_array, choose_name, is_a, read_records, read_variable, require_dataset
from .ensembles import read_ensemble


@documents(GridOptions)
def grid(
    shape: ArrayLike, *, spacing: ArrayLike = (1.0, 1.0, 1.0), origin: ArrayLike = (0.0, 0.0, 0.0), azimuth: float = 0.0
) -> pv.ImageData:
    """Make an empty block model of equal cells.

    Parameters
    ----------
    {options}

    Returns
    -------
    pyvista.ImageData
        The grid, without arrays. Each block is a cell, so the grid has one more point than `shape` along each axis.

    See Also
    --------
    grid_around : Make a block model that fits the drillholes.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> gw.grid((4, 3, 2), spacing=(10, 10, 5)).n_cells
    24
    """
    return to_image(GridOptions.of(shape=shape, spacing=spacing, origin=origin, azimuth=azimuth).grid())


def name_categories(dataset: SameDataset, names: Mapping[int, str], scalars: str | None = None) -> SameDataset:
    """Give rock names to the codes of an array.

    Realisations inherit the names of their training image, and hard data given as text are matched to those names.

    Parameters
    ----------
    dataset
        A dataset with an array of whole-number codes.
    names
        A mapping from code to rock name.
    scalars
        The name of the array. By default it is the only one, or else the active one.

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the dataset that carries the names in its field data.

    See Also
    --------
    category_names : Read the names back.
    recode : Group several rocks under one code.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> image = gw.name_categories(gw.datasets.channels(), {0: "mud", 1: "gravel"})
    >>> gw.category_names(image)
    {0: 'mud', 1: 'gravel'}
    """
    require_dataset(dataset, "The dataset")
    choice = choose_array(dataset, scalars, "The dataset", "scalars")
    categories = named_categories(read_variable(dataset, choice), names)
    earlier = records.record_of(choice.name, read_records(dataset)) or {}
    legend = records.make_record(categories, earlier.get("nodata"))
    return with_arrays(dataset, Arrays(records={records.LEGEND + choice.name: legend}))


def category_names(dataset: pv.DataSet, scalars: str | None = None) -> dict[int, str]:
    """Get the rock names of an array's codes.

    Parameters
    ----------
    dataset
        A dataset with an array of codes.
    scalars
        The name of the array. By default it is the only one, or else the active one.

    Returns
    -------
    dict
        A mapping from code to rock name. Codes without a name are left out.

    See Also
    --------
    name_categories : Set the names.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> gw.category_names(gw.datasets.channels((40, 40)))
    {0: 'shale', 1: 'channel sand'}
    """
    require_dataset(dataset, "The dataset")
    choice = choose_array(dataset, scalars, "The dataset", "scalars")
    return dict(read_variable(dataset, choice).names)


def realisations(result: pv.DataSet, name: str | None = None) -> NDArray:
    """Copy all the realisations of an ensemble into one numpy array.

    Parameters
    ----------
    result
        A grid with realisations.
    name
        The name of the ensemble. By default it is the only one, or that of the active array.

    Returns
    -------
    numpy.ndarray
        A new array of shape (n, nx, ny, nz), for n realisations. Inactive cells hold NaN, or for rock types the code
        that `record(result)["nodata"]` gives.

    See Also
    --------
    realisation : Copy one realisation, which takes less memory.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> cells = gw.grid((3, 1))
    >>> cells["cu_0000"], cells["cu_0001"] = [1.0, 2.0, 3.0], [3.0, 4.0, 5.0]
    >>> gw.realisations(cells).shape
    (2, 3, 1, 1)
    >>> gw.realisations(cells).mean(axis=0).ravel().tolist()
    [2.0, 3.0, 4.0]
    """
    ensemble = read_ensemble(result, name)
    n_cells = ensemble.members[0].size
    dtype = np.result_type(*{each.dtype for each in ensemble.members})
    n_bytes = len(ensemble) * n_cells * dtype.itemsize
    memory.require(n_bytes, "A copy of the ensemble", "Take one at a time with gw.realisation.")
    stack = np.empty((len(ensemble), n_cells), dtype)
    for index, member in enumerate(ensemble.members):
        stack[index] = member[:]
    nx, ny, nz = ensemble.shape
    return stack.reshape(-1, nz, ny, nx).transpose(0, 3, 2, 1)  # x runs fastest in a cell array


def realisation(result: pv.DataSet, index: int, name: str | None = None) -> NDArray:
    """Copy one realisation of an ensemble into a numpy array.

    If the ensemble is in a store, no other realisation is loaded.

    Parameters
    ----------
    result
        A grid with realisations.
    index
        The number of the realisation, from 0. A negative number counts from the end.
    name
        The name of the ensemble. By default it is the only one, or that of the active array.

    Returns
    -------
    numpy.ndarray
        A new array of shape (nx, ny, nz).

    See Also
    --------
    realisations : Copy the whole ensemble.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> cells = gw.grid((3, 1))
    >>> cells["cu_0000"], cells["cu_0001"] = [1.0, 2.0, 3.0], [3.0, 4.0, 5.0]
    >>> gw.realisation(cells, 1)[:, 0, 0].tolist()
    [3.0, 4.0, 5.0]
    """
    ensemble = read_ensemble(result, name)
    index = checked("index", index, Integer(-len(ensemble), len(ensemble) - 1))
    member = ensemble.members[index]
    return np.array(member[:]).reshape(ensemble.shape, order="F")


def record(result: pv.DataSet, name: str | None = None) -> dict[str, Any]:
    """Get the record of how an ensemble was simulated, or of how an array was capped.

    Parameters
    ----------
    result
        A grid with realisations, or data that `cap` returned.
    name
        The ensemble or the capped array. It is needed only to choose among several.

    Returns
    -------
    dict
        For an ensemble, the method, the seed, every option as it was resolved, the categories and GeoWave's version.
        For a capped array, `limits`, `n_capped` and the share `metal_removed`.

    Raises
    ------
    InputError
        If the ensemble has no record, as after a round trip through a format that does not keep it.

    See Also
    --------
    write : Save a result with its record, in a VTK format.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> result = gw.wavesim(gw.grid((30, 20)), gw.datasets.channels(), seed=7)
    >>> gw.record(result)["seed"], gw.record(result)["options"]["variant"]
    (7, 'refined')
    """
    if not is_a(result, *GRIDS) and is_a(result, "vtkDataSet"):
        capped = {key.removeprefix(CAP): each for key, each in read_records(result).items() if key.startswith(CAP)}
        if capped:
            grade = choose_name(list(capped), name, "The record of top cuts", "name", None, None)
            return capped[grade]
    ensemble = read_ensemble(result, name)
    if ensemble.record is None:
        raise InputError(f"The ensemble {ensemble.name!r} has no record. Only VTK files, such as .vti, keep it.")
    return ensemble.record
