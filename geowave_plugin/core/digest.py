"""Hashes of a run's inputs, by which stores and caches tell whether the inputs have changed."""

import dataclasses
import hashlib
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

_PLAIN = (str, int, float, np.generic, np.dtype, type(None))


def digest(*things: object) -> str:
    """Return a hash that is written to files, and so must stay the same in every release.

    It takes numbers, text and arrays, in any nesting of lists, plain tuples and mappings. Any other object must return
    the values that identify it from a `digest_values` method, so that renaming a class or a field changes no digest.
    Those values, and the labels among them, are part of the store's format.
    """
    return _hashed(things, lambda thing: thing.digest_values())


def fingerprint(*things: object) -> str:
    """Return a hash of any objects' fields, for caches that last no longer than the process."""
    return _hashed(things, _fields)


def _fields(thing: object) -> object:
    if isinstance(thing, tuple):
        return list(thing)
    if dataclasses.is_dataclass(thing):  # without what it has cached
        return type(thing).__name__, [getattr(thing, field.name) for field in dataclasses.fields(thing)]
    if type(thing).__module__.startswith("geowave_plugin."):
        return type(thing).__name__, vars(thing)
    return repr(thing)


def _hashed(things: object, values_of: Callable[[Any], object]) -> str:
    total = hashlib.sha256()

    def add(thing: object) -> None:
        if isinstance(thing, np.ndarray) and thing.dtype.kind != "O":
            total.update(f"{thing.dtype.str}{thing.shape}".encode())
            total.update(np.ascontiguousarray(thing).ravel().view(np.uint8).data)
        elif isinstance(thing, Mapping):
            add(sorted(thing.items(), key=lambda entry: str(entry[0])))
        elif type(thing) is tuple or isinstance(thing, list | np.ndarray):
            total.update(f"[{len(thing)}".encode())
            for part in thing:
                add(part)
        elif isinstance(thing, _PLAIN):
            plain = thing.item() if isinstance(thing, np.generic) else thing
            total.update(f"{plain!r};".encode())
        else:
            add(values_of(thing))

    add(things)
    return total.hexdigest()[:32]
