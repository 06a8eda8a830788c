"""`geowave info`."""

from pathlib import Path
from typing import Any

import numpy as np

from ..core import records
from ..files.api.reading import read
from ..files.steps.inspection import contents_of, layout_of, variables_of
from ..grids.arrays import read_records
from ..tables.options import ReadOptions
from .flags import in_flags


def run(file: Path, **hints: Any) -> None:
    """The geometry, each array or ensemble, and how the ensembles were made."""
    with in_flags(ReadOptions):
        dataset = read(file, **hints)
    print(f"{file}: " + "\n".join(layout_of(dataset)))
    for label, variable in variables_of(dataset):
        if variable is None:
            print(f"  {label}: vectors, or values that are not finite")
        else:
            missing = np.count_nonzero(np.isnan(variable.values))
            print(
                f"  {label}: {contents_of(variable)}"
                + f"; {missing:,} missing" * bool(0 < missing < variable.values.size)
            )
    for key, record in read_records(dataset).items():
        if key.startswith(records.ENSEMBLE) and "options" in record:
            options = ", ".join(f"{name}={value}" for name, value in record["options"].items() if name != "table")
            print(f"\n{key.removeprefix(records.ENSEMBLE)}: {record['method']}, seed {record['seed']}, {options}")
