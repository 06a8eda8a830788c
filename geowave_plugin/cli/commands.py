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
    """`module` runs the command. `arguments` has a function of the same name, which adds its arguments."""

    module: str
    summary: str
    examples: tuple[str, ...]


def _of_capability(capability: Capability, module: str = "capability") -> Command:
    return Command(module, capability.summary, capability.examples)


_DERIVED_COMMANDS = {
    name.replace("_", "-"): _of_capability(capability)
    for name, capability in CAPABILITIES.items()
    if capability.gives is not Gives.LIBRARY
}
# The first four do more than take their capability's step, and so have modules of their own.
_WRITTEN_COMMANDS = {
    "learn": _of_capability(CAPABILITIES["learn_patterns"], "learn"),
    "validate": _of_capability(CAPABILITIES["validate"], "validate"),
    "cross-validate": _of_capability(CAPABILITIES["cross_validate"], "cross_validate"),
    "summarise": Command(
        "summarise",
        "Print an ensemble's volumes and tonnages, and save its summary.",
        CAPABILITIES["summarise"].examples,
    ),
    "inspect": Command(
        "inspect",
        "Show how files are understood: the role and unit of each column, and what is ignored.",
        ("collars.csv surveys.csv assays.csv", "blocks.csv --grid"),
    ),
    "info": Command("info", "Say what a file holds.", ("model.vti", "blocks.csv --grid")),
    "convert": Command(
        "convert", "Save a file in another format.", ("true.dat true.vti --shape 50 50", "model.vti model.grdecl")
    ),
    "drillholes": Command(
        "drillholes",
        "Desurvey drillholes, and join their tables of intervals.",
        (
            "collars.csv rocks.csv surveys.csv -o holes.vtp",
            "collars.csv assays.csv --join rocks.csv --background 0 -o holes.vtp",
        ),
    ),
    "view": Command(
        "view",
        "Open a grid file in the section viewer.",
        ("model.vti --data holes.vtp --fence 3", "model.vti --data holes.vtp --section y", "holes.vtp"),
    ),
    "sections": Command(
        "view",
        "Save a set of scaled sections as PDF or PNG.",
        (
            "model.vti --data holes.vtp --section x --step 50 -o sections.pdf",
            "model.vti --section 100,50,900,450 --dip 60 -o oblique.png",
        ),
    ),
    "demo": Command("demo", "Simulate a synthetic analogue of Olympic Dam, and show it.", ("--no-window",)),
    "run": Command("run", "Run a parameter file of WSIM, DWSIM, or GSLIB's SGSIM or BACKTR.", ("sgsim.par",)),
    "paraview": Command("launch", "Start ParaView with the plugin loaded.", ()),
    "pvpython": Command("launch", "Run a script in ParaView's Python with the plugin loaded.", ()),
}
COMMANDS = _DERIVED_COMMANDS | _WRITTEN_COMMANDS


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
    count = 2 if name == "cross-validate" and set(words[1:2]) & set(arguments.CROSS_VALIDATED) else 1
    parser = _Parser(
        prog=f"geowave {' '.join(words[:count])}",
        description=command.summary,
        epilog="examples:\n" + "\n".join(f"  geowave {name} {each}" for each in command.examples),
    )
    getattr(arguments, command.module)(parser, " ".join(words[:count]))
    return command.module, vars(parser.parse_args(words[count:]))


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
