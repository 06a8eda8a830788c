"""The command line: one module for each command, imported only when it runs."""

import argparse
import importlib
import sys
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..core.errors import InputError
from ..core.version import __version__


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives one message and the status 2."""
    words = list(sys.argv[1:] if argv is None else argv)
    # What follows these two commands belongs to ParaView, whose flags argparse would reject.
    passed_on = words[:1] in (["paraview"], ["pvpython"])
    arguments: dict[str, Any] = (
        {"command": "launch", "program": words[0], "words": words[1:]}
        if passed_on
        else vars(_parser().parse_args(words))
    )
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"geowave: warning: {message}", file=sys.stderr)
            return importlib.import_module(f".{arguments.pop('command')}", __package__).run(**arguments) or 0
    except (InputError, OSError) as error:
        print(f"geowave: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("geowave: stopped", file=sys.stderr)
        return 130


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="geowave", description="Wavelet-based geostatistical simulation.")
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(dest="command", required=True)

    demo = commands.add_parser("demo", help="simulate a synthetic analogue of Olympic Dam, and show it")
    demo.add_argument(
        "--output", type=Path, default=Path("geowave-demo"), metavar="FOLDER", help="default: %(default)s"
    )
    demo.add_argument("--n-realisations", type=int, default=5, metavar="N", help="default: %(default)s")
    demo.add_argument("--seed", type=int, default=1, help="default: %(default)s")
    demo.add_argument("--no-window", action="store_true", help="save the model and the picture, and stop")

    view = commands.add_parser("view", help="open a grid file in the section viewer")
    view.add_argument("file", type=Path)
    view.add_argument("--data", type=Path, metavar="FILE", help="drillholes or samples to draw")
    view.add_argument("--data-scalars", metavar="NAME", help="their array")
    view.add_argument("--scalars", metavar="NAME", help="the array or ensemble to start with")
    view.add_argument(
        "--shape", type=int, nargs="+", metavar="N", help="cells along x, y and z, if the file lacks them"
    )
    view.add_argument(
        "--fence", type=int, nargs="+", metavar="N", help="a fence diagram with so many sections each way"
    )
    view.add_argument("--side-by-side", type=int, metavar="N", help="so many realisations at once")
    view.add_argument("--bodies", nargs="+", default=(), metavar="ROCK", help="rock types to show as solids")
    view.add_argument("--exaggeration", type=float, default=1.0, metavar="FACTOR", help="stretch the vertical")
    view.add_argument("--screenshot", type=Path, metavar="PATH", help="save a picture in place of opening a window")

    run = commands.add_parser("run", help="run a parameter file of WSIM, DWSIM, or GSLIB's SGSIM or BACKTR")
    run.add_argument("file", type=Path, help="paths in it count from its own folder")
    run.add_argument("--variant", choices=["refined", "published"], help="for WSIM and DWSIM; default: refined")

    commands.add_parser("paraview", help="start ParaView with the plugin loaded")
    commands.add_parser("pvpython", help="run a script in ParaView's Python with the plugin loaded")
    return parser
