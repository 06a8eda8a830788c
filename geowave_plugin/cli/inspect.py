"""`geowave inspect`."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from ..files.api.reading import inspect
from ..tables.options import InspectOptions
from .flags import with_flags


def run(files: list[Path], **options: Any) -> int:
    """The status is 2 if a file was refused."""
    report = inspect(*files, **options)
    print(replace(report, sections=[replace(s, note=with_flags(s.note, InspectOptions)) for s in report.sections]))
    return 2 if report.numbers.get("refused") else 0
