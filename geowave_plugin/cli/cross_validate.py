"""`geowave cross-validate`."""

from pathlib import Path
from typing import Any

import geowave_plugin as gw

from ..core.errors import InputError
from .arguments import groups_of
from .flags import in_flags
from .inputs import check_report, given, load_data, load_grid, load_mask, load_surface, load_training


def run(method: str, output: Path | None, progress_bar: bool | None, **arguments: Any) -> None:
    """Print the report, and save it if there is an output."""
    check_report(output, arguments)
    grid = load_grid(arguments)
    data = load_data(arguments)
    if data is None:
        raise InputError("Cross-validation needs --data, or --collars and --intervals.")
    options = given(arguments, *groups_of(method))
    options |= {name: arguments[name] for name in ("folds", "holes") if arguments[name] is not None}
    models = {method: options.pop("variogram", "auto")}
    if "training" in arguments:
        models = {str(path): load_training(path, arguments) for path in arguments["training"]}
    if arguments.get("surface") is not None:
        options["surface"] = load_surface(arguments["surface"], arguments)
    options["mask"] = load_mask(grid, arguments)
    with in_flags(*groups_of(method), mask="mask", holes="holes", folds="folds", surface="surface"):
        report = gw.cross_validate(
            grid, models, data=data, method=getattr(gw, method), progress_bar=progress_bar, **options
        )
    print(report)
    if output is not None:
        report.save(output)
        print(f"\nSaved {output}.")
