"""The fields by which a Datamine block model is placed and rotated.

XC, YC and ZC of a rotated model are local. Its corner XMORIG, YMORIG, ZMORIG lies at X0, Y0, Z0 in the world. ANGLE1 to
ANGLE3 turn its axes, one after another, about the axes ROTAXIS1 to ROTAXIS3, where 1 is x and 0 is none. An angle is
clockwise when seen from the positive end of its axis (Datamine's help for COPYMOD and ROTORDER).
"""

import itertools
import math
from collections.abc import MutableMapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core.errors import InputError, listing
from ...core.geometry import Points

_CORNER = ("XMORIG", "YMORIG", "ZMORIG")
_WORLD = ("X0", "Y0", "Z0")
_TURNS = [(f"ANGLE{number}", f"ROTAXIS{number}") for number in (1, 2, 3)]


class Placement(NamedTuple):
    """The position and rotation of a model: a point in the world is `world + axes @ (local - corner)`."""

    corner: NDArray[np.float64]
    world: NDArray[np.float64]
    axes: NDArray[np.float64]

    def to_world(self, local: Points) -> Points:
        return self.world + (local - self.corner) @ self.axes.T


def _is_rotated(names: Sequence[str]) -> bool:
    return {"XC", "YC", *_TURNS[0]} <= {name.upper() for name in names}


def local_coordinates(names: Sequence[str]) -> dict[str, str | None]:
    """Return the columns of a rotated model's local x, y and z, which are preferred to any world coordinates."""
    return {"x": "XC", "y": "YC", "z": "ZC"} if _is_rotated(names) else {}


def stated_corner(columns: MutableMapping[str, NDArray]) -> NDArray[np.float64] | None:
    """Return the corner of the parent blocks, or None if the table does not give it."""
    fields = {name.upper(): name for name in columns}
    if not fields.keys() >= set(_CORNER):
        return None
    return np.array([_constant(columns, fields[field]) for field in _CORNER])


def take_placement(columns: MutableMapping[str, NDArray], coordinates: Sequence[str]) -> Placement | None:
    """Return the placement of a rotated model, and remove its fields from the columns.

    The result is None unless the model is rotated and its local coordinates are the ones that were chosen.
    """
    if not _is_rotated([*columns, *coordinates]) or coordinates[0].upper() != "XC":
        return None
    fields = {name.upper(): name for name in columns}
    lacking = [name for name in _WORLD if name not in fields]
    if lacking:
        raise InputError(f"It is a rotated Datamine model, and lacks {listing(lacking)}. Export all of its fields.")
    known = (*_CORNER, *_WORLD, *itertools.chain(*_TURNS))
    stated = {name: _constant(columns, fields[name]) if name in fields else 0.0 for name in known}
    axes = np.eye(3)
    for angle_field, axis_field in _TURNS:
        about = stated[axis_field]
        if not about:
            continue
        if about not in (1, 2, 3):
            raise InputError(f"A ROTAXIS must be 0, 1, 2 or 3, and is {about:g}.")
        plane = [int(about) % 3, (int(about) + 1) % 3]
        turn = np.eye(3)
        angle = math.radians(stated[angle_field])
        cosine = math.cos(angle)
        sine = math.sin(angle)
        turn[np.ix_(plane, plane)] = [[cosine, sine], [-sine, cosine]]
        axes = axes @ turn
    for name in fields.keys() & known:
        del columns[fields[name]]
    corner = np.array([stated[name] for name in _CORNER])
    world = np.array([stated[name] for name in _WORLD])
    return Placement(corner, world, axes)


def _constant(columns: MutableMapping[str, NDArray], name: str) -> float:
    values = columns[name]
    if values.dtype.kind != "f" or not np.isfinite(values[0]) or (values != values[0]).any():
        raise InputError(f"{name!r} places the whole model, so it must be one number in every row.")
    return float(values[0])
