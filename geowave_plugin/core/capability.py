"""Declaring a capability once: its inputs, its options, the step that does the work, and what that step gives.

Each subject declares its own in `capabilities.py`. The public function, the accessor's method, the VTK filter, the
ParaView panel and the command all read that declaration. `geowave --help` reads it too, so a declaration imports
neither numba, scipy nor VTK, and names its step as text.
"""

import pkgutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple

from .content import GRIDS
from .options import Option, Options
from .progress import Progress

ANY_DATASET = ("vtkDataSet",)
DATASET_OR_TABLE = ("vtkDataSet", "vtkTable")
SURFACE_FORMS = "a wireframe, drillholes for their collars, or points"


class Holds(Enum):
    """What an input holds. It decides which flags the shell offers for it, and how its file is read."""

    GRID = auto()  # a block model, from a file or from its sizes
    RESULT = auto()  # a grid with realisations
    DATASET = auto()  # samples, drillholes or anything else that one file holds
    HARD_DATA = auto()  # the same, or else the tables of a drillhole database
    TRAINING_IMAGE = auto()  # or a saved library of its patterns
    MASK = auto()  # which a filter takes as the name of one of the grid's arrays, and not on a port
    SURFACE = auto()
    SOLIDS = auto()
    NAMED_SOLIDS = auto()  # solids whose names are rock types


class Gives(Enum):
    """What a step returns. It decides a filter's output, and what a command saves."""

    ARRAYS = auto()  # `Arrays`, which are added to a copy of the first input
    REALISATIONS = auto()  # the same, for a filled grid. A filter hides the cells that have no value.
    SAMPLES = auto()  # a `PointSet`
    GRID = auto()  # a `RegularGrid`
    REPORT = auto()  # a `Report`, or a table that can be printed and saved like one
    LIBRARY = auto()  # a `PatternLibrary`


class Input(NamedTuple):
    """A dataset that a capability takes."""

    name: str  # the argument in Python, and the flag in the shell
    label: str  # the property in ParaView
    holds: Holds
    help: str
    types: tuple[str, ...] = ANY_DATASET  # the VTK classes that ParaView lets a user connect
    optional: bool = False
    repeatable: bool = False  # the step then gets a list


GRID = Input("grid", "Input", Holds.GRID, "The block model to fill.", GRIDS)
RESULT = Input("result", "Input", Holds.RESULT, "A grid with realisations.", GRIDS)
HOLES = Input("data", "Input", Holds.DATASET, "Drillhole intervals or points.")
HARD_DATA = Input(
    "data",
    "HardData",
    Holds.HARD_DATA,
    "Points, drillhole intervals, a table with coordinates, or a partly filled grid.",
    DATASET_OR_TABLE,
    optional=True,
)
REQUIRED_DATA = HARD_DATA._replace(optional=False)
MASK = Input("mask", "Mask", Holds.MASK, "The cells to fill. By default all are.", optional=True)


@dataclass(frozen=True)
class Capability:
    """A simulator, or any other step of a study.

    The step is called with its inputs, then with one object for each group of options, both in the declared order, and
    last with a `Progress` if it reports one.
    """

    name: str  # of the public function
    summary: str  # for the command's help and the filter's
    step: str  # "module:function" within this package. It is imported on first use.
    inputs: tuple[Input, ...]
    options: tuple[type[Options], ...]
    gives: Gives
    examples: tuple[str, ...]  # of the command, without its name
    reports_progress: bool = False
    fixed: Mapping[str, object] = field(default_factory=dict)  # further arguments of the step, which users do not set

    @property
    def declared(self) -> list[Option]:
        """The options of all the groups."""
        return [option for group in self.options for option in group.declared()]

    def run(self, arguments: Mapping[str, Any], progress: Progress, **further: object) -> Any:
        """Check the options, and take the step. An option that `arguments` lacks has its default, and an input None."""
        inputs = [arguments.get(each.name) for each in self.inputs]
        options = [group.among(arguments) for group in self.options]
        reporting = [progress] if self.reports_progress else []
        step = pkgutil.resolve_name(f"geowave_plugin.{self.step}")
        return step(*inputs, *options, *reporting, **self.fixed, **further)
