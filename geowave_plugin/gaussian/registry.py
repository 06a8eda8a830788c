"""The register of the Gaussian simulators, with the options that are particular to each.

The command, the VTK filter, the ParaView panel and the accessor's method of a simulator all follow from its entry in
`SIMULATORS`. The command line reads this module for `--help`, so it must not import numba or scipy.
"""

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from ..core.errors import InputError, named
from ..core.option_types import Choice, Integer, Vector
from ..core.options import Options, option
from ..core.progress import Progress

if TYPE_CHECKING:
    from .problem import Field, Problem

KRIGING_KINDS = Choice(("simple", "ordinary"))


@dataclass(frozen=True)
class NoOptions(Options):
    """The options of a simulator that takes only the shared ones."""


@dataclass(frozen=True)
class WaveletOptions(Options):
    """The options of dwsim."""

    variant: str = option(
        "refined",
        Choice(("refined", "published")),
        "Refined is the more accurate. Published follows Tran (2003) step for step.",
        advanced=True,
        heading="Method",
    )
    wavelet: str = option(
        "haar", Choice(("haar", "db2")), "The basis. Haar is faster, and as good.", advanced=True, heading="Method"
    )


@dataclass(frozen=True)
class ResidualOptions(Options):
    """The options of a method that is made conditional by kriging."""

    neighbours: int | None = option(
        None,
        Integer(1),
        "The nearest data from which each cell's residual is kriged. By default all of up to 5,000, else 32.",
        advanced=True,
        heading="Method",
    )


@dataclass(frozen=True)
class PwsimOptions(ResidualOptions, WaveletOptions):
    """The options of pwsim."""

    scale: int | None = option(
        None,
        Integer(0, 30),
        "The starting scale: blocks of 2^scale cells are drawn at once. By default it follows from the grid.",
        advanced=True,
        heading="Method",
    )


@dataclass(frozen=True)
class BandOptions(ResidualOptions):
    """The options of tbsim."""

    lines: int = option(500, Integer(1, 100_000), "Lines for each structure. Too few show as streaks.")


@dataclass(frozen=True)
class Db2simOptions(ResidualOptions):
    """The options of db2sim."""

    guide: str = option(
        "estimates",
        Choice(("estimates", "scores")),
        "What stands in for unknown cells: the ordinary kriging estimates (the thesis), or their normal scores "
        "(the 2001 paper).",
    )


@dataclass(frozen=True)
class SequentialOptions(Options):
    """The options of sgsim."""

    neighbours: int = option(
        24, Integer(1, 256), "The data and simulated cells that each cell is kriged from.", heading="Method"
    )
    kind: str = option("simple", KRIGING_KINDS, "The kind of kriging. Ordinary inflates the variance.", advanced=True)
    levels: int | None = option(
        None,
        Integer(0, 20),
        "Coarser grids that are simulated first, each with twice the spacing. By default they follow from the grid.",
        advanced=True,
        heading="Method",
    )
    search: tuple[float, ...] | None = option(
        None,
        Vector(None, positive=True),
        "The search radii (major, minor, vertical). By default it goes as far as the variogram.",
        advanced=True,
    )
    search_angles: tuple[float, ...] = option(
        (0.0, 0.0, 0.0), Vector(0.0, spread=False), "The search's azimuth, dip and tilt.", advanced=True
    )
    per_octant: int | None = option(
        None, Integer(1, 256), "The most neighbours from one octant. By default there is no limit.", advanced=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.search is None and any(self.search_angles):
            raise InputError(named("search_angles") + " was given without the radii in search.")


class Registration(NamedTuple):
    """What the rest of the package needs to know of a simulator."""

    function: str  # "module:function" within this package, which prepares the simulator. It is imported on first use.
    summary: str  # one sentence, for the command's help and the filter's
    options: type[Options] = NoOptions
    bytes_per_cell: int = 100  # a generous estimate of one thread's working memory, for the check before a run
    any_cells: bool = False  # whether the cells may differ in size and direction
    single_level: bool = False  # whether it is one of the thesis's window methods, which simulate only sections
    several_models: bool = True  # whether preparing is cheap enough to repeat for other variograms

    def prepare(self, problem: "Problem", options: Options, progress: Progress) -> "Field":
        """Do the work that all realisations share."""
        module, function = self.function.split(":")
        return getattr(importlib.import_module(f".{module}", __package__), function)(problem, options, progress)


SIMULATORS = {
    "dwsim": Registration(
        "methods:prepare_dwsim",
        "Simulate values from a variogram, scale by scale. It is the fastest, and the one to start with.",
        WaveletOptions,
        bytes_per_cell=30,
    ),
    "pwsim": Registration(
        "methods:prepare_pwsim",
        "Simulate values scale by scale, and then krige what they miss at the data.",
        PwsimOptions,
        bytes_per_cell=40,
    ),
    "fftsim": Registration("methods:prepare_fftsim", "Simulate values by circulant embedding.", ResidualOptions),
    "tbsim": Registration(
        "methods:prepare_tbsim",
        "Simulate values by turning bands, on cells of any shape.",
        BandOptions,
        bytes_per_cell=150,
        any_cells=True,
    ),
    "sgsim": Registration(
        "classical.sequential:prepare", "Simulate values cell by cell, as GSLIB's sgsim does.", SequentialOptions
    ),
    "lusim": Registration(
        "methods:prepare_lusim",
        "Simulate values exactly, on a small grid.",
        bytes_per_cell=30,
        any_cells=True,
        several_models=False,
    ),
    "hsim": Registration(
        "methods:prepare_hsim",
        "Simulate a section with Haar windows, as published. It is for comparison.",
        bytes_per_cell=50,
        single_level=True,
    ),
    "db2sim": Registration(
        "methods:prepare_db2sim",
        "Simulate a section with Db2 windows that kriging guides, as published. It is for comparison.",
        Db2simOptions,
        bytes_per_cell=50,
        single_level=True,
    ),
}
