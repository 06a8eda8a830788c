"""VTK filters, sources, readers and writers. They need `vtkmodules` alone.

ParaView gets a proxy for every class listed here.
"""

from typing import TYPE_CHECKING

from .files import DrillholesSource, GslibWriter, InspectSource, Reader, Writer
from .gaussian import SIMULATOR_FILTERS, GaussianFilter, GradesByRockFilter, KrigeFilter
from .judging import CrossValidateFilter, ValidateFilter
from .libraries import LearnPatternsFilter, PatternsSource
from .resources import (
    CapFilter,
    ClassifyFilter,
    CompositeFilter,
    ContactsFilter,
    ReblockFilter,
    StatementFilter,
    SwathFilter,
)
from .rocks import DomainFilter, FlagFilter, GridAroundFilter, PgsimFilter, RecodeFilter
from .sections import SectionFilter
from .simulators import FiltersimFilter, WavesimFilter
from .sources import ChannelsSource, GridSource, OlympicDamAnalogueSource, ReservoirSource
from .stepping import RealisationsFilter
from .stores import StoreSource
from .transforms import FromIndicatorsFilter, IndicatorsFilter, SummariseFilter, TonnageFilter
from .variography import DeclusterFilter, ExperimentalVariogramFilter, NormalScoresFilter, VariogramSurfaceFilter

__all__ = [
    "CapFilter",
    "ChannelsSource",
    "ClassifyFilter",
    "CompositeFilter",
    "ContactsFilter",
    "CrossValidateFilter",
    "DeclusterFilter",
    "DomainFilter",
    "DrillholesSource",
    "ExperimentalVariogramFilter",
    "FiltersimFilter",
    "FlagFilter",
    "FromIndicatorsFilter",
    "GradesByRockFilter",
    "GridAroundFilter",
    "GridSource",
    "GslibWriter",
    "IndicatorsFilter",
    "InspectSource",
    "KrigeFilter",
    "LearnPatternsFilter",
    "NormalScoresFilter",
    "OlympicDamAnalogueSource",
    "PatternsSource",
    "PgsimFilter",
    "Reader",
    "RealisationsFilter",
    "ReblockFilter",
    "RecodeFilter",
    "ReservoirSource",
    "SectionFilter",
    "StatementFilter",
    "StoreSource",
    "SummariseFilter",
    "SwathFilter",
    "TonnageFilter",
    "ValidateFilter",
    "VariogramSurfaceFilter",
    "WavesimFilter",
    "Writer",
]
__all__ += SIMULATOR_FILTERS
globals().update(SIMULATOR_FILTERS)

if TYPE_CHECKING:  # tells type checkers of the filters that come from the register

    def __getattr__(name: str) -> type[GaussianFilter]: ...
