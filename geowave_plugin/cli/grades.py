"""`geowave grades`."""

from pathlib import Path
from typing import Any

from ..gaussian.options import GradeOptions
from ..pyvista.files import require_savable
from ..pyvista.grades import grades_by_rock
from ..pyvista.grids import record
from .flags import in_flags
from .inputs import check_output, given, load, load_data
from .simulate import finish


def run(output: Path, progress_bar: bool | None, mask: str | None, **arguments: Any) -> None:
    """The output holds the rock types too."""
    check_output(output, arguments)
    rocks = load(arguments["file"], arguments, True)
    require_savable(output, rocks)
    data, options = load_data(arguments), given(arguments, GradeOptions)
    with in_flags(GradeOptions, mask="mask"):
        result = grades_by_rock(rocks, data=data, mask=mask, progress_bar=progress_bar, **options)
    finish(result, record(result), output, arguments)
