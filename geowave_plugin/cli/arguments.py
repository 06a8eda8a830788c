"""The arguments of each command. Nothing here may import numba, scipy or VTK."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction
from pathlib import Path
from typing import Any

from ..core.content import GridOptions
from ..core.options import Options
from ..core.realisations import EnsembleOptions
from ..domains.options import AroundOptions, DomainOptions, FlagOptions
from ..drillholes.options import CapOptions, CompositeOptions, ContactOptions, RecodeOptions
from ..gaussian.options import GradeOptions, KrigingOptions, ModelOptions, TransformOptions
from ..gaussian.registry import SIMULATORS
from ..gaussian.truncated.options import PgsimOptions
from ..patterns.options import AlternativeOptions, ControlOptions, LearnOptions, PatternOptions, SearchOptions
from ..resources.options import (
    ClassifyOptions,
    ReblockOptions,
    StatementOptions,
    SummaryOptions,
    SwathOptions,
    TonnageOptions,
)
from ..runs.options import JointRunOptions, RunOptions
from ..sections.options import SectionOptions, SheetOptions
from ..tables.options import DrillholeOptions, InspectOptions, ReadOptions, WriteOptions
from .flags import add_options

_ENDINGS = "Its ending chooses the format: .vti, .csv, .gslib, .grdecl or .omf."
_SURFACE = "a wireframe, drillholes for their collars, points, or an elevation"
CROSS_VALIDATED = ["pgsim", "wavesim", "filtersim", *SIMULATORS]
STEPS: dict[str, type[Options]] = {
    "composite": CompositeOptions,
    "cap": CapOptions,
    "contacts": ContactOptions,
    "reblock": ReblockOptions,
    "classify": ClassifyOptions,
    "swath": SwathOptions,
    "statement": StatementOptions,
}


def groups_of(method: str) -> list[type[Options]]:
    """The options of a simulator, or of kriging."""
    if method in SIMULATORS:
        return [ModelOptions, JointRunOptions, TransformOptions, SIMULATORS[method].options]
    if method == "pgsim":
        return [PgsimOptions, RunOptions]
    if method == "krige":
        return [ModelOptions, KrigingOptions]
    if method == "grades_by_rock":
        return [GradeOptions]
    if method == "wavesim":
        return [RunOptions, LearnOptions, SearchOptions, ControlOptions, AlternativeOptions]
    return [RunOptions, PatternOptions, SearchOptions]


def simulate(parser: ArgumentParser, command: str) -> None:
    method = command.replace("-", "_")
    from_image = SearchOptions in groups_of(method)
    if from_image:
        parser.add_argument(
            "training", type=Path, metavar="TRAINING", help="A grid, a picture, or a library from learn."
        )
        add_options(parser, ReadOptions, only=["shape"], prefix="training_")
    if ControlOptions in groups_of(method):
        parser.add_argument(
            "--zone-images",
            type=Path,
            nargs="+",
            default=[],
            metavar="FILE",
            help="With --zones: the images of the second and later zones, in the order of their codes.",
        )
        parser.add_argument(
            "--alternatives",
            type=Path,
            nargs="+",
            default=[],
            metavar="FILE",
            help="Other training images that may be the right one. The realisations are shared among all the images.",
        )
    parser.set_defaults(method=method)
    _output(parser, required=method == "krige")
    parser.add_argument("--progress-bar", action=BooleanOptionalAction, help="By default it shows on a terminal.")
    grid = parser.add_argument_group("the grid")
    if method == "grades_by_rock":
        parser.usage = "%(prog)s FILE -o FILE [options]"
        grid.add_argument("file", type=Path, metavar="FILE", help="A grid file or a store, with simulated rock types.")
    else:
        parser.usage = f"%(prog)s{' TRAINING' * from_image} (--grid FILE | --shape N ...) -o FILE [options]"
        _grid(grid)
    _inputs(parser, grid, method)


def cross_validate(parser: ArgumentParser, command: str) -> None:
    """The command's second word is the simulator, whose options it takes."""
    method = command.partition(" ")[2]
    if not method:
        parser.add_argument("method", choices=CROSS_VALIDATED, help="The simulator. Add --help for its options.")
        return
    if SearchOptions in groups_of(method):
        parser.add_argument("training", type=Path, nargs="+", metavar="TRAINING", help="The images to compare.")
        add_options(parser, ReadOptions, only=["shape"], prefix="training_")
    parser.set_defaults(method=method)
    parser.usage = f"%(prog)s{' TRAINING ...' * (SearchOptions in groups_of(method))} --grid FILE --data FILE [options]"
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="The report, with its figure, as HTML.")
    parser.add_argument("--folds", type=int, metavar="N", help="The groups that the holes are dealt into. Default: 5.")
    parser.add_argument("--holes", metavar="NAME", help="The data's array that names each sample's hole.")
    parser.add_argument("--progress-bar", action=BooleanOptionalAction, help="By default it shows on a terminal.")
    _inputs(parser, _grid(parser.add_argument_group("the grid")), method)


def _inputs(parser: ArgumentParser, grid: Any, method: str) -> None:
    grid.add_argument(
        "--mask",
        metavar="NAME",
        help="The grid's array that is 1 in the cells to fill, or the file of a surface or a closed wireframe.",
    )
    if method == "pgsim":
        grid.add_argument("--surface", type=Path, metavar="FILE", help=f"What depths count from: {_SURFACE}.")
    _data(parser)
    add_options(parser.add_argument_group("the method"), *groups_of(method))


def _grid(group: Any) -> Any:
    group.add_argument("--grid", type=Path, metavar="FILE", help="A grid file, or a table of blocks. Else --shape.")
    add_options(group, ReadOptions, only=[each.name for each in GridOptions.declared()])
    return group


def domains(parser: ArgumentParser, step: str) -> None:
    parser.set_defaults(step=step)
    if step in ("recode", "grid-around"):
        parser.add_argument("file", type=Path, help="Desurveyed holes from `geowave drillholes`, or samples.")
        add_options(parser, RecodeOptions if step == "recode" else AroundOptions)
    elif step == "domain":
        for side in ("below", "above"):
            parser.add_argument(f"--{side}", type=Path, metavar="FILE", help=f"A surface to stay {side}: {_SURFACE}.")
        parser.add_argument("--inside", type=Path, nargs="+", metavar="FILE", help="Closed wireframes. Any will do.")
        parser.add_argument("--near", type=Path, metavar="FILE", help="Desurveyed holes, or samples.")
        add_options(parser, DomainOptions)
    else:
        parser.add_argument("solids", type=Path, nargs="+", metavar="FILE", help="Closed STL, OBJ, PLY or DXF solids.")
        parser.add_argument(
            "--rocks", nargs="+", metavar="NAME", help="One for each file. By default its name, or a DXF file's layers."
        )
        add_options(parser, FlagOptions)
    if step in ("domain", "flag"):
        _grid(parser.add_argument_group("the grid"))
    _output(parser, required=True)


def learn(parser: ArgumentParser, _: str) -> None:
    parser.add_argument("training", type=Path, metavar="TRAINING", help="The training image: a grid or a picture.")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="The library, as .npz.")
    add_options(parser, ReadOptions, only=["shape"])
    add_options(parser, LearnOptions)


def info(parser: ArgumentParser, _: str) -> None:
    parser.add_argument("file", type=Path)
    add_options(parser, ReadOptions)


def inspect(parser: ArgumentParser, _: str) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="Any inputs, such as a drillhole database.")
    add_options(parser, InspectOptions)


def convert(parser: ArgumentParser, name: str) -> None:
    info(parser, name)
    parser.add_argument("output", type=Path, help=f"{_ENDINGS} For samples, .vtp is VTK's.")
    parser.add_argument("--arrays", nargs="+", metavar="NAME", help="The arrays or ensembles to keep. By default all.")


def drillholes(parser: ArgumentParser, _: str) -> None:
    parser.add_argument("collars", type=Path, help="holes, with x, y and z")
    parser.add_argument("intervals", type=Path, help="holes, from, to, and rock types or grades")
    parser.add_argument("surveys", type=Path, nargs="?", help="holes, depth, azimuth and dip")
    _join(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="A .vtp, .omf or .csv file.")
    add_options(parser, DrillholeOptions)


def summarise(parser: ArgumentParser, _: str) -> None:
    _ensemble(parser)
    _output(parser, required=False)
    parser.add_argument("--keep-realisations", action="store_true", help="Save them beside the summary.")
    parser.add_argument("--table", type=Path, metavar="FILE", help="Save the tonnages as .csv, .xlsx or .html.")
    add_options(parser, TonnageOptions)
    add_options(parser, SummaryOptions, only=["quantiles"])


def steps(parser: ArgumentParser, step: str) -> None:
    of_grid = issubclass(STEPS[step], EnsembleOptions)
    parser.set_defaults(step=step, of_grid=of_grid)
    text = (
        "A grid file, a table of blocks or a store, with realisations."
        if of_grid
        else "Holes from `geowave drillholes`."
    )
    parser.add_argument("file", type=Path, help=text)
    if step in ("contacts", "swath", "statement"):
        _reports(parser)
    else:
        _output(parser, required=True)
    add_options(parser, STEPS[step])
    if step in ("swath", "statement"):
        _data(parser)


def _reports(parser: ArgumentParser) -> None:
    text = "The report as .html, or its tables as .xlsx or .csv. It may be given again."
    parser.add_argument(
        "-o", "--output", dest="reports", type=Path, action="append", default=[], metavar="FILE", help=text
    )


def validate(parser: ArgumentParser, _: str) -> None:
    _ensemble(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="The report, with figures, as HTML.")
    parser.add_argument("--training", type=Path, metavar="FILE", help="The training image.")
    parser.add_argument("--truth", type=Path, metavar="FILE", help="A grid or samples that the run did not see.")
    for prefix in ("training_", "truth_"):
        add_options(parser, ReadOptions, only=["shape"], prefix=prefix)
    parser.add_argument("--variogram", default=SUPPRESS, metavar="MODEL", help="By default the one that was simulated.")
    add_options(parser, TonnageOptions, only=["name", "cutoffs"])
    add_options(_data(parser), RunOptions, only=["data_scalars"])


def view(parser: ArgumentParser, command: str) -> None:
    """Those of `sections` too."""
    parser.add_argument("file", type=Path, help="a grid, or else holes or a wireframe")
    parser.add_argument("--data", type=Path, metavar="FILE", help="drillholes or samples to draw")
    parser.add_argument("--data-scalars", metavar="NAME", help="their array")
    parser.add_argument("--scalars", metavar="NAME", help="the array or ensemble to start with")
    parser.add_argument(
        "--shape", type=int, nargs="+", metavar="N", help="cells along x, y and z, if the file lacks them"
    )
    parser.add_argument("--exaggeration", type=float, default=1.0, metavar="FACTOR", help="stretch the vertical")
    parser.add_argument("--cutoffs", type=float, nargs="+", metavar="N", help="the limits of the classes of colour")
    parser.add_argument("--topography", type=Path, metavar="FILE", help="by default the surface through the collars")
    parser.add_argument("--wireframes", type=Path, nargs="+", metavar="FILE", help="other surfaces and solids")
    parser.add_argument("--clip-holes", action=BooleanOptionalAction, default=True, help="cut holes off at the grid")
    add_options(parser, SheetOptions if command == "sections" else SectionOptions)
    if command == "sections":
        parser.add_argument("-o", "--output", type=Path, required=True, metavar="FILE", help="a .pdf or .png file")
        return
    parser.add_argument(
        "--fence", type=int, nargs="+", metavar="N", help="a fence diagram with so many sections each way"
    )
    parser.add_argument("--side-by-side", type=int, metavar="N", help="so many realisations at once")
    parser.add_argument("--bodies", nargs="+", default=(), metavar="ROCK", help="rock types to show as solids")
    parser.add_argument("--shell", type=float, metavar="N", help="show the blocks above this value as a solid")
    parser.add_argument("--screenshot", type=Path, metavar="PATH", help="save a picture in place of opening a window")


def demo(parser: ArgumentParser, _: str) -> None:
    parser.add_argument(
        "--output", type=Path, default=Path("geowave-demo"), metavar="FOLDER", help="default: %(default)s"
    )
    parser.add_argument("--n-realisations", type=int, default=5, metavar="N", help="default: %(default)s")
    parser.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    parser.add_argument("--no-window", action="store_true", help="save the model and the picture, and stop")


def run(parser: ArgumentParser, _: str) -> None:
    parser.add_argument("file", type=Path, help="paths in it count from its own folder")
    parser.add_argument("--variant", choices=["refined", "published"], help="for WSIM and DWSIM; default: refined")


def _ensemble(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a grid file, a table of blocks or a store, with realisations")
    add_options(parser, ReadOptions, only=["shape", "spacing", "origin", "n_realisations"])


def _output(parser: ArgumentParser, required: bool) -> None:
    parser.add_argument("-o", "--output", type=Path, required=required, metavar="FILE", help=_ENDINGS)
    add_options(parser, WriteOptions)


def _data(parser: ArgumentParser) -> Any:
    group = parser.add_argument_group("the hard data", "Give --data, or --collars and --intervals.")
    group.add_argument("--data", type=Path, metavar="FILE", help="Samples, desurveyed holes, or a partly filled grid.")
    for table in ("collars", "intervals", "surveys"):
        group.add_argument(f"--{table}", type=Path, metavar="FILE", help=f"The drillholes' {table}.")
    _join(group)
    add_options(group, ReadOptions, only=["coordinates"])
    add_options(group, DrillholeOptions)
    return group


def _join(parser: Any) -> None:
    text = "Another table of intervals, to join with the first. It may be given again."
    parser.add_argument("--join", type=Path, action="append", default=SUPPRESS, metavar="FILE", help=text)
