"""Filling empty datasets from plain arrays."""

from typing import Any

from ..core.content import RegularGrid
from .arrays import Converter, attach


def fill_image(image: Any, grid: RegularGrid, convert: Converter) -> None:
    """Give an empty image the grid's geometry and arrays."""
    image.SetDimensions(*(cells + 1 for cells in grid.shape))
    image.SetSpacing(*grid.spacing)
    image.SetOrigin(*grid.origin)
    image.SetDirectionMatrix(*grid.direction.ravel().tolist())
    attach(image, grid.content, convert)
