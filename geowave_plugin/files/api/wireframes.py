"""Reading the surfaces and solids that a user gives as the paths of their files."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.content import LAYER_ARRAY
from ...domains.steps.flagging import by_name
from .reading import read

WIREFRAME_ENDINGS = ".stl", ".obj", ".ply", ".dxf", ".vtp", ".vtk"


def opened(given: Any) -> Any:
    """Replace the paths in an argument by the datasets read from them. Files that no mapping names take their stems."""
    if _is_path(given):
        return {Path(given).stem: read(given)}
    if isinstance(given, list | tuple) and given and all(map(_is_path, given)):
        return by_name([Path(path).stem for path in given], [read(path) for path in given])
    if isinstance(given, list | tuple):
        return [read(item) if _is_path(item) else item for item in given]
    if isinstance(given, Mapping):
        return {name: _read_all(group) for name, group in given.items()}
    return given


def _is_path(given: Any) -> bool:
    return isinstance(given, str | os.PathLike)


def _read_all(group: Any) -> Any:
    if isinstance(group, list | tuple):
        return [read(item) if isinstance(item, os.PathLike) or _is_file(item) else item for item in group]
    return read(group) if _is_path(group) else group


def _is_file(item: Any) -> bool:
    """Text in a list may be a table's column, so it is a file only if it looks like a wireframe's."""
    return isinstance(item, str) and Path(item).suffix.lower() in WIREFRAME_ENDINGS


def opened_with_names(given: Any) -> Any:
    """Do the same for solids that stand for rock types. The layers of a single file name them, if it has several."""
    solids = opened(given)
    if _is_path(given):
        (dataset,) = solids.values()
        if len(set(dataset.cell_data.get(LAYER_ARRAY, ()))) > 1:
            return dataset
    return solids
