"""The options that are particular to one Gaussian simulator, or to a few."""

from dataclasses import dataclass

from ..core.errors import InputError, named
from ..core.option_types import Choice, Integer, Vector
from ..core.options import Options, option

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
