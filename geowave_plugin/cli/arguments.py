"""The arguments of each command. Nothing here may import numba, scipy or VTK."""

from argparse import SUPPRESS, ArgumentParser, BooleanOptionalAction
from pathlib import Path

from ..capabilities import CAPABILITIES
from ..core.capability import GRID, REQUIRED_DATA, Capability, Gives, Holds, Input
from ..core.content import GridOptions
from ..gaussian.registry import SIMULATORS
from ..patterns.options import LearnOptions
from ..resources.options import SummaryOptions, TonnageOptions
from ..runs.options import RunOptions
from ..sections.options import SectionOptions, SheetOptions
from ..tables.options import DrillholeOptions, InspectOptions, ReadOptions, WriteOptions
from .flags import Flags, add_options, flag_of

_ENDINGS = "Its ending chooses the format: .csv, .gslib or .omf, or .vti or .grdecl for a grid, or .vtp for samples."
_FORMS = {
    Holds.RESULT: "It may be a grid file, a table of blocks or a store.",
    Holds.TRAINING_IMAGE: "A picture, or a library from learn, will also do.",
    Holds.SURFACE: "An elevation will also do.",
    Holds.NAMED_SOLIDS: "They may be STL, OBJ, PLY or DXF files.",
}
# The options of `read` that serve every text file of a command, and those that serve its table of samples.
SPELLING = ("nodata", "below_detection", "decimal", "encoding", "skip_rows", "length_unit")
LAYOUT = ("coordinates", "columns", "sheet")
CROSS_VALIDATED = ["pgsim", "wavesim", "filtersim", *SIMULATORS]


def step(parser: ArgumentParser, command: str) -> None:
    """Add the arguments that follow from a capability's declaration."""
    declared = CAPABILITIES[command.replace("-", "_")]
    parser.set_defaults(capability=declared)
    if declared.gives is Gives.REPORT:
        text = "The report as .html, or its tables as .xlsx or .csv. It may be given again."
        parser.add_argument("-o", "--output", type=Path, action="append", default=[], metavar="FILE", help=text)
    else:
        can_store = any(option.name == "store" for option in declared.declared)
        _output(parser, required=not can_store)
    if declared.reports_progress:
        _progress_bar(parser)
    for each in declared.inputs:
        _input(parser, each)
    add_options(parser.add_argument_group("the method"), *declared.options)
    parser.usage = _usage(declared)


def _usage(declared: Capability) -> str:
    words = ["%(prog)s"]
    for each in filter(_is_positional, declared.inputs):
        words.append(f"{_metavar(each)} ..." if each.repeatable else _metavar(each))
    if GRID in declared.inputs:
        words.append("(--grid FILE | --shape N ...)")
    if REQUIRED_DATA in declared.inputs:
        words.append("--data FILE")
    words.append("[-o FILE]" if declared.gives is Gives.REPORT else "-o FILE")
    return " ".join([*words, "[options]"])


def _is_positional(declared: Input) -> bool:
    return not declared.optional and declared.holds not in (Holds.GRID, Holds.HARD_DATA)


def _metavar(declared: Input) -> str:
    return "TRAINING" if declared.name == "training" else "FILE"


def _input(parser: ArgumentParser, declared: Input) -> None:
    """Add the arguments that give one input. `inputs.load_input` reads them."""
    if declared.holds is Holds.GRID:
        _grid(parser)
    elif declared.holds is Holds.HARD_DATA:
        _data(parser)
    elif declared.holds is Holds.MASK:
        text = "The grid's array that is 1 in the cells to fill, or the file of a surface or a closed wireframe."
        parser.add_argument("--mask", metavar="NAME", help=text)
    else:
        parser.add_argument(
            declared.name if _is_positional(declared) else flag_of(declared.name),
            type=Path,
            nargs="+" if declared.repeatable else None,
            metavar=_metavar(declared),
            help=f"{declared.help} {_FORMS.get(declared.holds, '')}".strip(),
        )
    if declared.holds is Holds.DATASET and _is_positional(declared):
        add_options(parser.add_argument_group("reading a table"), ReadOptions, only=[*LAYOUT, *SPELLING])
    if declared.name == "training":
        add_options(parser, ReadOptions, only=["shape"], prefix="training_")
    if declared.holds is Holds.NAMED_SOLIDS:
        text = "One for each file. By default its name, or a DXF file's layers."
        parser.add_argument("--rocks", nargs="+", metavar="NAME", help=text)


def cross_validate(parser: ArgumentParser, command: str) -> None:
    """The command's second word is the simulator, whose options it takes."""
    method = command.partition(" ")[2]
    if not method:
        parser.add_argument("method", choices=CROSS_VALIDATED, help="The simulator. Add --help for its options.")
        return
    simulator = CAPABILITIES[method]
    parser.set_defaults(simulator=simulator)
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="The report, with its figure, as HTML.")
    parser.add_argument("--folds", type=int, metavar="N", help="The groups that the holes are dealt into. Default: 5.")
    parser.add_argument("--holes", metavar="NAME", help="The data's array that names each sample's hole.")
    _progress_bar(parser)
    images = ""
    for each in simulator.inputs:
        if each.name == "training":
            images = " TRAINING ..."
            _input(parser, each._replace(help="The images to compare.", repeatable=True))
        elif each.holds is not Holds.TRAINING_IMAGE:
            _input(parser, each)
    add_options(parser.add_argument_group("the method"), *simulator.options)
    parser.usage = f"%(prog)s{images} --grid FILE --data FILE [options]"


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
    parser.add_argument("output", type=Path, help=_ENDINGS)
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


def _progress_bar(parser: ArgumentParser) -> None:
    parser.add_argument("--progress-bar", action=BooleanOptionalAction, help="By default it shows on a terminal.")


def _grid(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the grid")
    group.add_argument("--grid", type=Path, metavar="FILE", help="A grid file, or a table of blocks. Else --shape.")
    add_options(group, ReadOptions, only=[each.name for each in GridOptions.declared()])


def _ensemble(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="a grid file, a table of blocks or a store, with realisations")
    add_options(parser, ReadOptions, only=["shape", "spacing", "origin", "n_realisations"])


def _output(parser: ArgumentParser, required: bool) -> None:
    parser.add_argument("-o", "--output", type=Path, required=required, metavar="FILE", help=_ENDINGS)
    add_options(parser, WriteOptions)


def _data(parser: ArgumentParser) -> Flags:
    group = parser.add_argument_group("the hard data", "Give --data, or --collars and --intervals.")
    group.add_argument("--data", type=Path, metavar="FILE", help="Samples, desurveyed holes, or a partly filled grid.")
    for table in ("collars", "intervals", "surveys"):
        group.add_argument(f"--{table}", type=Path, metavar="FILE", help=f"The drillholes' {table}.")
    _join(group)
    add_options(group, ReadOptions, only=["coordinates"])
    add_options(group, DrillholeOptions)
    return group


def _join(parser: Flags) -> None:
    text = "Another table of intervals, to join with the first. It may be given again."
    parser.add_argument("--join", type=Path, action="append", default=SUPPRESS, metavar="FILE", help=text)
