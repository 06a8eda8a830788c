"""`dataset.geowave`, which PyVista loads through its entry point on first use."""

from collections.abc import Callable
from types import MethodType
from typing import Any

import pyvista as pv

import geowave_plugin as gw

from .capabilities import CAPABILITIES

# The public functions that take a dataset first, besides those of the declared capabilities.
_OTHER_METHODS = (
    "category_names",
    "check_bigaussian",
    "fit_variogram",
    "name_categories",
    "plot_sections",
    "realisation",
    "realisations",
    "record",
    "view",
)
_METHODS = (*CAPABILITIES, *_OTHER_METHODS)


@pv.register_dataset_accessor("geowave", pv.DataSet)
class GeoWaveAccessor:
    """GeoWave's functions as methods: `grid.geowave.wavesim(image)` is `gw.wavesim(grid, image)`."""

    def __init__(self, dataset: pv.DataSet) -> None:
        self._dataset = dataset

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if name not in _METHODS:
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return MethodType(getattr(gw, name), self._dataset)

    def __dir__(self) -> list[str]:
        return list(_METHODS)
