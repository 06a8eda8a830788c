"""`geowave convert`."""

from pathlib import Path
from typing import Any

import pyvista as pv

from ..core import records
from ..core.errors import InputError, listing
from ..files.api.reading import read
from ..files.api.writing import write
from ..grids.arrays import names_in, read_records
from ..tables.options import ReadOptions, WriteOptions
from .flags import in_flags
from .inputs import check_output, given


def run(file: Path, output: Path, arrays: list[str] | None, **arguments: Any) -> None:
    """`omf_order` is that of the output if it is OMF, and else that of the input."""
    check_output(output, {"file": file})
    writing = given(arguments, WriteOptions) if output.suffix.lower() == ".omf" else {}
    with in_flags(ReadOptions):
        dataset = read(file, **{name: value for name, value in arguments.items() if name not in writing})
    if arrays is not None:
        keep_only(dataset, arrays)
    write(output, dataset, **writing)
    print(f"Saved {output}.")


def keep_only(dataset: pv.DataSet, wanted: list[str]) -> None:
    """Remove all but these arrays and ensembles."""
    names = names_in(dataset.GetCellData()) + names_in(dataset.GetPointData())
    ensembles = records.ensembles(names, read_records(dataset))
    unknown = [name for name in wanted if name not in names and name not in ensembles]
    if unknown:
        raise InputError(f"There is no array {listing(unknown)}. It has {listing([*ensembles, *names], 20)}.")
    for name in set(names) - {*wanted, *(member for each in wanted for member in ensembles.get(each, ()))}:
        dataset.GetCellData().RemoveArray(name)
        dataset.GetPointData().RemoveArray(name)
