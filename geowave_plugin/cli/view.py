"""`geowave view`."""

from pathlib import Path
from typing import Any

from ..pyvista.files import read
from ..pyvista.viewer.view import view


def run(file: Path, data: Path | None, shape: list[int] | None, screenshot: Path | None, **options: Any) -> None:
    """Open a file in the viewer, or save a picture of it."""
    holes = read(data) if data else None
    view(
        read(file, grid=True, shape=shape),
        data=holes,
        screenshot=screenshot,
        off_screen=True if screenshot else None,
        **options,
    )
