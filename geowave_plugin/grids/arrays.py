"""Reading and attaching a dataset's arrays.

Datasets are used through their methods alone, never through their classes, because PyVista may run on
a fork of VTK whose objects are not those of `vtkmodules`.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import records
from ..core.content import Arrays
from ..core.errors import InputError, listing, named
from ..core.variable import Variable, name_key

Converter = Callable[[NDArray], Any]
"""A function that turns a NumPy array into an array of the same build of VTK as the dataset."""


class ArrayKey(NamedTuple):
    """The name of one of a dataset's arrays, and whether it is cell data or point data."""

    name: str
    on_cells: bool


def is_a(thing: Any, *classes: str) -> bool:
    """Return whether `thing` is an instance of one of the named VTK classes."""
    return hasattr(thing, "IsA") and any(thing.IsA(name) for name in classes)


def require_dataset(thing: Any, role: str) -> None:
    """Raise an InputError unless `thing` is a VTK dataset. `role` is what the message calls it."""
    if not is_a(thing, "vtkDataSet"):
        advice = " Read the file with gw.read first." if isinstance(thing, str) or hasattr(thing, "suffix") else ""
        advice = " Turn it into one with gw.read." if hasattr(thing, "coords") else advice  # of xarray
        raise InputError(f"{role} must be a PyVista or VTK dataset, not a {type(thing).__name__}.{advice}")


def attributes(dataset: Any, on_cells: bool) -> Any:
    """Return the dataset's cell data or its point data."""
    return dataset.GetCellData() if on_cells else dataset.GetPointData()


def names_in(fields: Any) -> list[str]:
    """Return the names of the arrays in cell, point, row or field data, without VTK's internal ones."""
    names = (fields.GetArrayName(number) for number in range(fields.GetNumberOfArrays()))
    return [name for name in names if name and not name.startswith(("vtkGhost", "vtkOriginal", "vtkValidPoint"))]


def active_in(fields: Any) -> str | None:
    """Return the name of the active scalars, or None."""
    scalars = fields.GetScalars()
    return None if scalars is None else scalars.GetName()


def to_numpy(array: Any) -> NDArray:
    """Return a VTK array as a read-only NumPy array, which shares its memory where that is possible."""
    count = array.GetNumberOfValues()
    width = array.GetNumberOfComponents()
    if array.IsA("vtkStringArray"):
        values = np.array([array.GetValue(number) for number in range(count)], str)
    elif array.IsA("vtkVariantArray"):
        values = np.array([array.GetValue(number).ToString() for number in range(count)], str)
    elif array.IsA("vtkBitArray") or not count:
        values = np.array([array.GetValue(number) for number in range(count)], np.uint8)
    else:
        if not array.HasStandardMemoryLayout():  # such as the offsets of cells that are all of one size
            computed = array
            array = array.CreateDataArray(array.GetDataType())
            array.DeepCopy(computed)
        values = np.asarray(memoryview(array))
        values = (values.view(np.int8) if values.dtype.kind == "S" else values).reshape(-1)
    values.flags.writeable = False
    return values.reshape(-1, width) if width > 1 else values


def read_array(dataset: Any, choice: ArrayKey) -> NDArray:
    """Return an array as it is stored, without applying its legend or no-data code."""
    return to_numpy(attributes(dataset, choice.on_cells).GetAbstractArray(choice.name))


def read_records(dataset: Any) -> dict[str, records.Record]:
    """Return GeoWave's records, which are kept as text in the dataset's field data, by key."""
    fields = dataset.GetFieldData()
    kinds = records.ENSEMBLE, records.LEGEND, records.SUMMARY, records.CAP, records.SOURCE
    keys = [key for key in names_in(fields) if key.startswith(kinds)]
    return {key: records.decode(key, "".join(map(str, to_numpy(fields.GetAbstractArray(key))))) for key in keys}


def read_variable(dataset: Any, choice: ArrayKey, known: Mapping[str, records.Record] | None = None) -> Variable:
    """Read an array, and apply the rock names and no-data code of its record.

    `known` holds the dataset's records, if the caller has already read them.
    """
    values = read_array(dataset, choice)
    record = records.record_of(choice.name, read_records(dataset) if known is None else known)
    if record is None:
        return Variable.of(choice.name, values)
    categories = records.categories_in(record)
    return Variable.of(
        choice.name, values, categories.names if categories else None, record["nodata"], categories is not None
    )


def choose_array(
    dataset: Any, name: str | None, role: str, option: str, like: str | None = None, cells_first: bool = True
) -> ArrayKey:
    """Choose a cell or point array of a dataset, by the order of preference of `choose_name`."""
    sides = (cells_first, not cells_first)
    candidates = [ArrayKey(array, side) for side in sides for array in names_in(attributes(dataset, side))]
    active = [choice for choice in candidates if choice.name == active_in(attributes(dataset, choice.on_cells))]
    names = {choice.name: choice for choice in reversed(candidates)}
    chosen = choose_name(
        [choice.name for choice in candidates], name, role, option, like, active[0].name if active else None
    )
    return names[chosen]


def choose_name(
    names: list[str], name: str | None, role: str, option: str, like: str | None, active: str | None
) -> str:
    """Return `name` if it is given, else the name that matches `like`, else the active or the only name.

    An InputError is raised if that settles nothing. Its message calls the dataset `role`, and advises using `option`.
    """
    if not names:
        raise InputError(f"{role} has no arrays. It needs one with rock types or values.")
    if name is not None:
        if name not in names:
            raise InputError(f"{role} has no array {name!r}. It has {listing(names)}.")
        return name
    matches = [candidate for candidate in names if like is not None and name_key(candidate) == name_key(like)]
    if like in names or matches:
        return str(like) if like in names else matches[0]
    if len(set(names)) == 1 or active is not None:
        return active or names[0]
    raise InputError(f"{role} has several arrays: {listing(names)}. Choose one with " + named(option) + ".")


def attach(dataset: Any, content: Arrays, convert: Converter) -> None:
    """Put arrays and records on a dataset.

    Arrays of the same names are replaced and never written into, because a shallow copy of the dataset may share them.
    """
    fields = attributes(dataset, content.on_cells)
    for name in content.replaces:
        (dataset.GetFieldData() if name.startswith(records.SUMMARY) else fields).RemoveArray(name)
    for name in (*content.replaces, *content.arrays):
        dataset.GetFieldData().RemoveArray(records.LEGEND + name)
    add_arrays(fields, content.arrays, convert)
    add_arrays(
        dataset.GetFieldData(),
        {key: np.array([records.encode(record)]) for key, record in content.records.items()},
        convert,
    )
    if content.active is not None and fields.GetArray(content.active) is not None:
        fields.SetActiveScalars(content.active)


def add_arrays(fields: Any, arrays: Mapping[str, NDArray], convert: Converter) -> None:
    """Add arrays to cell, point, row or field data. Text is stored as UTF-8."""
    for name, values in arrays.items():
        array = convert(np.char.encode(values, "utf-8") if values.dtype.kind == "U" else np.ascontiguousarray(values))
        array.SetName(name)
        fields.AddArray(array)
