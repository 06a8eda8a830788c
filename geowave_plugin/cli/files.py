"""`geowave inspect`, `info`, `convert` and `drillholes`: the commands that read and write files."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

import geowave_plugin as gw

from ..core import records
from ..core.errors import InputError, listing
from ..files.api.reading import read
from ..files.api.writing import write
from ..files.steps.inspection import contents_of, layout_of, variables_of
from ..grids.arrays import names_in, read_records
from ..tables.options import InspectOptions, ReadOptions, WriteOptions
from .flags import in_flags, with_flags
from .inputs import check_output, given, load_data


def inspect(files: list[Path], **options: Any) -> int:
    """The status is 2 if a file was refused."""
    report = gw.inspect(*files, **options)
    sections = [replace(section, note=with_flags(section.note, InspectOptions)) for section in report.sections]
    print(replace(report, sections=sections))
    return 2 if report.numbers.get("refused") else 0


def info(file: Path, **hints: Any) -> None:
    """The geometry, each array or ensemble, and how the ensembles were made."""
    with in_flags(ReadOptions):
        dataset = read(file, **hints)
    print(f"{file}: " + "\n".join(layout_of(dataset)))
    for label, variable in variables_of(dataset):
        if variable is None:
            print(f"  {label}: vectors, or values that are not finite")
        else:
            missing = np.count_nonzero(np.isnan(variable.values))
            line = f"  {label}: {contents_of(variable)}"
            if 0 < missing < variable.values.size:
                line += f"; {missing:,} missing"
            print(line)
    for key, record in read_records(dataset).items():
        if key.startswith(records.ENSEMBLE) and "options" in record:
            options = ", ".join(f"{name}={value}" for name, value in record["options"].items() if name != "table")
            print(f"\n{key.removeprefix(records.ENSEMBLE)}: {record['method']}, seed {record['seed']}, {options}")


def convert(file: Path, output: Path, arrays: list[str] | None, **arguments: Any) -> None:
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
    kept = set(wanted)
    for name in wanted:
        kept.update(ensembles.get(name, ()))
    for name in set(names) - kept:
        dataset.GetCellData().RemoveArray(name)
        dataset.GetPointData().RemoveArray(name)


def drillholes(output: Path, **arguments: Any) -> None:
    """Desurvey, and save the intervals."""
    check_output(output, arguments)
    holes = load_data(arguments)
    assert holes is not None
    write(output, holes)
    print(f"Saved {output}: {holes.n_cells:,} intervals of {len(set(holes['hole'])):,} holes.")
