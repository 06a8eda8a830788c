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

_ADVICE = "Run it as it was made, use another store, or delete this one."


@contextlib.contextmanager
def writer_for(
    path: str, grid: Any, inputs: Mapping[str, Any], ensembles: Mapping[str, records.Record], any_seed: bool
) -> Iterator[StoreWriter]:
    """Open a store for writing, and raise an InputError if it was begun with other inputs or options.

    With `any_seed`, the seed is not compared, and an existing store keeps the seed that it has.
    """
    frame = frame_of(grid)
    shaping = {name: coordinate for name, coordinate in frame.coordinates.items() if name not in ("x", "y", "z")}
    digests = {name: digest(value) for name, value in {"grid": (frame.facts, shaping), **inputs}.items()}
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
        return record | {
            "options": options | {"by_rock": {k: _with_fixed_parameters(v) for k, v in options["by_rock"].items()}}
        }
    if "normal_score" in options:
        return record | {"options": _with_fixed_parameters(options)}
    if record["method"] == "wavesim" and record["options"].get("variant") == "refined":
        return record | {"options": {"proportions": "image"} | record["options"]}
    return record


def _with_fixed_parameters(field: Any) -> Any:
    """Default `parameter_uncertainty` to False in the options of a field that has a normal-score transform."""
    scored = isinstance(field, dict) and field["normal_score"]
    return {"parameter_uncertainty": False} | field if scored else field


def _differences(old: Mapping[str, Any], new: Mapping[str, Any], any_seed: bool) -> Iterator[str]:
    """Yield the differences between two manifests in words, the most informative first."""
    if list(old["ensembles"]) != list(new["ensembles"]):
        yield f"the name {listing(old['ensembles'])}, not {listing(new['ensembles'])}"
    pairs = [
        (_upgraded(ensemble["record"]), new["ensembles"][name]["record"]) for name, ensemble in old["ensembles"].items()
    ]
    for key in ("method", "seed")[: 1 if any_seed else 2]:
        yield from (argument(key, a[key]) + f", not {b[key]!r}" for a, b in pairs if a[key] != b[key])
    if any(b.get("uncertain") and not a.get("uncertain") for a, b in pairs):
        yield (
            argument("parameter_uncertainty", False)
            + ", which was the default of version 0.2.0, as was "
            + argument("decluster", False)
        )
    for name in dict.fromkeys([*new["inputs"], *old["inputs"]]):
        if old["inputs"].get(name) != new["inputs"].get(name):
            yield f"other inputs: it differs in the {name}"
    for a, b in pairs:
        for key in dict.fromkeys([*a["options"], *b["options"]]):
            was = a["options"].get(key)
            asked = b["options"].get(key)
            if was != asked:
                is_short = isinstance(was, int | str) and len(str(was)) <= 80
                yield (argument(key, was) if is_short else f"{key}={was!r:.80}") + f", not {asked!r:.80}"
