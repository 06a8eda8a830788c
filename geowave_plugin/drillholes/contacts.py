"""Grade against the distance from a contact, which shows whether the contact is hard or soft."""

import math
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.variable import Variable
from ..reports.figures import INKS, panels
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from .compositing import Intervals

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_PAIRS = 6  # Pairs of rock types in the report: two rows of three plots.
_MOST_CLASSES = 200  # Distance classes on a side. It is a guard against a step or reach in the wrong unit.
# The next three limits are judgements. A contact is hard if this share of the difference between the two rocks' mean
# grades occurs between the two distance classes that touch it.
_HARD = 0.5
_CONTRAST = 0.2  # There is no contrast if the means differ by less than this share of the higher one,
_DISTINCT = 2.0  # or by less than this many standard errors, which is about the usual 95% test.


class Contact(NamedTuple):
    """The mean grades on the two sides of a contact, and its kind."""

    first: float  # in the first rock
    before: float  # in the first rock's distance class at the contact
    after: float  # in the second rock's distance class at the contact
    second: float  # in the second rock
    kind: str  # hard, soft, no contrast, or too few


class Profile(NamedTuple):
    """Grade by distance class around the contacts of two rock types. Distances are negative in the first rock."""

    rocks: tuple[str, str]
    metal: NDArray[np.float64]  # (contacts, classes): grade times length
    lengths: NDArray[np.float64]

    def means(self, classes: slice = slice(None), pooled: bool = False) -> NDArray[np.float64]:
        """Return the length-weighted mean grade of each distance class, or with `pooled` of all of them together."""
        axis = None if pooled else 0
        metal = self.metal[:, classes].sum(axis=axis)
        lengths = self.lengths[:, classes].sum(axis=axis)
        return metal / np.where(lengths > 0, lengths, np.nan)

    def contact(self) -> Contact:
        """Compare the grades on the two sides. The standard error treats each contact as one independent sample."""
        half = self.metal.shape[1] // 2
        first, first_errors = self._mean_and_errors(slice(half))
        second, second_errors = self._mean_and_errors(slice(half, None))
        before, after = self.means()[half - 1 : half + 1].tolist()
        standard_error = float(np.linalg.norm(first_errors - second_errors))
        least_contrast = max(_DISTINCT * standard_error, _CONTRAST * max(abs(first), abs(second)))
        if len(self.metal) < 3 or np.isnan(before + after):
            kind = "too few"
        elif abs(second - first) <= least_contrast:
            kind = "no contrast"
        elif (after - before) / (second - first) >= _HARD:
            kind = "hard"
        else:
            kind = "soft"
        return Contact(first, before, after, second, kind)

    def _mean_and_errors(self, side: slice) -> tuple[float, NDArray[np.float64]]:
        """Return the mean grade on one side, and what each contact contributes to its error."""
        mean = float(self.means(side, pooled=True))
        lengths = self.lengths[:, side]
        excess_metal = (self.metal[:, side] - mean * lengths).sum(axis=1)
        return mean, excess_metal / max(lengths.sum(), 1e-300)


def contact_report(intervals: Intervals, grade: Variable, rocks: Variable, step: float, reach: float) -> Report:
    """Return the contact analysis of the pairs of rock types that meet most often near assays."""
    half = round(reach / step)
    if not 2 <= half <= _MOST_CLASSES:
        raise InputError(f"reach must be from 2 to {_MOST_CLASSES} steps, and is {reach:g} for a step of {step:g}.")
    profiles = _profiles(intervals, grade.values, rocks, step * np.arange(-half, half + 1))
    if not profiles:
        raise InputError(
            f"No hole passes from one rock of {rocks.name!r} into another near an assay of {grade.name!r}."
        )
    distances = step * (np.arange(2 * half) - half + 0.5)
    contacts = ReportTable(
        ["first rock", "second rock", "contacts", "in the first", "just before", "just after", "in the second", "kind"],
        [[*profile.rocks, len(profile.metal), *profile.contact()] for profile in profiles],
    )
    rows = []
    for profile in profiles:
        lengths = profile.lengths.sum(axis=0)
        by_class = zip(distances.tolist(), profile.means().tolist(), lengths.tolist(), strict=True)
        rows += [[*profile.rocks, *row] for row in by_class]
    classes = ReportTable(["first rock", "second rock", "distance", "mean", "length"], rows)
    note = (
        f"The mean of {grade.name} within {half * step:g} of each contact, and in the {step:g} next to it. A contact "
        "is called hard if at least half of the difference between the two rocks is made right at it. grades_by_rock "
        "treats every contact as hard, so group rocks whose contact is soft, or simulate them with no rock types."
    )
    draw = partial(_draw, profiles, distances, str(grade.name))
    sections = [
        ReportSection("Contacts", note, {}, contacts, draw),
        ReportSection("Grade by distance", "Distances are down the hole, and negative in the first rock.", {}, classes),
    ]
    return Report(f"Contacts of {rocks.name}", sections)


def _profiles(intervals: Intervals, grades: NDArray, rocks: Variable, edges: NDArray) -> list[Profile]:
    """Sum metal and length by distance class around each contact.

    A run of one rock that lies between two contacts gives half of its length to each, so no assay counts twice.
    """
    run, runs = intervals.runs(np.nan_to_num(rocks.values, nan=np.inf))
    bounds = np.searchsorted(run, np.arange(runs.holes.size + 1))
    codes = rocks.values[bounds[:-1]]
    assayed = ~np.isnan(grades)
    same_hole = runs.holes[1:] == runs.holes[:-1]
    touching = np.isclose(runs.starts[1:], runs.ends[:-1], rtol=0, atol=1e-4)
    changes_rock = np.abs(codes[1:] - codes[:-1]) > 0  # which is false if either was not logged
    meets = np.concatenate([[False], same_hole & touching & changes_rock, [False]])  # at each run's top
    by_pair: dict[tuple[float, float], list[NDArray]] = {}
    for lower in np.flatnonzero(meets):
        near = slice(bounds[lower - 1], bounds[lower + 1])
        at = runs.starts[lower]
        above = runs.lengths[lower - 1] / (1 + meets[lower - 1])
        below = runs.lengths[lower] / (1 + meets[lower + 1])
        cuts = np.clip(edges, -above, below) + at
        overlaps = np.diff(np.clip(cuts, intervals.starts[near, None], intervals.ends[near, None]), axis=1)
        sums = np.array([np.nan_to_num(grades[near]), assayed[near]]) @ overlaps
        if not sums[1].any():
            continue
        pair = (codes[lower - 1], codes[lower])
        if pair[0] > pair[1]:  # the lower code comes first, whichever lies above
            pair = pair[::-1]
            sums = sums[:, ::-1]
        by_pair.setdefault(pair, []).append(sums)
    commonest = sorted(by_pair, key=lambda pair: -len(by_pair[pair]))[:_MOST_PAIRS]
    profiles = []
    for pair in commonest:
        first, second = (rocks.names.get(int(code), f"{code:g}") for code in pair)
        metal, lengths = np.swapaxes(by_pair[pair], 0, 1)
        profiles.append(Profile((first, second), metal, lengths))
    return profiles


def _draw(profiles: list[Profile], distances: NDArray, grade: str, figure: "Figure") -> None:
    columns = min(len(profiles), 3)
    rows = math.ceil(len(profiles) / columns)
    grid = panels(figure, rows, columns, 2.6).ravel()
    for axes, profile in zip(grid, profiles, strict=False):
        means = profile.means()
        lengths = profile.lengths.sum(axis=0)
        for side, ink in ((distances < 0, INKS["image"]), (distances > 0, INKS["data"])):
            axes.plot(distances[side], means[side], color=ink, linewidth=1)
            axes.scatter(distances[side], means[side], 4 + 30 * lengths[side] / lengths.max(), ink)
        axes.axvline(0, color=INKS["realisations"], linewidth=1)
        axes.set(title=f"{' | '.join(profile.rocks)}: {profile.contact().kind}", xlabel="distance", ylabel=grade)
        axes.set_ylim(bottom=min(np.nanmin(means), 0))
    for axes in grid[len(profiles) :]:
        axes.remove()
