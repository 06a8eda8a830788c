"""`geowave cross-validate`."""

from pathlib import Path
from typing import Any

import geowave_plugin as gw

from ..core.capability import Capability, Holds
from ..core.errors import InputError
from .flags import in_flags
from .inputs import check_report, given, load_grid, load_input, load_training


def run(simulator: Capability, output: Path | None, progress_bar: bool | None, **arguments: Any) -> None:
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
