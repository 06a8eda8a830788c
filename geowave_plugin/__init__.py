"""Wavelet-based geostatistical simulation for PyVista, VTK and ParaView.

This file lists the public API. Each name is imported on first use, so importing the package is quick
and works in ParaView, which has no PyVista.
"""

import importlib
import sys
from typing import TYPE_CHECKING, Any

from .core import __version__
from .core.errors import DataWarning, InputError
from .former_modules import FormerModules

if TYPE_CHECKING:
    from . import datasets as datasets, filters as filters
    from .domains.api import domain as domain, flag as flag, grid_around as grid_around
    from .drillholes.api import cap as cap, composite as composite, contacts as contacts, recode as recode
    from .files.api.reading import inspect as inspect, read as read, read_drillholes as read_drillholes
    from .files.api.writing import write as write
    from .gaussian.api.classical import fftsim as fftsim, krige as krige, lusim as lusim, sgsim as sgsim, tbsim as tbsim
    from .gaussian.api.figures import check_bigaussian as check_bigaussian, plot_variogram as plot_variogram
    from .gaussian.api.grades_by_rock import grades_by_rock as grades_by_rock
    from .gaussian.api.pgsim import pgsim as pgsim
    from .gaussian.api.variography import (
        decluster as decluster,
        experimental_variogram as experimental_variogram,
        fit_variogram as fit_variogram,
        normal_scores as normal_scores,
        variogram_surface as variogram_surface,
    )
    from .gaussian.api.wavelet import db2sim as db2sim, dwsim as dwsim, hsim as hsim, pwsim as pwsim
    from .gaussian.normal_score import NormalScore as NormalScore
    from .gaussian.variogram import (
        Exponential as Exponential,
        Gaussian as Gaussian,
        Power as Power,
        Spherical as Spherical,
        Variogram as Variogram,
    )
    from .gaussian.variography.experimental import ExperimentalVariogram as ExperimentalVariogram
    from .grids.api import (
        category_names as category_names,
        grid as grid,
        name_categories as name_categories,
        realisation as realisation,
        realisations as realisations,
        record as record,
    )
    from .patterns.api import (
        filtersim as filtersim,
        learn_patterns as learn_patterns,
        read_patterns as read_patterns,
        wavesim as wavesim,
    )
    from .patterns.figures import (
        plot_entropy as plot_entropy,
        plot_members as plot_members,
        plot_prototypes as plot_prototypes,
    )
    from .patterns.library import PatternLibrary as PatternLibrary
    from .reports.report import Report as Report
    from .resources.api import (
        classify as classify,
        reblock as reblock,
        statement as statement,
        summarise as summarise,
        swath as swath,
        tonnage as tonnage,
    )
    from .resources.figures import plot_tonnage as plot_tonnage
    from .transforms.api import from_indicators as from_indicators, indicators as indicators
    from .validation.api import cross_validate as cross_validate, validate as validate
    from .viewer.api import view as view
    from .viewer.sheets import plot_sections as plot_sections

_PUBLIC = {
    "reports.report": ["Report"],
    "gaussian.variogram": ["Exponential", "Gaussian", "Power", "Spherical", "Variogram"],
    "gaussian.variography.experimental": ["ExperimentalVariogram"],
    "gaussian.normal_score": ["NormalScore"],
    "gaussian.api.wavelet": ["db2sim", "dwsim", "hsim", "pwsim"],
    "gaussian.api.classical": ["fftsim", "krige", "lusim", "sgsim", "tbsim"],
    "gaussian.api.variography": [
        "decluster",
        "experimental_variogram",
        "fit_variogram",
        "normal_scores",
        "variogram_surface",
    ],
    "gaussian.api.figures": ["check_bigaussian", "plot_variogram"],
    "patterns.library": ["PatternLibrary"],
    "drillholes.api": ["cap", "composite", "contacts", "recode"],
    "resources.api": ["classify", "reblock", "statement", "summarise", "swath", "tonnage"],
    "validation.api": ["cross_validate", "validate"],
    "patterns.figures": ["plot_entropy", "plot_members", "plot_prototypes"],
    "viewer.api": ["view"],
    "viewer.sheets": ["plot_sections"],
    "files.api.reading": ["inspect", "read", "read_drillholes"],
    "files.api.writing": ["write"],
    "domains.api": ["domain", "flag", "grid_around"],
    "gaussian.api.pgsim": ["pgsim"],
    "gaussian.api.grades_by_rock": ["grades_by_rock"],
    "grids.api": ["category_names", "grid", "name_categories", "realisation", "realisations", "record"],
    "patterns.api": ["filtersim", "learn_patterns", "read_patterns", "wavesim"],
    "resources.figures": ["plot_tonnage"],
    "transforms.api": ["from_indicators", "indicators"],
}
_MODULES = ("datasets", "filters")
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}

__all__ = ["DataWarning", "InputError", "__version__", "datasets", "filters"]
__all__ += list(_HOMES)

sys.meta_path.append(FormerModules())


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return sorted(__all__)
