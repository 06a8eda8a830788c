"""`dataset.geowave`, which PyVista loads through its entry point on first use."""

import functools
from collections.abc import Callable
from typing import Any, Concatenate, ParamSpec, TypeVar

import pyvista as pv

from .domains import api as domains
from .drillholes import api as assays
from .gaussian.api import (
    classical,
    figures as variogram_figures,
    grades_by_rock as grades,
    pgsim,
    variography,
    wavelet as wavelets,
)
from .gaussian.registry import SIMULATORS
from .grids import api as grids
from .patterns import api as patterns
from .resources import api as resources
from .transforms import api as transforms
from .validation import api as assessing, api as cross_validation
from .viewer import api as view, sheets as section_sheets

Rest = ParamSpec("Rest")
Result = TypeVar("Result")


def _method(
    function: Callable[Concatenate[Any, Rest], Result],
) -> Callable[Concatenate["GeoWaveAccessor", Rest], Result]:
    """The function, with the accessor's dataset as its first argument."""

    @functools.wraps(function)
    def method(self: "GeoWaveAccessor", /, *args: Rest.args, **kwargs: Rest.kwargs) -> Result:
        return function(self._dataset, *args, **kwargs)

    return method


@pv.register_dataset_accessor("geowave", pv.DataSet)
class GeoWaveAccessor:
    """GeoWave's functions as methods: `grid.geowave.wavesim(image)` is `gw.wavesim(grid, image)`."""

    def __init__(self, dataset: pv.DataSet) -> None:
        self._dataset = dataset

    wavesim = _method(patterns.wavesim)
    filtersim = _method(patterns.filtersim)
    learn_patterns = _method(patterns.learn_patterns)
    pgsim = _method(pgsim.pgsim)
    recode = _method(assays.recode)
    grid_around = _method(domains.grid_around)
    domain = _method(domains.domain)
    flag = _method(domains.flag)
    krige = _method(classical.krige)
    grades_by_rock = _method(grades.grades_by_rock)
    decluster = _method(variography.decluster)
    experimental_variogram = _method(variography.experimental_variogram)
    fit_variogram = _method(variography.fit_variogram)
    normal_scores = _method(variography.normal_scores)
    variogram_surface = _method(variography.variogram_surface)
    check_bigaussian = _method(variogram_figures.check_bigaussian)
    indicators = _method(transforms.indicators)
    from_indicators = _method(transforms.from_indicators)
    realisation = _method(grids.realisation)
    realisations = _method(grids.realisations)
    summarise = _method(resources.summarise)
    tonnage = _method(resources.tonnage)
    composite = _method(assays.composite)
    cap = _method(assays.cap)
    contacts = _method(assays.contacts)
    reblock = _method(resources.reblock)
    classify = _method(resources.classify)
    swath = _method(resources.swath)
    statement = _method(resources.statement)
    validate = _method(assessing.validate)
    cross_validate = _method(cross_validation.cross_validate)
    plot_sections = _method(section_sheets.plot_sections)
    view = _method(view.view)
    record = _method(grids.record)
    name_categories = _method(grids.name_categories)
    category_names = _method(grids.category_names)


for _name in SIMULATORS:
    _function = getattr(wavelets, _name, None) or getattr(classical, _name, None)
    if _function:  # see tools/signatures.py
        setattr(GeoWaveAccessor, _name, _method(_function))
