"""The commands that follow from a capability's declaration, such as `wavesim`, `composite` and `statement`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pyvista as pv

import geowave_plugin as gw

from ..api.performing import perform
from ..core.capability import Capability, Gives, Holds
from ..core.errors import InputError, by
from ..files.api.writing import require_savable, write
from ..grids.api import category_names, record
from ..grids.cells import cell_shape
from ..patterns.options import LearnOptions
from ..reports.report import Report, require_report_path
from ..tables.options import WriteOptions
from .flags import in_flags
from .inputs import Arguments, check_output, given, load, load_input

# Options that a command asks for, as Python does, although a ParaView panel starts with a default.
_REQUIRED = {
    "recode": ("groups", "Give --groups, such as 'Cover: soil, gravel | Ore: *breccia*'."),
    "grid_around": ("spacing", "Give the size of a block with --spacing."),
}


def step(capability: Capability, output: Any, **arguments: Any) -> None:
    """Check the outputs before anything is worked out, take the step, and save what it gives."""
    if capability.gives is Gives.REPORT:
        _print_report(capability, output, arguments)
    else:
        _save_dataset(capability, output, arguments)


def _print_report(capability: Capability, outputs: list[Path], arguments: Arguments) -> None:
    for path in outputs:
        check_output(path, arguments)
        require_report_path(path)
    report = _take_step(capability, arguments, None)
    print(report)
    for path in outputs:
        report.save(path)
        if path.suffix == ".csv" and isinstance(report, Report) and len(report.tables) > 1:
            print(f"\nSaved {path}, as a file for each table.")
        else:
            print(f"\nSaved {path}.")


def _save_dataset(capability: Capability, output: Path | None, arguments: Arguments) -> None:
    is_unnamed = output is None and "store" not in arguments
    is_store = output is not None and output.suffix.lower() == ".zarr"
    if capability.gives is Gives.REALISATIONS and (is_unnamed or is_store):
        raise InputError("Name the result with -o FILE, or a Zarr folder with --store.")
    check_output(output, arguments)
    dataset = _take_step(capability, arguments, output)
    if output is not None:
        write(output, dataset, **given(arguments, WriteOptions))
    saved = f"Saved {output or arguments['store']}"
    if any(option.name == "seed" for option in capability.declared) and capability.gives is Gives.REALISATIONS:
        print(f"{saved}: {_realisations(dataset)}.")
    elif capability.name in _OUTCOMES:
        print(f"{saved}: {_OUTCOMES[capability.name](dataset)}.")
    else:
        print(f"{saved}.")


def _take_step(capability: Capability, arguments: Arguments, output: Path | None) -> Any:
    if capability.name in _REQUIRED:
        option, advice = _REQUIRED[capability.name]
        if option not in arguments:
            raise InputError(advice)
    first, *others = capability.inputs
    dataset = load_input(first, arguments, None)
    is_grid_from_samples = capability.gives is Gives.GRID and first.holds is Holds.DATASET
    if output is not None and not is_grid_from_samples:  # the result is then of the same class as the first input
        require_savable(output, dataset)
    values = given(arguments, *capability.options)
    values[first.name] = dataset
    for each in others:
        values[each.name] = load_input(each, arguments, dataset)
    if capability.reports_progress:
        values["progress_bar"] = arguments["progress_bar"]
    with in_flags(
        *capability.options,
        **{each.name: each.name for each in others if each.optional or each.holds is Holds.HARD_DATA},
    ):
        return perform(capability, values)


def _realisations(result: pv.DataSet) -> str:
    made = record(result)
    return f"{made['n_realisations']} realisation(s) with the seed {made['seed']}"


def _rock_counts(dataset: pv.DataSet) -> str:
    """Say how many cells or samples each rock type of the active array has."""
    codes = np.asarray(dataset.active_scalars)
    names = category_names(dataset, dataset.active_scalars_name) or {code: code for code in np.unique(codes)}
    return ", ".join(f"{np.count_nonzero(codes == code):,} {name}" for code, name in names.items())


def _active_array(dataset: pv.DataSet) -> str:
    return f"its new array is {dataset.active_scalars_name}"


def _grid_size(grid: pv.DataSet) -> str:
    origin = " ".join(f"{along:.10g}" for along in grid.origin)
    return f"{by(cell_shape(grid))} blocks from {origin}"


def _domain_size(grid: pv.DataSet) -> str:
    active = grid.cell_data["domain"]
    return f"its array domain is 1 in {np.count_nonzero(active):,} of {active.size:,} blocks"


_OUTCOMES: dict[str, Callable[[pv.DataSet], str]] = {
    "recode": _rock_counts,
    "flag": _rock_counts,
    "grid_around": _grid_size,
    "domain": _domain_size,
    "normal_scores": _active_array,
}


def learn(output: Path, **arguments: Any) -> None:
    """Learn a training image's patterns, and save them."""
    check_output(output, arguments)
    image = load(arguments["training"], arguments, True, shape="shape")
    with in_flags(LearnOptions):
        library = gw.learn_patterns(image, **given(arguments, LearnOptions))
    library.save(output)
    print(f"Saved {output}: {library}.")
