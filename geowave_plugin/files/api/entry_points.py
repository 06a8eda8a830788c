"""The entry points that `pv.read` and a dataset's `save` call.

Their user may not know that GeoWave is installed, so errors and warnings name it.
"""

import contextlib
import re
import warnings
from collections.abc import Iterator
from typing import Any

import pyvista as pv

from ...core.errors import DataWarning, InputError
from ...core.files import PathLike
from . import reading, writing

_URL = re.compile(r"[a-z][a-z0-9+.-]+://", re.IGNORECASE)


def read(path: PathLike, **options: Any) -> pv.DataSet:
    """Read a file for `pv.read`. A URL is handed back, so that PyVista downloads the file first."""
    if isinstance(path, str) and _URL.match(path):
        raise pv.LocalFileRequiredError
    with _naming_geowave():
        return reading.read(path, **options)


def save(dataset: pv.DataSet, path: PathLike, /, **options: Any) -> None:
    """Call `write` for a dataset's `save`, whose arguments come in the other order."""
    with _naming_geowave():
        writing.write(path, dataset, **options)


@contextlib.contextmanager
def _naming_geowave() -> Iterator[None]:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            yield
    except InputError as error:
        raise InputError(f"GeoWave, which handles this ending for PyVista: {error}") from None
    finally:
        for warning in caught:
            prefix = "GeoWave: " if warning.category is DataWarning else ""
            warnings.warn(prefix + str(warning.message), warning.category, stacklevel=5)
