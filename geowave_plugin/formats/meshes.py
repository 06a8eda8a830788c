"""Reading the vertices of STL and PLY wireframes in double precision.

VTK reads them in single precision, which at a UTM northing moves them by up to a quarter of a metre.
"""

import re
from pathlib import Path

import numpy as np

from ..core.content import Arrays, PointSet
from ..core.errors import InputError
from ..core.geometry import Points

_VERTEX = re.compile(rb"^[ \t]*vertex[ \t]+(\S+)[ \t]+(\S+)[ \t]+(\S+)", re.MULTILINE | re.IGNORECASE)
_PLY_VERTICES = re.compile(
    r"format (?P<format>\w+).*?\nelement (?P<element>\w+) (?P<count>\d+)\s*\n"
    r"(?P<properties>(?:(?:property|comment) .*?\n)+)",
    re.DOTALL,
)
_PLY_TYPE = "(u?char|u?short|u?int(8|16|32)?|float(32|64)?|double)"
_PLY_LINE = re.compile(
    rf"|ply|format \w+ [\d.]+|(comment|obj_info).*|element \w+ \d+"
    rf"|property (list {_PLY_TYPE} )?{_PLY_TYPE} [!-~]+( .*)?"
)
_PLY_TYPES = {"char": "i1", "uchar": "u1", "short": "i2", "ushort": "u2", "int": "i4", "uint": "u4", "float": "f4"}


def read_text_stl(file: Path) -> PointSet | None:
    """Read the triangles of an ASCII STL file, or return None if the file is binary.

    A binary file may also start with "solid". It is recognised by its size: 84 bytes, and 50 for every triangle.
    """
    text = file.read_bytes()
    has_binary_size = len(text) == 84 + 50 * int.from_bytes(text[80:84], "little")
    if has_binary_size or not re.match(rb"(?i)(\xef\xbb\xbf)?\s*solid", text):
        return None
    try:
        corners = np.array(_VERTEX.findall(text.replace(b"\r", b"\n")), np.float64)
    except ValueError:
        corners = np.empty(0)
    n_facets = len(re.findall(rb"(?i)endfacet", text))
    whole = corners.size == 9 * n_facets and b"endsolid" in text[-1000:].lower()
    if not (whole and corners.size):
        raise InputError(f"Cannot read {file}. It is empty or cut short, or a facet lacks three numeric vertices.")
    points, triangles = np.unique(corners, axis=0, return_inverse=True)
    return PointSet(points, Arrays({}), triangles=triangles.reshape(-1, 3))


def ply_points(file: Path) -> Points | None:
    """Read the vertices of a PLY file, or return None if they are not its first element or hold lists.

    A damaged header raises an InputError here, because VTK's reader would end the process on it.
    """
    header, *rest = re.split(rb"end_header[ \t]*(?:\r\n|\r|\n)", file.read_bytes(), maxsplit=1)
    body = rest[0] if rest else b""
    lines = [re.sub(rb"[ \t]+", b" ", line).strip().decode("latin-1") for line in header.splitlines()]
    for number, line in enumerate(lines, 1):
        if not _PLY_LINE.fullmatch(line):
            raise InputError(f"Cannot read {file}. Line {number}, {line[:40]!r}, does not belong in a PLY header.")
    match = _PLY_VERTICES.search("\n".join([*lines, ""]))
    if match is None or match["element"] != "vertex" or "property list" in match["properties"]:
        return None
    count = int(match["count"])
    columns = re.findall(r"^property (\w+) (\S+)", match["properties"], re.MULTILINE)
    try:
        if match["format"] == "ascii":
            n_values = count * len(columns)
            words = body.split(None, n_values)[:n_values]
            table = np.array(words, float).reshape(count, -1)
            names = [name for _, name in columns]
            return table[:, [names.index(axis) for axis in "xyz"]]
        layout = np.dtype([(name, _PLY_TYPES.get(kind, kind)) for kind, name in columns])
        rows = np.frombuffer(body, layout.newbyteorder(">" if "big" in match["format"] else "<"), count)
        return np.column_stack([rows[axis] for axis in "xyz"]).astype(np.float64)
    except (TypeError, ValueError):
        raise InputError(f"Cannot read {file}. It is cut short, or its vertices lack x, y and z.") from None
