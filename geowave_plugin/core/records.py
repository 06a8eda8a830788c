"""What a dataset's field data say about its arrays, and how realisations are named.

A record is a JSON object in a one-string field array. `geowave:<name>` describes an ensemble,
`geowave_summary:<name>` its summary, `geowave_legend:<array>` the categories of a single array,
`geowave_cap:<array>` its top cut, and `geowave_source:<format>` what writing that format again must know.
docs/conventions.md gives the format.

The functions here write and parse records, find the arrays that belong to an ensemble, and encode the two facts of a
run that take a rule to read: the cells of its hard data, and the training image of each realisation.
"""

import base64
import json
import re
import zlib
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import __version__
from .categories import Categories
from .errors import InputError, argument, listing
from .geometry import Shape

FORMAT = 1
MOST_REALISATIONS = 100_000  # A guard against a mistyped count. It is far above what a study needs.

# The prefixes of the records' keys.
ENSEMBLE = "geowave:"
LEGEND = "geowave_legend:"
SUMMARY = "geowave_summary:"
CAP = "geowave_cap:"
SOURCE = "geowave_source:"

Record = dict[str, Any]

_MEMBER = re.compile(r"(.+)_\d{4,}", re.DOTALL)  # The name of a realisation's array.
_MOST_CELLS = 50_000  # The longest list of cells in a record. It takes 400 kB before compression.


def make_record(categories: Categories | None, nodata: int | None = None, **facts: object) -> Record:
    """Return a record for arrays with these categories, or for values if there are none."""
    listed = categories and [{"code": code, "name": categories.names.get(code)} for code in categories.codes]
    return {"format": FORMAT, "version": __version__, **facts, "categories": listed, "nodata": nodata}


def encode(record: Record) -> str:
    """Return the record as ASCII text, which every VTK file format can hold."""
    return json.dumps(record)


def decode(key: str, text: str) -> Record:
    """Parse the record in a field array's text."""
    try:
        record = json.loads(text)
        require_format(record, FORMAT, f"The record {key!r}")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError):
        raise InputError(f"The field array {key!r} is not a GeoWave record. Remove or rename it.") from None
    return record


def require_format(header: Record, newest: int, subject: str) -> None:
    """Raise if the header's format is newer than this release can read."""
    if header["format"] > newest:
        raise InputError(
            f"{subject} has format {header['format']}, written by GeoWave {header.get('version')}. "
            f"This is GeoWave {__version__}, which reads format {newest}: upgrade it."
        )


def categories_in(record: Record) -> Categories | None:
    """Return the record's categories, or None if it describes values."""
    listed = record["categories"]
    if listed is None:
        return None
    codes = tuple(category["code"] for category in listed)
    names = {category["code"]: category["name"] for category in listed if category["name"] is not None}
    return Categories(codes, names)


def record_of(array: str, records: Mapping[str, Record]) -> Record | None:
    """Return the array's legend, or else the record of the ensemble that it belongs to."""
    member = _MEMBER.fullmatch(array)
    return records.get(LEGEND + array) or (records.get(ENSEMBLE + member[1]) if member else None)


def member_name(name: str, index: int) -> str:
    """Return the name of the array that holds a realisation."""
    return f"{name}_{index:04d}"


def members(name: str, arrays: Collection[str], records: Mapping[str, Record]) -> list[str]:
    """Return the names of an ensemble's arrays, in order.

    They are those that its record counts, and any that follow without a gap in the numbers. So a user's `grade_2019` is
    not taken for a realisation.
    """
    arrays = set(arrays)
    count = records.get(ENSEMBLE + name, {}).get("n_realisations", 0)
    while member_name(name, count) in arrays:
        count += 1
    names = (member_name(name, index) for index in range(count))
    return [member for member in names if member in arrays]


def with_stored(arrays: Collection[str], records: Mapping[str, Record]) -> list[str]:
    """Return these names, and those of their ensembles' further realisations that are held only in a store."""
    names = list(arrays)
    for key, record in records.items():
        name = key.removeprefix(ENSEMBLE)
        if "store" in record and member_name(name, 0) in arrays:
            names += [member_name(name, index) for index in range(record["n_realisations"])]
    return list(dict.fromkeys(names))


def summary_arrays(name: str, records: Mapping[str, Record]) -> list[str]:
    """Return the names of the arrays that summarise an ensemble."""
    return records.get(SUMMARY + name, {}).get("arrays", [])


def class_arrays(name: str, records: Mapping[str, Record]) -> list[str]:
    """Return a list with the name of an ensemble's array of resource classes, or an empty one."""
    array = f"{name}_class"
    return [array] if "rule" in records.get(LEGEND + array, {}) else []


def ensembles(arrays: Collection[str], records: Mapping[str, Record]) -> dict[str, list[str]]:
    """Return the ensembles among these arrays, each with the names of its realisations."""
    matches = filter(None, map(_MEMBER.fullmatch, arrays))
    stems = dict.fromkeys(match[1] for match in matches)
    by_stem = {stem: members(stem, arrays, records) for stem in stems}
    return {stem: names for stem, names in by_stem.items() if names}


def owner_of(array: str | None, by_ensemble: Mapping[str, list[str]], records: Mapping[str, Record]) -> str | None:
    """Return the ensemble of which an array is a realisation, a summary or the resource classes."""
    for name, names in by_ensemble.items():
        if array in names + summary_arrays(name, records) + class_arrays(name, records):
            return name
    return None


def choose_ensemble(
    name: str | None, arrays: Collection[str], records: Mapping[str, Record], active: str | None
) -> str:
    """Return the ensemble that was named, or else the only one, or else the active array's."""
    available = ensembles(arrays, records)
    if not available:
        raise InputError(f"The dataset holds no realisations (<name>_0000, ...). Its cell arrays: {listing(arrays)}.")
    if name is None:
        name = next(iter(available)) if len(available) == 1 else owner_of(active, available, records)
    if name is None or name not in available:
        problem = "Choose an ensemble with " + argument("name") if name is None else f"There is no ensemble {name!r}"
        raise InputError(problem + f". The dataset has {listing(available)}.")
    return name


def fields_of(record: Record | None) -> list[Mapping[str, Any]]:
    """Return the options of a Gaussian run's random field, or of each rock type's. Other methods have none."""
    options = (record or {}).get("options", {})
    fields = options["by_rock"].values() if "by_rock" in options else [options]
    return [field for field in fields if isinstance(field, Mapping) and "normal_score" in field]


def packed(cells: NDArray[np.int64], shape: Shape) -> dict[str, object]:
    """Encode rising cell numbers as their differences, in 64-bit integers that are deflated and put in Base64.

    A list of more than `_MOST_CELLS` is thinned evenly.
    """
    stride = cells.size // _MOST_CELLS + 1
    steps = np.diff(cells[::stride], prepend=0).astype("<i8")
    deflated = zlib.compress(steps.tobytes())
    return {"shape": list(shape), "steps": base64.b64encode(deflated).decode()}


def unpacked(text: dict | None, shape: Shape) -> NDArray[np.int64] | None:
    """Decode a list of cells. Return None if it is absent or damaged, or belongs to a grid of another shape."""
    if not text or tuple(text["shape"]) != shape:
        return None
    try:
        steps = zlib.decompressobj().decompress(base64.b64decode(text["steps"]), 8 * _MOST_CELLS)
        cells = np.frombuffer(steps, "<i8").cumsum()
    except (ValueError, zlib.error):
        return None
    return cells if cells.size and 0 <= cells.min() <= cells.max() < np.prod(shape) else None


def models_of(count: int, weights: Sequence[float]) -> list[int]:
    """Return the model of each realisation, allotted as the Sainte-Lague rule allots seats.

    Each realisation goes to the model with the greatest weight / (2 n + 1), where n is the number that the model
    already has. So a longer ensemble begins with the same choices, and an ensemble of any size follows the weights.
    """
    taken = [0] * len(weights)
    chosen = []
    for _ in range(count):
        quotients = [weight / (2 * n + 1) for weight, n in zip(weights, taken, strict=True)]
        model = quotients.index(max(quotients))
        chosen.append(model)
        taken[model] += 1
    return chosen


def with_images_used(record: Record) -> Record:
    """Add the name of each realisation's training image to a record, if the run had alternative images."""
    if "images" not in record:
        return record
    used = models_of(record["n_realisations"], record["options"]["image_weights"])
    return record | {"image_of_realisation": [record["images"][image] for image in used]}
