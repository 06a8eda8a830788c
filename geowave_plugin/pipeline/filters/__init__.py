"""VTK filters, sources, a reader and a writer. They need `vtkmodules` alone.

ParaView gets a proxy for every class listed here.
"""

from .files import GslibWriter, Reader
from .simulators import FiltersimFilter, WavesimFilter
from .sources import ChannelsSource, GridSource, OlympicDamAnalogueSource, ReservoirSource
from .stepping import RealisationsFilter
from .transforms import FromIndicatorsFilter, IndicatorsFilter, SummariseFilter, TonnageFilter

__all__ = [
    "ChannelsSource",
    "FiltersimFilter",
    "FromIndicatorsFilter",
    "GridSource",
    "GslibWriter",
    "IndicatorsFilter",
    "OlympicDamAnalogueSource",
    "Reader",
    "RealisationsFilter",
    "ReservoirSource",
    "SummariseFilter",
    "TonnageFilter",
    "WavesimFilter",
]
