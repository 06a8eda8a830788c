"""The register of the Gaussian simulators. The options that are particular to each are in `method_options`.

The command, the VTK filter, the ParaView panel and the accessor's method of a simulator all follow from its entry in
`SIMULATORS`. The command line reads this module for `--help`, so it must not import numba or scipy.
"""

import pkgutil
from typing import TYPE_CHECKING, NamedTuple

from ..core.options import Options
from ..core.progress import Progress
from .method_options import (
    BandOptions,
    Db2simOptions,
    NoOptions,
    PwsimOptions,
    ResidualOptions,
    SequentialOptions,
    WaveletOptions,
)

if TYPE_CHECKING:
    from .problem import Field, Problem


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
        prepare = pkgutil.resolve_name(f"{__package__}.{self.function}")
        return prepare(problem, options, progress)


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
