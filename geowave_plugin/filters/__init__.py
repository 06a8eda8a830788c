"""VTK filters, sources, readers and writers. They need `vtkmodules` alone."""

from .domains import DomainFilter, FlagFilter, GridAroundFilter
from .drillholes import CapFilter, CompositeFilter, ContactsFilter, RecodeFilter
from .files import DrillholesSource, GslibWriter, InspectSource, Reader, Writer
from .gaussian import (
    Db2simFilter,
    DeclusterFilter,
    DwsimFilter,
    ExperimentalVariogramFilter,
    FftsimFilter,
    GradesByRockFilter,
    HsimFilter,
    KrigeFilter,
    LusimFilter,
    NormalScoresFilter,
    PgsimFilter,
    PwsimFilter,
    SgsimFilter,
    TbsimFilter,
    VariogramSurfaceFilter,
)
from .patterns import FiltersimFilter, LearnPatternsFilter, PatternsSource, WavesimFilter
from .realisations import RealisationsFilter
from .resources import ClassifyFilter, ReblockFilter, StatementFilter, SummariseFilter, SwathFilter, TonnageFilter
from .sections import SectionFilter
from .sources import ChannelsSource, GridSource, OlympicDamAnalogueSource, ReservoirSource
from .stores import StoreSource
from .transforms import FromIndicatorsFilter, IndicatorsFilter
from .validation import CrossValidateFilter, ValidateFilter

__all__ = [
    "CapFilter",
    "ChannelsSource",
    "ClassifyFilter",
    "CompositeFilter",
    "ContactsFilter",
    "CrossValidateFilter",
    "Db2simFilter",
    "DeclusterFilter",
    "DomainFilter",
    "DrillholesSource",
    "DwsimFilter",
    "ExperimentalVariogramFilter",
    "FftsimFilter",
    "FiltersimFilter",
    "FlagFilter",
    "FromIndicatorsFilter",
    "GradesByRockFilter",
    "GridAroundFilter",
    "GridSource",
    "GslibWriter",
    "HsimFilter",
    "IndicatorsFilter",
    "InspectSource",
    "KrigeFilter",
    "LearnPatternsFilter",
    "LusimFilter",
    "NormalScoresFilter",
    "OlympicDamAnalogueSource",
    "PatternsSource",
    "PgsimFilter",
    "PwsimFilter",
    "Reader",
    "RealisationsFilter",
    "ReblockFilter",
    "RecodeFilter",
    "ReservoirSource",
    "SectionFilter",
    "SgsimFilter",
    "StatementFilter",
    "StoreSource",
    "SummariseFilter",
    "SwathFilter",
    "TbsimFilter",
    "TonnageFilter",
    "ValidateFilter",
    "VariogramSurfaceFilter",
    "WavesimFilter",
    "Writer",
]
