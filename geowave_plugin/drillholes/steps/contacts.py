"""The contact analysis of a drillhole dataset."""

import numpy as np

from ...grids.types import Dataset
from ...reports.report import Report
from ..contacts import contact_report
from ..options import ContactOptions
from .sample_arrays import read_intervals


def contacts(data: Dataset, options: ContactOptions) -> Report:
    """Report the mean grade against the downhole distance from each kind of contact between rock types."""
    intervals, _, columns = read_intervals(data, "contacts")
    rocks = columns.choose(options.by, columns.rocks(), "rock types", "by")
    grade = columns.grade(options.scalars, rock=rocks.name)
    step = options.step
    if step is None:
        assayed_lengths = intervals.lengths[~np.isnan(grade.values)]
        step = float(f"{np.median(assayed_lengths):.2g}")
    reach = options.reach or 10 * step
    return contact_report(intervals, grade, rocks, step, reach)
