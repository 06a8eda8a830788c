"""The options of the example data."""

from dataclasses import dataclass

from ..core.option_types import Flag, Integer, Size
from ..core.options import Options, option


@dataclass(frozen=True)
class ExampleOptions(Options):
    """What every generator takes."""

    seed: int = option(0, Integer(0), "Another seed gives another draw of the same geology.")


@dataclass(frozen=True)
class AnalogueOptions(ExampleOptions):
    """What the Olympic Dam analogue takes."""

    copper: bool = option(False, Flag(), "Add synthetic copper grades in percent, as cu, to the holes and the truth.")
    geophysics: bool = option(
        False, Flag(), "Add a blurred and noisy density in t/m3, as inverted_density, to the grid and the image."
    )


@dataclass(frozen=True)
class ChannelOptions(ExampleOptions):
    """What the 2D channels take."""

    shape: tuple[int, ...] = option((250, 250), Size(4096, fewest=2), "Cells along x and y.")


@dataclass(frozen=True)
class ReservoirOptions(ExampleOptions):
    """What the reservoir takes."""

    shape: tuple[int, ...] = option((130, 100, 30), Size(1024, fewest=2), "Cells along x, y and, in 3D, z.")
