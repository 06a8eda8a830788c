"""Reading NumPy's .npy files as grids."""

import contextlib
import math
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.content import RegularGrid
from ..core.errors import InputError, argument, by
from ..core.files import parsing
from ..core.geometry import as_shape
from ..core.records import member_name
from ..tables.legends import encode_names, grid_content

START = b"\x93NUMPY"
LIBRARY = "geowave_patterns"  # the array that marks an archive as a pattern library


def is_library(file: Path) -> bool:
    """Return whether a file is a saved pattern library."""
    with contextlib.suppress(OSError), file.open("rb") as opened:
        start = opened.read(64)
        return start.startswith(b"PK") and LIBRARY.encode() in start
    return False


def read_npy(path: Path, shape: tuple[int, ...] | None) -> RegularGrid:
    """Read an array of shape (x, y), (x, y, z) or (n, x, y, z), or a flat one with x fastest and a given shape."""
    with parsing("a numpy array without Python objects"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about old headers
        array = np.load(path, "r", allow_pickle=False)
    if array.dtype.kind not in "biufU" or not array.size or not array.itemsize:
        raise InputError(f"It holds {array.size:,} of {array.dtype}, and must hold real numbers or rock names.")
    if array.ndim == 1 and shape is not None:
        if array.size != math.prod(shape):
            raise InputError(f"It has {array.size:,} values, and {by(shape)} cells take {math.prod(shape):,}.")
        array = array.reshape(shape, order="F")
    if array.ndim not in (2, 3, 4):
        raise InputError(
            f"Its shape is {array.shape}, and must be (x, y), (x, y, z) or (n, x, y, z). If it is flat, pass "
            + argument("shape")
            + "."
        )
    memory.require(array.size * (array.itemsize + 8), "Reading it", "Save fewer realisations in one file.")
    if array.ndim == 4:
        arrays = {member_name("value", index): member for index, member in enumerate(array)}
    else:
        arrays = {"value": array}
    with parsing("valid text"):
        numbers, legends = encode_names({name: _flat(values) for name, values in arrays.items()})
        content = grid_content(numbers, legends)
    return RegularGrid(as_shape((*array.shape[-3:], 1)[:3]), content=content)


def _flat(array: NDArray) -> NDArray:
    """Return a flat copy with x fastest, in a type and a byte order that VTK can hold."""
    if array.dtype.kind == "b":
        dtype: np.dtype = np.dtype(np.uint8)
    elif array.dtype.kind == "f" and array.itemsize != 4:
        dtype = np.dtype(np.float64)
    else:
        dtype = array.dtype.newbyteorder("=")
    return np.array(array, dtype, order="F").ravel(order="F")
