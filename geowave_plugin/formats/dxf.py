"""The 3DFACE entities of an ASCII DXF file, in which mining packages export wireframes.

The file is pairs of lines: a group code and its value. Code 0 starts an entity, 8 names its layer, and 10 to 13, 20 to
23 and 30 to 33 are the x, y and z of a face's four corners. A triangle repeats its third corner or leaves out the last.
"""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..core.content import LAYER_ARRAY, Arrays, PointSet
from ..core.errors import InputError, listing, warn
from ..tables.text import TextFile

_BINARY = b"AutoCAD Binary DXF"
_OTHER_FACES = ("POLYLINE", "MESH", "3DSOLID", "INSERT", "SOLID", "SURFACE", "BODY")
_ESCAPE = re.compile(r"\\U\+([0-9A-Fa-f]{4})")


def is_dxf(file: Path) -> bool:
    """Return whether a file is DXF, judging by its extension or by its first section."""
    with file.open("rb") as opened:
        start = opened.read(512)
    first_section = re.match(rb"(\xef\xbb\xbf)?(\s*999\s*\n.*\n)*\s*0\s*\nSECTION\s*\n\s*2\s", start)
    return file.suffix.lower() == ".dxf" or start.startswith(_BINARY) or bool(first_section)


def read_dxf(file: Path, encoding: str | None) -> PointSet:
    """Read the faces as triangles, with an array that names their layers."""
    with file.open("rb") as opened:
        if opened.read(len(_BINARY)) == _BINARY:
            raise InputError("It is a binary DXF file. Export it as ASCII DXF.")
    corners = []
    layers = []
    others = Counter[str]()
    for kind, line, groups in _entities(TextFile(file, encoding).lines()):
        if kind != "3DFACE":
            others[kind] += 1
            continue
        face = _corners(groups)
        if not np.isfinite(face).all():
            raise InputError(f"The 3DFACE at line {line:,} lacks a corner, or has one that is not a number.")
        halves = [face[:3]]
        if face[-1] not in (face[2], face[0]):  # it has four distinct corners
            halves.append([face[0], face[2], face[3]])
        corners += halves
        layer = _ESCAPE.sub(lambda code: chr(int(code[1], 16)), groups.get(8, "0"))
        layers += [layer] * len(halves)
    if not corners:
        raise InputError(f"It has no 3DFACE entities, only {listing(others)}. Export the wireframe as 3D faces.")
    skipped = [f"{others[kind]:,} {kind}" for kind in _OTHER_FACES if others[kind]]
    if skipped:
        warn(f"Only the 3DFACE entities of {file.name} were read, and not its {', '.join(skipped)}.")
    points, triangles = np.unique(np.reshape(corners, (-1, 3)), axis=0, return_inverse=True)
    return PointSet(points, Arrays({LAYER_ARRAY: np.array(layers)}), triangles=triangles.reshape(-1, 3))


def _corners(groups: dict[int, str]) -> list[list[float]]:
    """Return the three or four corners of a face, or NaN if one cannot be read."""
    count = 4 if 13 in groups else 3
    try:
        return [[float(groups[10 + k]), float(groups[20 + k]), float(groups.get(30 + k, 0))] for k in range(count)]
    except (KeyError, ValueError):
        return [[np.nan]]


def _entities(lines: list[str]) -> Iterator[tuple[str, int, dict[int, str]]]:
    """Yield the kind, the line number and the values by group code of everything in the ENTITIES section."""
    kind = ""
    start = 0
    section = ""
    groups: dict[int, str] = {}
    first = next((number for number, line in enumerate(lines) if line.strip()), 0)
    for number in range(first, len(lines) - 1, 2):
        code = lines[number].strip()
        value = lines[number + 1].strip()
        if not re.fullmatch(r"-?[0-9]{1,4}", code):
            raise InputError(f"Line {number + 1:,} should be a DXF group code, and it is {code[:40]!r}.")
        if int(code):
            groups[int(code)] = value
            continue
        if kind == "SECTION":
            section = groups.get(2, "").upper()
        elif section == "ENTITIES":
            yield kind, start, groups
        if value.upper() == "EOF" or (value.upper() == "ENDSEC" and section == "ENTITIES"):
            return
        kind = value.upper()
        start = number + 2
        groups = {}
    raise InputError("It is cut short, or is not a DXF file: its ENTITIES section does not end.")
