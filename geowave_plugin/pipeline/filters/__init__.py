"""VTK filters, sources, a reader and a writer. They need `vtkmodules` alone.

ParaView gets a proxy for every class listed here.
"""

from .files import GslibWriter, Reader
from .simulators import WavesimFilter
from .sources import ChannelsSource, GridSource, OlympicDamAnalogueSource
from .stepping import RealisationsFilter
from .transforms import FromIndicatorsFilter, IndicatorsFilter, SummariseFilter, TonnageFilter

__all__ = [
    "ChannelsSource",
    "FromIndicatorsFilter",
    "GridSource",
    "GslibWriter",
    "IndicatorsFilter",
    "OlympicDamAnalogueSource",
    "Reader",
    "RealisationsFilter",
    "SummariseFilter",
    "TonnageFilter",
    "WavesimFilter",
]
