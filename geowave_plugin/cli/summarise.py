"""`geowave summarise`."""

from pathlib import Path
from typing import Any

from ..core import records
from ..files.api.writing import require_savable, write
from ..grids.arrays import names_in
from ..grids.ensembles import read_ensemble
from ..reports.report import require_report_path
from ..resources.api import summarise, tonnage
from ..resources.options import SummaryOptions, TonnageOptions
from ..tables.options import WriteOptions
from .convert import keep_only
from .flags import in_flags
from .inputs import check_output, given, load_ensemble


def run(output: Path | None, keep_realisations: bool, table: Path | None, **arguments: Any) -> None:
    """Print the table, and save the summary's arrays if there is an output."""
    check_output(output, arguments)
    check_output(table, arguments)
    if table is not None:
        require_report_path(table)
    result = load_ensemble(arguments["file"], arguments)
    if output is not None:
        require_savable(output, result)
    with in_flags(SummaryOptions, TonnageOptions):
        measured = tonnage(result, **given(arguments, TonnageOptions))
        print(measured)
        if table is not None:
            measured.save(table)
            print(f"\nSaved {table}.")
        if output is None:
            return
        summary = summarise(result, **given(arguments, SummaryOptions))
        ensemble = read_ensemble(result, arguments.get("name"))
    if not keep_realisations:
        members = {records.member_name(ensemble.name, index) for index in range(len(ensemble))}
        keep_only(summary, [name for name in names_in(summary.GetCellData()) if name not in members])
    write(output, summary, **given(arguments, WriteOptions))
    print(f"\nSaved {output}.")
