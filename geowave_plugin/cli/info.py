"""`geowave info`."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from ..core import records
from ..core.categories import GUESSED_AT_MOST
from ..core.errors import InputError, by, listing
from ..formats.options import ReadOptions
from ..pipeline.arrays import Choice, attributes, names_in, read_records, read_variable
from ..pipeline.export import outline
from ..pipeline.grids import read_mask
from ..pyvista.files import read
from .flags import in_flags


def run(file: Path, **hints: Any) -> None:
    """The geometry, each array or ensemble, and how the ensembles were made."""
    with in_flags(ReadOptions):
        dataset = read(file, **hints)
    shape, known = outline(dataset), read_records(dataset)
    if shape.geometry is None:
        print(f"{file}: {shape.present.size:,} {'samples' if shape.segments is None else 'intervals'}")
    else:
        active = read_mask(dataset, None)
        hidden = "" if active is None else f", of which {np.count_nonzero(active):,} are active"
        print(f"{file}: a grid of {by(shape.geometry.shape)} cells{hidden}")
    if grid := shape.grid:
        print(f"spacing {_numbers(grid.spacing)}, origin {_numbers(grid.origin)}, azimuth {grid.azimuth:g}")
    print(", ".join(f"{axis} {_numbers(dataset.bounds[2 * k :][:2], ' to ')}" for k, axis in enumerate("xyz")))
    for on_cells in (True, False):
        names = names_in(attributes(dataset, on_cells))
        ensembles = records.ensembles(records.with_stored(names, known), known)
        members = {member for own in ensembles.values() for member in own}
        for name, own in (ensembles | {name: [name] for name in names if name not in members}).items():
            label = f"{name} (first of {len(own)} realisations)" if own[0] in members else name
            print(f"  {label}: {_contents(dataset, Choice(own[0], on_cells))}")
    for key, record in known.items():
        if key.startswith(records.ENSEMBLE) and "options" in record:
            options = ", ".join(f"{name}={value}" for name, value in record["options"].items() if name != "table")
            print(f"\n{key.removeprefix(records.ENSEMBLE)}: {record['method']}, seed {record['seed']}, {options}")


def _contents(dataset: Any, choice: Choice) -> str:
    try:
        variable = read_variable(dataset, choice)
    except InputError:
        return "vectors, or values that are not finite"
    values = variable.values[~np.isnan(variable.values)]
    distinct, counts = np.unique(values, return_counts=True)
    missing = f"; {variable.values.size - values.size:,} missing" * (values.size < variable.values.size)
    if not values.size:
        return "all missing"
    if variable.from_text and distinct.size > 16:
        return listing(variable.names.values(), 3) + missing
    if not variable.names and (distinct.size > GUESSED_AT_MOST or (distinct % 1).any()):
        return f"{values.min():.6g} to {values.max():.6g}, mean {values.mean():.6g}{missing}"
    labels = [f"{code:.0f} " * (not variable.from_text) + variable.names.get(code, "") for code in distinct.tolist()]
    shares = [f"{label.strip()} ({count / values.size:.1%})" for label, count in zip(labels, counts, strict=True)]
    return ", ".join(shares[:16]) + f" and {len(shares) - 16} more" * (len(shares) > 16) + missing


def _numbers(values: Iterable[float], between: str = " ") -> str:
    return between.join(f"{value:.10g}" for value in values)
