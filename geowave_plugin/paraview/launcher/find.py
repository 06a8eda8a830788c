"""Finding ParaView's programs, and the versions of its Python and NumPy."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError

_HOW_TO_CHOOSE = "Name it with `geowave paraview --paraview PATH`, or set GEOWAVE_PARAVIEW."
_PRINT_VERSIONS = """
import json, sys, sysconfig, paraview
try:
    from numpy import __version__ as numpy
except ImportError:
    numpy = None
facts = [paraview.__version__, "%d.%d" % sys.version_info[:2], sysconfig.get_platform(), numpy]
print("\\nGEOWAVE " + json.dumps(facts))
"""


class Runtime(NamedTuple):
    """The versions and the platform with which compiled dependencies must be compatible."""

    paraview: str
    python: str
    platform: str
    numpy: str | None


def find_program(name: str, hint: str | None) -> Path:
    """Find `paraview` or `pvpython`, at or near `hint` if there is one, else on PATH, else in the usual places."""
    hint = hint or os.environ.get("GEOWAVE_PARAVIEW")
    if hint:
        program = program_near(Path(hint).expanduser(), name)
        if program:
            return program
        raise InputError(f"There is no {name} at or beside {hint}. Name ParaView's folder or one of its programs.")
    on_path = [shutil.which(each) for each in (name, "paraview", "pvpython")]
    places = [Path(found) for found in on_path if found]
    for place in (*places, *usual_places(sys.platform)):
        program = program_near(place, name)
        if program:
            return program
    raise InputError(
        f"ParaView's {name} was not found. Install ParaView from paraview.org, or on Debian and Ubuntu with "
        f"`sudo apt install paraview python3-paraview`. If it is installed elsewhere: {_HOW_TO_CHOOSE}"
    )


def program_near(place: Path, name: str) -> Path | None:
    """Return a program of an installation, given its folder, its macOS bundle or any of its programs."""
    if not place.exists():
        return None
    roots = [place] if place.is_dir() else [place.parent, place.resolve().parent]
    folders = []
    for root in roots:
        folders += [root, root / "bin", root / "Contents" / "bin", root / "Contents" / "MacOS"]
    for root in roots:
        if root.parent.name == "Contents":  # a macOS bundle keeps its programs in two folders
            folders += [root.parent / "bin", root.parent / "MacOS"]
    for folder in folders:
        for program in (folder / name, folder / f"{name}.exe"):
            if program.is_file() and os.access(program, os.X_OK):
                return program
    return None


def usual_places(platform: str) -> list[Path]:
    """Return the installations in the folders that installers use, the newest version first."""
    home = Path.home()
    if platform == "win32":
        parents = [Path(os.environ.get("PROGRAMFILES", r"C:\Program Files")), home]
    elif platform == "darwin":
        parents = [Path("/Applications"), home / "Applications"]
    else:
        parents = [Path("/opt"), Path("/usr/local"), home, home / "opt", home / ".local" / "opt"]
    installations = []
    for parent in parents:
        installations += [place for place in parent.glob("[Pp]ara[Vv]iew*") if place.is_dir()]
    return sorted(installations, key=_version_in_name, reverse=True)


def _version_in_name(folder: Path) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", folder.name)[:3]]


def clean_environment() -> dict[str, str]:
    """Return the environment without what would put another Python's modules into ParaView.

    A VTK that was installed by pip crashes ParaView if it is imported there.
    """
    environment = {key: value for key, value in os.environ.items() if key not in ("PYTHONHOME", "PYTHONPATH")}
    paths = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    kept = [path for path in paths if path and not _holds_vtk_or_numpy(Path(path))]
    if kept:
        environment["PYTHONPATH"] = os.pathsep.join(kept)
    return environment


def _holds_vtk_or_numpy(folder: Path) -> bool:
    return (folder / "vtkmodules").exists() or (folder / "numpy").exists()


def last_line(stderr: str) -> str:
    """Return the last line that a failed program wrote, which usually gives the reason."""
    lines = stderr.strip().splitlines()
    return lines[-1] if lines else "no message"


def ask_runtime(pvpython: Path) -> Runtime:
    """Run ParaView's Python once to learn its versions."""
    try:
        run = subprocess.run(
            [pvpython, "-c", _PRINT_VERSIONS],
            capture_output=True,
            text=True,
            errors="replace",
            env=clean_environment(),
            timeout=120,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(
            f"{pvpython} does not run ({error}). Reinstall ParaView, or use another. {_HOW_TO_CHOOSE}"
        ) from None
    answer = re.search("^GEOWAVE (.*)$", run.stdout, re.MULTILINE)
    if not answer:
        raise InputError(
            f"{pvpython} has no working Python ({last_line(run.stderr)}). On Debian and Ubuntu, run "
            f"`sudo apt install python3-paraview`. Or use another ParaView. {_HOW_TO_CHOOSE}"
        )
    runtime = Runtime(*json.loads(answer[1]))
    python_version = tuple(map(int, runtime.python.split(".")))
    if python_version < (3, 10):
        raise InputError(
            f"ParaView {runtime.paraview} has Python {runtime.python}, and GeoWave needs 3.10 or later. "
            f"Install ParaView 5.12 or later from paraview.org. {_HOW_TO_CHOOSE}"
        )
    return runtime
