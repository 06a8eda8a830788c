"""A short text that changes whenever its inputs do."""

import dataclasses
import hashlib
from collections.abc import Mapping
from typing import Any

import numpy as np


def digest(*things: Any) -> str:
    """Of numbers, text and arrays, in any nesting of sequences, mappings and our own objects."""
    total = hashlib.sha256()

    def add(thing: Any) -> None:
        if isinstance(thing, np.ndarray) and thing.dtype.kind != "O":
            total.update(f"{thing.dtype.str}{thing.shape}".encode())
            total.update(np.ascontiguousarray(thing).ravel().view(np.uint8).data)
        elif isinstance(thing, Mapping):
            add(sorted(thing.items(), key=lambda entry: str(entry[0])))
        elif isinstance(thing, tuple | list | np.ndarray):
            total.update(f"[{len(thing)}".encode())
            for each in thing:
                add(each)
        elif dataclasses.is_dataclass(thing):  # without what it has cached
            add((type(thing).__name__, [getattr(thing, field.name) for field in dataclasses.fields(thing)]))
        elif type(thing).__module__.startswith("geowave_plugin."):
            add((type(thing).__name__, vars(thing)))
        else:
            total.update(f"{thing.item() if isinstance(thing, np.generic) else thing!r};".encode())

    add(things)
    return total.hexdigest()[:32]
