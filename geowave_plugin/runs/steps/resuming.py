"""Opening a store for a run: either a new store, or one that was begun with the same inputs and options."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from ...core import records
from ...core.digest import digest
from ...core.errors import InputError, argument, listing, warn
from ...formats.store.reading import Store
from ...formats.store.writing import StoreWriter, locked_store, manifest_for
from ...grids.stores import frame_of
from ...grids.types import Grid

_ADVICE = "Run it as it was made, use another store, or delete this one."


@contextlib.contextmanager
def writer_for(
    path: str, grid: Grid, inputs: Mapping[str, object], ensembles: Mapping[str, records.Record], any_seed: bool
) -> Iterator[StoreWriter]:
    """Open a store for writing, and raise an InputError if it was begun with other inputs or options.

    With `any_seed`, the seed is not compared, and an existing store keeps the seed that it has.
    """
    frame = frame_of(grid)
    coordinates = {name: values for name, values in frame.coordinates.items() if name not in ("x", "y", "z")}
    inputs = {"grid": (frame.facts, coordinates), **inputs}
    digests = {name: digest(value) for name, value in inputs.items()}
    manifest = manifest_for(frame, digests, ensembles)
    with locked_store(path) as (folder, store):
        if store is not None:
            difference = next(_differences(store.manifest, manifest, any_seed), None)
            if difference:
                raise InputError(f"The store {folder} was made with " + difference + f". {_ADVICE}")
            if store.manifest["version"] != manifest["version"]:
                warn(
                    f"The store {folder} was begun by GeoWave {store.manifest['version']}. "
                    "New realisations may differ from those that it would have drawn."
                )
        yield StoreWriter(store or Store(folder, manifest), frame)


def _upgraded(record: records.Record) -> records.Record:
    """Add to a record the options that version 0.2.0 implied but did not write.

    That version held the training image's proportions, the histogram and the variogram fixed.
    """
    options = record["options"]
    if "by_rock" in options:
        by_rock = {rock: _with_fixed_parameters(field) for rock, field in options["by_rock"].items()}
        return record | {"options": options | {"by_rock": by_rock}}
    if "normal_score" in options:
        return record | {"options": _with_fixed_parameters(options)}
    if record["method"] == "wavesim" and options.get("variant") == "refined":
        return record | {"options": {"proportions": "image"} | options}
    return record


def _with_fixed_parameters(field: dict[str, Any] | float) -> dict[str, Any] | float:
    """Default `parameter_uncertainty` to False in the options of a field that has a normal-score transform.

    A number stands for a rock type whose value is constant.
    """
    if isinstance(field, dict) and field["normal_score"]:
        return {"parameter_uncertainty": False} | field
    return field


def _differences(old: Mapping[str, Any], new: Mapping[str, Any], any_seed: bool) -> Iterator[str]:
    """Yield the differences between two manifests in words, the most informative first."""
    if list(old["ensembles"]) != list(new["ensembles"]):
        yield f"the name {listing(old['ensembles'])}, not {listing(new['ensembles'])}"
    pairs = []
    for name, ensemble in old["ensembles"].items():
        pairs.append((_upgraded(ensemble["record"]), new["ensembles"][name]["record"]))
    for key in ["method"] if any_seed else ["method", "seed"]:
        for stored, asked in pairs:
            if stored[key] != asked[key]:
                yield argument(key, stored[key]) + f", not {asked[key]!r}"
    if any(asked.get("uncertain") and not stored.get("uncertain") for stored, asked in pairs):
        yield (
            argument("parameter_uncertainty", False)
            + ", which was the default of version 0.2.0, as was "
            + argument("decluster", False)
        )
    for name in dict.fromkeys([*new["inputs"], *old["inputs"]]):
        if old["inputs"].get(name) != new["inputs"].get(name):
            yield f"other inputs: it differs in the {name}"
    for stored, asked in pairs:
        yield from _different_options(stored["options"], asked["options"])


def _different_options(stored: Mapping[str, object], asked: Mapping[str, object]) -> Iterator[str]:
    """Yield the options that differ between two records, in words. One that a record lacks counts as None."""
    for key in dict.fromkeys([*stored, *asked]):
        old = stored.get(key)
        new = asked.get(key)
        if old != new:
            is_short = isinstance(old, int | str) and len(str(old)) <= 80
            spelled = argument(key, old) if is_short else f"{key}={old!r:.80}"
            yield spelled + f", not {new!r:.80}"
