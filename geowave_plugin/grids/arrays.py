"""Reading and attaching a dataset's arrays.

Datasets are used through their methods alone, never through their classes, because PyVista may run on
a fork of VTK whose objects are not those of `vtkmodules`.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeGuard

import numpy as np
from numpy.typing import NDArray
from vtkmodules.vtkCommonCore import vtkAbstractArray
from vtkmodules.vtkCommonDataModel import vtkDataSetAttributes, vtkFieldData

from ..core import records
from ..core.content import Arrays
from ..core.errors import InputError, listing, named
from ..core.variable import Variable, name_key
from .types import Dataset

Converter = Callable[[NDArray], vtkAbstractArray]
"""A function that turns a NumPy array into an array of the same build of VTK as the dataset."""


class ArrayKey(NamedTuple):
    """The name of one of a dataset's arrays, and whether it is cell data or point data."""

    name: str
    on_cells: bool


def is_a(thing: object, *classes: str) -> TypeGuard[Dataset]:
    """Return whether `thing` is an instance of one of the named VTK classes."""
    return hasattr(thing, "IsA") and any(thing.IsA(name) for name in classes)


def require_dataset(thing: object, role: str) -> None:
    """Raise an InputError unless `thing` is a VTK dataset. `role` is what the message calls it."""
    if is_a(thing, "vtkDataSet"):
        return
    message = f"{role} must be a PyVista or VTK dataset, not a {type(thing).__name__}."
    if hasattr(thing, "coords"):  # of xarray
        message += " Turn it into one with gw.read."
    elif isinstance(thing, str) or hasattr(thing, "suffix"):
        message += " Read the file with gw.read first."
    raise InputError(message)


def attributes(dataset: Dataset, on_cells: bool) -> vtkDataSetAttributes:
    """Return the dataset's cell data or its point data."""
    return dataset.GetCellData() if on_cells else dataset.GetPointData()


def names_in(fields: vtkFieldData) -> list[str]:
    """Return the names of the arrays in cell, point, row or field data, without VTK's internal ones."""
    names = (fields.GetArrayName(number) for number in range(fields.GetNumberOfArrays()))
    return [name for name in names if name and not name.startswith(("vtkGhost", "vtkOriginal", "vtkValidPoint"))]


def active_in(fields: vtkDataSetAttributes) -> str | None:
    """Return the name of the active scalars, or None."""
    scalars = fields.GetScalars()
    return None if scalars is None else scalars.GetName()


def to_numpy(array: vtkAbstractArray) -> NDArray:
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
        values = np.asarray(memoryview(array)).reshape(-1)
        if values.dtype.kind == "S":  # VTK's char is a number
            values = values.view(np.int8)
    values.flags.writeable = False
    return values.reshape(-1, width) if width > 1 else values


def read_array(dataset: Dataset, choice: ArrayKey) -> NDArray:
    """Return an array as it is stored, without applying its legend or no-data code."""
    return to_numpy(attributes(dataset, choice.on_cells).GetAbstractArray(choice.name))


def read_records(dataset: Dataset) -> dict[str, records.Record]:
    """Return GeoWave's records, which are kept as text in the dataset's field data, by key."""
    fields = dataset.GetFieldData()
    prefixes = (records.ENSEMBLE, records.LEGEND, records.SUMMARY, records.CAP, records.SOURCE)
    by_key = {}
    for key in names_in(fields):
        if key.startswith(prefixes):
            strings = to_numpy(fields.GetAbstractArray(key))
            by_key[key] = records.decode(key, "".join(map(str, strings)))
    return by_key


def read_variable(dataset: Dataset, choice: ArrayKey, known: Mapping[str, records.Record] | None = None) -> Variable:
    """Read an array, and apply the rock names and no-data code of its record.

    `known` holds the dataset's records, if the caller has already read them.
    """
    values = read_array(dataset, choice)
    record = records.record_of(choice.name, read_records(dataset) if known is None else known)
    if record is None:
        return Variable.of(choice.name, values)
    categories = records.categories_in(record)
    names = categories.names if categories else None
    return Variable.of(choice.name, values, names, record["nodata"], categorical=categories is not None)


def choose_array(
    dataset: Dataset, name: str | None, role: str, option: str, like: str | None = None, cells_first: bool = True
) -> ArrayKey:
    """Choose a cell or point array of a dataset, by the order of preference of `choose_name`."""
    candidates = []
    active = None
    for on_cells in (cells_first, not cells_first):
        fields = attributes(dataset, on_cells)
        for array in names_in(fields):
            candidates.append(ArrayKey(array, on_cells))
            if active is None and array == active_in(fields):
                active = array
    names = [candidate.name for candidate in candidates]
    chosen = choose_name(names, name, role, option, like, active)
    return candidates[names.index(chosen)]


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
    match = matching_name(names, like)
    if match is not None:
        return match
    if len(set(names)) == 1 or active is not None:
        return active or names[0]
    raise InputError(f"{role} has several arrays: {listing(names)}. Choose one with " + named(option) + ".")


def matching_name(names: list[str], like: str | None) -> str | None:
    """Return `like` if it is among the names, else the first that differs from it only in case, else None."""
    if like is None:
        return None
    if like in names:
        return str(like)
    return next((name for name in names if name_key(name) == name_key(like)), None)


def attach(dataset: Dataset, content: Arrays, convert: Converter) -> None:
    """Put arrays and records on a dataset.

    Arrays of the same names are replaced and never written into, because a shallow copy of the dataset may share them.
    """
    fields = attributes(dataset, content.on_cells)
    field_data = dataset.GetFieldData()
    for name in content.replaces:
        holder = field_data if name.startswith(records.SUMMARY) else fields
        holder.RemoveArray(name)
    for name in (*content.replaces, *content.arrays):
        field_data.RemoveArray(records.LEGEND + name)
    add_arrays(fields, content.arrays, convert)
    texts = {key: np.array([records.encode(record)]) for key, record in content.records.items()}
    add_arrays(field_data, texts, convert)
    if content.active is not None and fields.GetArray(content.active) is not None:
        fields.SetActiveScalars(content.active)


def add_arrays(fields: vtkFieldData, arrays: Mapping[str, NDArray], convert: Converter) -> None:
    """Add arrays to cell, point, row or field data. Text is stored as UTF-8."""
    for name, values in arrays.items():
        stored = np.char.encode(values, "utf-8") if values.dtype.kind == "U" else np.ascontiguousarray(values)
        array = convert(stored)
        array.SetName(name)
        fields.AddArray(array)
