"""Stores as datasets: describing a grid for a store, rebuilding it, and reading the realisations that a store holds.

A lazy ensemble is an ordinary grid with its first realisation. Its record names the store that has them all.
"""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..core import memory, records
from ..core.content import GRIDS, Arrays
from ..core.errors import InputError
from ..core.files import parsing
from ..core.geometry import Geometry, Shape, as_shape, places
from ..core.records import with_images_used
from ..formats.store.reading import Store, count_before_gap
from ..formats.store.writing import Frame, Labelled
from ..formats.store.zarr import StoredArray
from .arrays import ArrayKey, Converter, attach, names_in, read_array, read_records, to_numpy
from .cells import cell_shape, direction_of, geometry_of
from .types import Dataset, Grid

# The number of cell centres that are computed at a time. It bounds the memory and does not affect the result.
_CELLS_PER_BATCH = 2**20


def frame_of(grid: Grid) -> Frame:
    """Describe a grid for a store: the cell centres that other programs read, and what is needed to rebuild it."""
    shape = cell_shape(grid)
    kind = next(class_name for class_name in GRIDS if grid.IsA(class_name))
    facts = {"type": kind, "extent": grid.GetExtent()}
    direction = np.eye(3)
    grid_arrays: dict[str, NDArray] = {}
    if kind == "vtkImageData":
        direction = direction_of(grid)
        facts |= {"spacing": grid.GetSpacing(), "origin": grid.GetOrigin(), "direction": direction.ravel().tolist()}
    elif kind == "vtkRectilinearGrid":
        grid_arrays = {f"{axis}_edges": to_numpy(getattr(grid, f"Get{axis.upper()}Coordinates")()) for axis in "xyz"}
    else:
        grid_arrays = {"corners": to_numpy(grid.GetPoints().GetData()).ravel()}
        direction = np.ones((3, 3))  # each coordinate may vary along every axis
    names = "xyz" if np.array_equal(direction != 0, np.eye(3)) else "ijk"
    coordinates: dict[str, Labelled] = {name: ((name,), values.astype("<f8")) for name, values in grid_arrays.items()}
    geometry = geometry_of(grid)
    for axis, varies in enumerate(direction != 0):
        centres = _centres_along(geometry, as_shape(np.where(varies, shape, 1)), axis)
        axes = np.flatnonzero(varies)[::-1]
        dimensions = tuple(names[dimension] for dimension in axes)
        coordinates["xyz"[axis]] = (dimensions, centres.reshape(np.take(shape, axes)))
    return Frame(shape, facts, tuple(names[::-1]), coordinates)


def _centres_along(geometry: Geometry, part: Shape, axis: int) -> NDArray[np.float64]:
    """Return one world coordinate of the cell centres, in a part of the grid that starts at its corner."""
    centres = np.empty(math.prod(part), "<f8")
    for first in range(0, centres.size, _CELLS_PER_BATCH):
        cells = np.arange(first, min(first + _CELLS_PER_BATCH, centres.size))
        centres[cells] = geometry.at(places(cells, part) + 0.5)[:, axis]
    return centres


def grid_type(store: Store) -> str:
    """Return the name of the VTK class of a store's grid."""
    with parsing("a GeoWave store"):
        return GRIDS[GRIDS.index(store.manifest["grid"]["type"])]


def open_grid(store: Store, make: Callable[[str], Grid], convert: Converter, to_points: Converter) -> Grid:
    """Rebuild a store's grid with its lazy ensembles. `make` returns an empty dataset, given the name of its class."""
    memory.require(8 * math.prod(store.chunking.shape), f"One realisation of the store {store.path}", "")
    content = lazy_arrays(store)
    kind = grid_type(store)
    grid = make(kind)
    with parsing("a GeoWave store"):
        facts = store.manifest["grid"]
        grid.SetExtent(*facts["extent"])
        counts = np.diff(facts["extent"])[::2] + 1
        if cell_shape(grid) != store.chunking.shape:
            raise ValueError("its grid and its arrays differ in shape")
        if kind == "vtkImageData":
            grid.SetSpacing(*facts["spacing"])
            grid.SetOrigin(*facts["origin"])
            grid.SetDirectionMatrix(*facts["direction"])
        elif kind == "vtkRectilinearGrid":
            for axis, count in zip("xyz", counts, strict=True):
                set_edges = getattr(grid, f"Set{axis.upper()}Coordinates")
                set_edges(convert(store.whole(f"{axis}_edges", count)))
        else:
            corners = store.whole("corners", 3 * counts.prod()).reshape(-1, 3)
            grid.SetPoints(to_points(corners))
    attach(grid, content, convert)
    return grid


def lazy_arrays(store: Store, count: int | None = None) -> Arrays:
    """Return the first realisation of every ensemble, with a record that points to the store for the others.

    The ensembles have `count` realisations, by default as many as are finished without a gap.
    """
    count = count or count_before_gap(store.finished())
    if not count:
        raise InputError(f"The store {store.path} has no finished realisation yet. Run the call that made it again.")
    where = {"n_realisations": count, "store": str(store.path), "store_id": store.identity}
    arrays = {records.member_name(name, 0): store.members(name, 1)[0][:] for name in store.ensembles}
    ensemble_records = {
        records.ENSEMBLE + name: with_images_used(ensemble["record"] | where)
        for name, ensemble in store.ensembles.items()
    }
    return Arrays(arrays, ensemble_records, active=next(iter(arrays)))


def stored_members(result: Grid, name: str, record: records.Record) -> list[StoredArray]:
    """Return the realisations of a lazy ensemble, after checking that the store still matches the result."""
    store = Store.open(record["store"])
    first = records.member_name(name, 0)
    if store.identity != record.get("store_id") or name not in store.ensembles:
        raise InputError(f"The store {store.path} now holds another run than {name!r}. Read it again.")
    members = store.members(name, record["n_realisations"])
    on_grid = read_array(result, ArrayKey(first, True)) if first in names_in(result.GetCellData()) else None
    if on_grid is None or not np.array_equal(on_grid, members[0][:], equal_nan=True):
        raise InputError(
            f"{first} is no longer as it is in the store {store.path}, which has the other realisations. "
            "Summarise an ensemble, or step to a realisation, before you cut or change it."
        )
    return members


def loaded(dataset: Dataset) -> Arrays:
    """Load all the realisations of a dataset's lazy ensembles, and return them with records that name no store."""
    names = names_in(dataset.GetCellData())
    ensemble_records = {}
    arrays: dict[str, NDArray] = {}
    for key, record in read_records(dataset).items():
        if key.startswith(records.ENSEMBLE) and "store" in record:
            name = key.removeprefix(records.ENSEMBLE)
            ensemble_records[key] = {
                field: value for field, value in record.items() if field not in ("store", "store_id")
            }
            members = stored_members(dataset, name, record) if records.member_name(name, 0) in names else []
            memory.require(
                2 * sum(member.size * member.dtype.itemsize for member in members),
                f"Saving all of {name!r}",
                f"To save the other arrays alone, remove {records.member_name(name, 0)}.",
            )
            arrays |= {records.member_name(name, index): member[:] for index, member in enumerate(members)}
    return Arrays(arrays, ensemble_records)
