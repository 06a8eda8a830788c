"""`geowave summarise`, `validate` and `cross-validate`: the commands that report on ensembles."""

from pathlib import Path
from typing import Any

import geowave_plugin as gw

from ..core import records
from ..core.capability import Capability, Holds
from ..core.errors import InputError
from ..files.api.writing import require_savable, write
from ..grids.arrays import names_in
from ..grids.ensembles import read_ensemble
from ..reports.report import require_report_path
from ..resources.options import CutoffOptions, SummaryOptions, TonnageOptions
from ..tables.options import WriteOptions
from .files import keep_only
from .flags import in_flags
from .inputs import (
    check_output,
    check_report,
    given,
    load,
    load_data,
    load_ensemble,
    load_grid,
    load_input,
    load_training,
)


def summarise(output: Path | None, keep_realisations: bool, table: Path | None, **arguments: Any) -> None:
    """Print the table, and save the summary's arrays if there is an output."""
    check_output(output, arguments)
    check_output(table, arguments)
    if table is not None:
        require_report_path(table)
    result = load_ensemble(arguments["file"], arguments)
    if output is not None:
        require_savable(output, result)
    with in_flags(SummaryOptions, TonnageOptions):
        measured = gw.tonnage(result, **given(arguments, TonnageOptions))
        print(measured)
        if table is not None:
            measured.save(table)
            print(f"\nSaved {table}.")
        if output is None:
            return
        summary = gw.summarise(result, **given(arguments, SummaryOptions))
        ensemble = read_ensemble(result, arguments.get("name"))
    if not keep_realisations:
        members = {records.member_name(ensemble.name, index) for index in range(len(ensemble))}
        keep_only(summary, [name for name in names_in(summary.GetCellData()) if name not in members])
    write(output, summary, **given(arguments, WriteOptions))
    print(f"\nSaved {output}.")


def validate(output: Path | None, **arguments: Any) -> None:
    """Print the report, and save it if there is an output."""
    check_report(output, arguments)
    result = load_ensemble(arguments["file"], arguments)
    data = load_data(arguments)
    options: dict[str, Any] = {
        name: arguments[name] for name in ("name", "cutoffs", "variogram", "data_scalars") if name in arguments
    }
    if arguments["training"] is not None:
        options["training"] = load_training(arguments["training"], arguments)
    if arguments["truth"] is not None:
        options["truth"] = load(arguments["truth"], arguments, shape="truth_shape")
    with in_flags(CutoffOptions, data_scalars="data_scalars"):
        report = gw.validate(result, data=data, **options)
    print(report)
    if output is not None:
        report.save(output)
        print(f"\nSaved {output}.")


def cross_validate(simulator: Capability, output: Path | None, progress_bar: bool | None, **arguments: Any) -> None:
    """Print the report, and save it if there is an output."""
    check_report(output, arguments)
    grid = load_grid(arguments)
    others = [each for each in simulator.inputs if each.holds not in (Holds.GRID, Holds.TRAINING_IMAGE)]
    options = {each.name: load_input(each, arguments, grid) for each in others}
    if options["data"] is None:
        raise InputError("Cross-validation needs --data, or --collars and --intervals.")
    options |= given(arguments, *simulator.options)
    options |= {name: arguments[name] for name in ("folds", "holes") if arguments[name] is not None}
    models = {simulator.name: options.pop("variogram", "auto")}
    if "training" in arguments:
        models = {str(path): load_training(path, arguments) for path in arguments["training"]}
    method = getattr(gw, simulator.name)
    with in_flags(*simulator.options, mask="mask", holes="holes", folds="folds", surface="surface"):
        report = gw.cross_validate(grid, models, method=method, progress_bar=progress_bar, **options)
    print(report)
    if output is not None:
        report.save(output)
        print(f"\nSaved {output}.")
