"""Reading the surfaces and solids that a user gives as the paths of their files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeGuard

from ...core.content import LAYER_ARRAY
from ...core.files import PathLike
from ...domains.steps.flagging import by_name
from .reading import read

WIREFRAME_ENDINGS = ".stl", ".obj", ".ply", ".dxf", ".vtp", ".vtk"


def opened(given: object) -> Any:
    """Replace the paths in an argument by the datasets read from them. Files that no mapping names take their stems."""
    if _is_path(given):
        return {Path(given).stem: read(given)}
    if isinstance(given, list | tuple) and given and all(map(_is_path, given)):
        stems = [Path(path).stem for path in given]
        return by_name(stems, [read(path) for path in given])
    if isinstance(given, list | tuple):
        return [read(item) if _is_path(item) else item for item in given]
    if isinstance(given, Mapping):
        return {name: _read_all(group) for name, group in given.items()}
    return given


def _is_path(given: object) -> TypeGuard[PathLike]:
    return isinstance(given, str | os.PathLike)


def _read_all(group: object) -> object:
    """Read one entry of a mapping, which may be a file or a list with files in it."""
    if isinstance(group, list | tuple):
        return [read(item) if _is_file(item) else item for item in group]
    return read(group) if _is_path(group) else group


def _is_file(item: object) -> bool:
    """Text in a list may be a table's column, so it is a file only if it looks like a wireframe's."""
    if isinstance(item, str):
        return Path(item).suffix.lower() in WIREFRAME_ENDINGS
    return isinstance(item, os.PathLike)


def opened_with_names(given: object) -> object:
    """Read solids that stand for rock types, as `opened` does. If a single file has several layers, they name them."""
    solids = opened(given)
    if _is_path(given):
        (dataset,) = solids.values()
        layers = set(dataset.cell_data.get(LAYER_ARRAY, ()))
        if len(layers) > 1:
            return dataset
    return solids
