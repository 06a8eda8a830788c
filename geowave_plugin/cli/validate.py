"""`geowave validate`."""

from pathlib import Path
from typing import Any

from ..resources.options import CutoffOptions
from ..validation.api import validate
from .flags import in_flags
from .inputs import check_report, load, load_data, load_ensemble, load_training


def run(output: Path | None, **arguments: Any) -> None:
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
        report = validate(result, data=data, **options)
    print(report)
    if output is not None:
        report.save(output)
        print(f"\nSaved {output}.")
