"""The commands that take one file and give a dataset or a report, such as `composite` and `statement`."""

from pathlib import Path
from typing import Any

import geowave_plugin as gw

from ..files.api.files import require_savable
from ..reports.report import Report, require_report_path
from ..tables.options import WriteOptions
from .arguments import STEPS
from .flags import in_flags
from .inputs import check_output, given, load, load_data


def run(step: str, of_grid: bool, output: Path | None = None, reports: Any = (), **arguments: Any) -> None:
    """The outputs are checked before anything is worked out."""
    for path in (output, *reports):
        check_output(path, arguments)
    for path in reports:
        require_report_path(path)
    dataset = load(arguments["file"], arguments, of_grid)
    options = given(arguments, STEPS[step])
    if output is not None:
        require_savable(output, dataset)
    if "data" in arguments:
        options["data"] = load_data(arguments)
    with in_flags(STEPS[step], data="data"):
        made = getattr(gw, step)(dataset, **options)
    if isinstance(made, Report):
        print(made)
        for path in reports:
            made.save(path)
            print(
                f"\nSaved {path}"
                + ", as a file for each table" * (path.suffix == ".csv" and len(made.tables) > 1)
                + "."
            )
    elif output is not None:
        gw.write(output, made, **given(arguments, WriteOptions))
        print(f"Saved {output}.")
