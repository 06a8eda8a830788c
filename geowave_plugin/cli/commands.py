"""The commands, with their examples. Only the one that is asked for loads its options, so that help comes at once."""

import argparse
import re
from typing import Any, NamedTuple, NoReturn

from ..core import __version__
from ..core.errors import InputError
from ..gaussian.registry import SIMULATORS

_GRID = "--shape 100 80 20 --spacing 10 10 5"
_SECTION = "--shape 100 80 --spacing 10"
_MODEL = '--variogram "0.1 nugget + 0.9 spherical(250, 100, 30; 40)"'


class Command(NamedTuple):
    """`arguments` has a function named like the `module`, which adds them."""

    module: str
    summary: str
    examples: list[str]


def _as_phrase(summary: str) -> str:
    """The list of commands has phrases where docstrings have sentences."""
    return (summary[0].lower() + summary[1:]).replace(". It", "; it").rstrip(".")


def _gaussian(summary: str, grid: str = _GRID, count: str = " -n 50") -> Command:
    return Command(
        "simulate",
        summary,
        [
            f"{grid} --data assays.csv {_MODEL}{count} -o grades.vti",
            "--grid blocks.csv --data assays.csv -o grades.csv",
        ],
    )


_PATTERN_EXAMPLES = [
    f"image.gslib {_GRID} --data wells.csv -n 20 --seed 1 -o model.vti",
    "image.vti --grid blocks.csv --collars collars.csv --surveys surveys.csv --intervals rocks.csv -o model.csv",
    "image.vti --grid blocks.vti -n 500 --store model.zarr --scheduler tcp://head:8786",
]
COMMANDS = {
    "pgsim": Command(
        "simulate",
        "simulate rock types from drillholes alone",
        [
            "--grid blocks.vti --mask domain --data holes.vtp -n 20 --seed 1 -o rocks.vti",
            f'{_GRID} --mask topography.dxf --data holes.vtp --rule "(cover, (ore, waste))" -o rocks.csv',
        ],
    ),
    "wavesim": Command("simulate", "simulate from a training image", _PATTERN_EXAMPLES),
    "filtersim": Command("simulate", "the same by filter scores, for comparison", _PATTERN_EXAMPLES),
    "learn": Command("learn", "save a training image's patterns, for many runs", ["image.gslib -o patterns.npz"]),
    **{
        name: _gaussian(_as_phrase(simulator.summary), grid)
        for name, simulator in SIMULATORS.items()
        for grid in [_SECTION if simulator.single_level or not simulator.several_models else _GRID]
    },
    "grades-by-rock": Command(
        "simulate",
        "simulate a grade within each realisation of the rock types",
        [
            "model.vti --data assays.csv --data-scalars cu --histograms granite=0 -o grades.vti",
            "model.vti --data composites.vtp --data-scalars Cu_pct,Mo_pct -o grades.vti",
        ],
    ),
    "krige": _gaussian("estimate each cell, with the variance of its error", count=""),
    "inspect": Command(
        "inspect",
        "show how files are understood: the role and unit of each column, and what is ignored",
        ["collars.csv surveys.csv assays.csv", "blocks.csv --grid"],
    ),
    "info": Command("info", "say what a file holds", ["model.vti", "blocks.csv --grid"]),
    "convert": Command(
        "convert", "save a file in another format", ["true.dat true.vti --shape 50 50", "model.vti model.grdecl"]
    ),
    "drillholes": Command(
        "drillholes",
        "desurvey drillholes, and join their tables of intervals",
        [
            "collars.csv rocks.csv surveys.csv -o holes.vtp",
            "collars.csv assays.csv --join rocks.csv --background 0 -o holes.vtp",
        ],
    ),
    "composite": Command(
        "steps", "cut intervals into equal lengths within each rock type", ["holes.vtp --length 5 -o composites.vtp"]
    ),
    "cap": Command(
        "steps", "cut the highest grades down to a limit", ["composites.vtp --limit Cu_pct=5,Mo_pct=0.3 -o capped.vtp"]
    ),
    "contacts": Command(
        "steps",
        "show the grade against the distance from contacts",
        ["holes.vtp --scalars Cu_pct --by rock -o contacts.html"],
    ),
    "recode": Command(
        "domains", "group logged rocks", ['logs.vtp --groups "Cover: soil, gravel | Ore: *breccia*" -o holes.vtp']
    ),
    "grid-around": Command(
        "domains", "make a block model that fits the holes", ["holes.vtp --spacing 10 10 5 -o grid.vti"]
    ),
    "domain": Command(
        "domains",
        "choose the blocks to model, by surfaces, solids and the distance to holes",
        ["--grid grid.vti --below topography.dxf --near holes.vtp --within 100 -o blocks.vti"],
    ),
    "flag": Command(
        "domains",
        "turn closed wireframes into rock types",
        ["ore.stl dyke.stl --grid grid.vti --outside waste -o image.vti"],
    ),
    "cross-validate": Command(
        "cross_validate",
        "leave out holes in turn, and score a simulator's forecast of them",
        [
            "pgsim --grid blocks.vti --mask domain --data holes.vtp",
            "wavesim a.vti b.vti --grid blocks.vti --data holes.vtp",
        ],
    ),
    "summarise": Command(
        "summarise",
        "print an ensemble's volumes and tonnages, and save its summary",
        ["model.vti --density 2.7 -o summary.csv", "grades.vti --cutoffs 0.5 1 2 --by bench --table benches.xlsx"],
    ),
    "reblock": Command(
        "steps", "average realisations to mining units", ["grades.vti --spacing 20 20 10 --density 2.7 -o units.vti"]
    ),
    "classify": Command(
        "steps",
        "class blocks as measured, indicated or inferred",
        ["units.vti --production 5e6 --density 2.7 -o classes.vti"],
    ),
    "swath": Command(
        "steps", "compare a model with the holes, slice by slice", ["grades.vti --data composites.vtp -o swaths.html"]
    ),
    "statement": Command(
        "steps",
        "report tonnages by cutoff, class, rock type and bench",
        ["grades.vti --data composites.vtp --cutoffs 0.2 0.5 --density 2.7 --production 5e6 -o report.html"],
    ),
    "validate": Command(
        "validate",
        "measure an ensemble against its inputs",
        ["model.vti --training image.gslib --data wells.csv -o report.html"],
    ),
    "view": Command(
        "view",
        "open a grid file in the section viewer",
        ["model.vti --data holes.vtp --fence 3", "model.vti --data holes.vtp --section y", "holes.vtp"],
    ),
    "sections": Command(
        "view",
        "save a set of scaled sections as PDF or PNG",
        [
            "model.vti --data holes.vtp --section x --step 50 -o sections.pdf",
            "model.vti --section 100,50,900,450 --dip 60 -o oblique.png",
        ],
    ),
    "demo": Command("demo", "simulate a synthetic analogue of Olympic Dam, and show it", ["--no-window"]),
    "run": Command("run", "run a parameter file of WSIM, DWSIM, or GSLIB's SGSIM or BACKTR", ["sgsim.par"]),
    "paraview": Command("launch", "start ParaView with the plugin loaded", []),
    "pvpython": Command("launch", "run a script in ParaView's Python with the plugin loaded", []),
}


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options, formatter_class=argparse.RawDescriptionHelpFormatter)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # also -1e21 and -500,-500

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parse(words: list[str]) -> tuple[str, dict[str, Any]]:
    """The module to run, and its arguments."""
    name, command = (words[0], COMMANDS.get(words[0])) if words else ("", None)
    if command is None:
        _overview().parse_args(words or ["--help"])
        raise InputError("Name the command first. See `geowave --help`.")
    if command.module == "launch":  # what follows belongs to ParaView, whose flags argparse would reject
        return "launch", {"program": name, "words": words[1:]}
    from . import arguments

    count = 2 if name == "cross-validate" and set(words[1:2]) & set(arguments.CROSS_VALIDATED) else 1
    parser = _Parser(
        prog=f"geowave {' '.join(words[:count])}",
        description=f"{name}: {command.summary.removeprefix('the same ')}.",
        epilog="examples:\n" + "\n".join(f"  geowave {name} {each}" for each in command.examples),
    )
    getattr(arguments, command.module)(parser, " ".join(words[:count]))
    return command.module, vars(parser.parse_args(words[count:]))


def _overview() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="geowave",
        description="Wavelet-based geostatistical simulation.",
        epilog=f"examples:\n  geowave demo\n  geowave wavesim {_PATTERN_EXAMPLES[0]}\n  geowave dwsim --help",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.summary)
    return parser
