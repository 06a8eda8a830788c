"""The filters of validation and cross-validation."""

from dataclasses import replace
from typing import Any

from ..core.errors import inform
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from ..validation import capabilities
from .declared import CapabilityFilter


class ValidateFilter(CapabilityFilter):
    capability = capabilities.VALIDATE
    shown_table = -1

    def take_step(self, arguments: dict[str, Any]) -> Report:
        """Return the report with one more table, of all its measures, which is the filter's output."""
        report = super().take_step(arguments)
        inform(report.verdict)
        rows = [(name, value) for name, value in report.numbers.items() if isinstance(value, float)]
        measures = ReportSection("Measures", "", table=ReportTable(["measure", "value"], rows))
        return replace(report, sections=[*report.sections, measures])


class CrossValidateFilter(CapabilityFilter):
    """Leave out whole holes in turn, and score the prediction of them. It runs wavesim for each training image. Without
    one, it runs pgsim for rock types and dwsim for grades."""

    capability = capabilities.CROSS_VALIDATE

    def take_step(self, arguments: dict[str, Any]) -> Report:
        report = super().take_step(arguments)
        inform(report.verdict)
        return report
