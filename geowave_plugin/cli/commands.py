"""The commands, with their summaries and examples, and the parsing of a command line."""

import argparse
import re
from typing import Any, NamedTuple, NoReturn

from ..capabilities import CAPABILITIES
from ..core import __version__
from ..core.capability import Capability, Gives
from ..core.errors import InputError
from . import arguments


class Command(NamedTuple):
    """One command. The module `arguments` has a function named like the runner's, which adds its arguments."""

    runner: str  # "module:function" within this package
    summary: str
    examples: tuple[str, ...]


def _of_capability(capability: Capability, runner: str = "capability:step") -> Command:
    return Command(runner, capability.summary, capability.examples)


_DERIVED_COMMANDS = {
    name.replace("_", "-"): _of_capability(capability)
    for name, capability in CAPABILITIES.items()
    if capability.gives is not Gives.LIBRARY
}
# The first four do more than take their capability's step, and so are written out.
_WRITTEN_COMMANDS = {
    "learn": _of_capability(CAPABILITIES["learn_patterns"], "capability:learn"),
    "validate": _of_capability(CAPABILITIES["validate"], "ensembles:validate"),
    "cross-validate": _of_capability(CAPABILITIES["cross_validate"], "ensembles:cross_validate"),
    "summarise": Command(
        "ensembles:summarise",
        "Print an ensemble's volumes and tonnages, and save its summary.",
        CAPABILITIES["summarise"].examples,
    ),
    "inspect": Command(
        "files:inspect",
        "Show how files are understood: the role and unit of each column, and what is ignored.",
        ("collars.csv surveys.csv assays.csv", "blocks.csv --grid"),
    ),
    "info": Command("files:info", "Say what a file holds.", ("model.vti", "blocks.csv --grid")),
    "convert": Command(
        "files:convert", "Save a file in another format.", ("true.dat true.vti --shape 50 50", "model.vti model.grdecl")
    ),
    "drillholes": Command(
        "files:drillholes",
        "Desurvey drillholes, and join their tables of intervals.",
        (
            "collars.csv rocks.csv surveys.csv -o holes.vtp",
            "collars.csv assays.csv --join rocks.csv --background 0 -o holes.vtp",
        ),
    ),
    "view": Command(
        "view:view",
        "Open a grid file in the section viewer.",
        ("model.vti --data holes.vtp --fence 3", "model.vti --data holes.vtp --section y", "holes.vtp"),
    ),
    "sections": Command(
        "view:view",
        "Save a set of scaled sections as PDF or PNG.",
        (
            "model.vti --data holes.vtp --section x --step 50 -o sections.pdf",
            "model.vti --section 100,50,900,450 --dip 60 -o oblique.png",
        ),
    ),
    "demo": Command("demo:demo", "Simulate a synthetic analogue of Olympic Dam, and show it.", ("--no-window",)),
    "run": Command(
        "programs.dispatch:run", "Run a parameter file of WSIM, DWSIM, or GSLIB's SGSIM or BACKTR.", ("sgsim.par",)
    ),
    "paraview": Command("launch:launch", "Start ParaView with the plugin loaded.", ()),
    "pvpython": Command("launch:launch", "Run a script in ParaView's Python with the plugin loaded.", ()),
}
COMMANDS = _DERIVED_COMMANDS | _WRITTEN_COMMANDS


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options, formatter_class=argparse.RawDescriptionHelpFormatter)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # also -1e21 and -500,-500

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def parse(words: list[str]) -> tuple[str, dict[str, Any]]:
    """Return the runner of the command that the words name, and its arguments."""
    if not words or words[0] not in COMMANDS:
        _overview().parse_args(words or ["--help"])
        raise InputError("Name the command first. See `geowave --help`.")
    name = words[0]
    command = COMMANDS[name]
    function = command.runner.partition(":")[2]
    if function == "launch":  # what follows belongs to ParaView, whose flags argparse would reject
        return command.runner, {"program": name, "words": words[1:]}
    names_simulator = name == "cross-validate" and set(words[1:2]) & set(arguments.CROSS_VALIDATED)
    count = 2 if names_simulator else 1
    full_name = " ".join(words[:count])
    parser = _Parser(
        prog=f"geowave {full_name}",
        description=command.summary,
        epilog="examples:\n" + "\n".join(f"  geowave {name} {each}" for each in command.examples),
    )
    getattr(arguments, function)(parser, full_name)
    return command.runner, vars(parser.parse_args(words[count:]))


def _overview() -> argparse.ArgumentParser:
    example = COMMANDS["wavesim"].examples[0]
    parser = _Parser(
        prog="geowave",
        description="Wavelet-based geostatistical simulation.",
        epilog=f"examples:\n  geowave demo\n  geowave wavesim {example}\n  geowave dwsim --help",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, command in COMMANDS.items():
        commands.add_parser(name, help=command.summary.replace("%", "%%"))
    return parser
