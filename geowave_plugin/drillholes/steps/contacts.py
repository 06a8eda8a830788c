"""The contact analysis of a drillhole dataset."""

from typing import Any

import numpy as np

from ...reports.report import Report
from ..contacts import contact_report
from ..options import ContactOptions
from .sample_arrays import read_intervals


def contacts(data: Any, options: ContactOptions) -> Report:
    """Report the mean grade against the downhole distance from each kind of contact between rock types."""
    intervals, _, columns = read_intervals(data, "contacts")
    rocks = columns.choose(options.by, columns.rocks(), "rock types", "by")
    grade = columns.grade(options.scalars, rock=rocks.name)
    step = options.step or float(f"{np.median(intervals.lengths[~np.isnan(grade.values)]):.2g}")
    return contact_report(intervals, grade, rocks, step, options.reach or 10 * step)
