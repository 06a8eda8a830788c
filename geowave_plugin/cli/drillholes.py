"""`geowave drillholes`."""

from pathlib import Path
from typing import Any

from ..files.api.writing import write
from .inputs import check_output, load_data


def run(output: Path, **arguments: Any) -> None:
    """Desurvey, and save the intervals."""
    check_output(output, arguments)
    holes = load_data(arguments)
    assert holes is not None
    write(output, holes)
    print(f"Saved {output}: {holes.n_cells:,} intervals of {len(set(holes['hole'])):,} holes.")
