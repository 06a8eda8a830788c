"""`geowave run`: the parameter files of the thesis's programs and of GSLIB's."""

import re
from pathlib import Path

from ...core.errors import InputError
from ...formats.gslib.parameters import ParameterFile
from . import gslib, thesis

_PROGRAMS = {"wsim": thesis.wsim, "dwsim": thesis.dwsim, "sgsim": gslib.sgsim, "backtr": gslib.backtr}


def run(file: Path, variant: str | None) -> None:
    """The program is the one that the title names, or else the file's name."""
    parameters = ParameterFile(file)
    titled = re.search(r"parameters\s+for\s+(\w+)", parameters.title, re.IGNORECASE)
    words = [titled[1].lower()] if titled else re.findall("[a-z]+", f"{parameters.title} {file.stem}".lower())
    name = next((word for word in words if word in _PROGRAMS), None)
    if name is None:
        found = f"is for {titled[1]}" if titled else "names no program in its title"
        raise InputError(f"{file} {found}. geowave run takes those of {', '.join(_PROGRAMS).upper()}.")
    if variant and name not in ("wsim", "dwsim"):
        raise InputError(f"--variant is for WSIM and DWSIM, and {file} is for {name.upper()}.")
    written = _PROGRAMS[name](parameters, **({"variant": variant} if variant else {}))  # type: ignore[operator]
    print(f"Saved {', '.join(map(str, written))}.")
