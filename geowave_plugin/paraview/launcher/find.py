"""Finding ParaView's programs, and the versions of its Python and NumPy."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from ...core.errors import InputError

_FLAG = "Name it with `geowave paraview --paraview PATH`, or set GEOWAVE_PARAVIEW."
_QUESTION = """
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
    on_path = map(Path, filter(None, map(shutil.which, (name, "paraview", "pvpython"))))
    for place in (*on_path, *usual_places(sys.platform)):
        program = program_near(place, name)
        if program:
            return program
    raise InputError(
        f"ParaView's {name} was not found. Install ParaView from paraview.org, or on Debian and Ubuntu with "
        f"`sudo apt install paraview python3-paraview`. If it is installed elsewhere: {_FLAG}"
    )


def program_near(place: Path, name: str) -> Path | None:
    """Return a program of an installation, given its folder, its macOS bundle or any of its programs."""
    if not place.exists():
        return None
    roots = [place] if place.is_dir() else [place.parent, place.resolve().parent]
    folders = [root / inner for root in roots for inner in (".", "bin", "Contents/bin", "Contents/MacOS")]
    folders += [root.parent / inner for root in roots if root.parent.name == "Contents" for inner in ("bin", "MacOS")]
    candidates = (folder / (name + ending) for folder in folders for ending in ("", ".exe"))
    return next((path for path in candidates if path.is_file() and os.access(path, os.X_OK)), None)


def usual_places(platform: str) -> Iterator[Path]:
    """Yield the installations in the folders that installers use, the newest version first."""
    home = Path.home()
    parents = {
        "win32": [Path(os.environ.get("PROGRAMFILES", r"C:\Program Files")), home],
        "darwin": [Path("/Applications"), home / "Applications"],
    }.get(platform, [Path("/opt"), Path("/usr/local"), home, home / "opt", home / ".local" / "opt"])
    installations = [place for parent in parents for place in parent.glob("[Pp]ara[Vv]iew*") if place.is_dir()]
    yield from sorted(
        installations, key=lambda place: [int(n) for n in re.findall(r"\d+", place.name)[:3]], reverse=True
    )


def clean_environment() -> dict[str, str]:
    """Return the environment without what would put another Python's modules into ParaView.

    A VTK that was installed by pip crashes ParaView if it is imported there.
    """
    environment = {key: value for key, value in os.environ.items() if key not in ("PYTHONHOME", "PYTHONPATH")}
    paths = os.environ.get("PYTHONPATH", "").split(os.pathsep)
    kept = [path for path in paths if path and not any(Path(path, name).exists() for name in ("vtkmodules", "numpy"))]
    return environment | ({"PYTHONPATH": os.pathsep.join(kept)} if kept else {})


def ask_runtime(pvpython: Path) -> Runtime:
    """Run ParaView's Python once to learn its versions."""
    try:
        run = subprocess.run(
            [pvpython, "-c", _QUESTION],
            capture_output=True,
            text=True,
            errors="replace",
            env=clean_environment(),
            timeout=120,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"{pvpython} does not run ({error}). Reinstall ParaView, or use another. {_FLAG}") from None
    answer = re.search("^GEOWAVE (.*)$", run.stdout, re.MULTILINE)
    if not answer:
        last_line = (run.stderr.strip().splitlines() or ["no message"])[-1]
        raise InputError(
            f"{pvpython} has no working Python ({last_line}). On Debian and Ubuntu, run "
            f"`sudo apt install python3-paraview`. Or use another ParaView. {_FLAG}"
        )
    runtime = Runtime(*json.loads(answer[1]))
    if tuple(map(int, runtime.python.split("."))) < (3, 10):
        raise InputError(
            f"ParaView {runtime.paraview} has Python {runtime.python}, and GeoWave needs 3.10 or later. "
            f"Install ParaView 5.12 or later from paraview.org. {_FLAG}"
        )
    return runtime
