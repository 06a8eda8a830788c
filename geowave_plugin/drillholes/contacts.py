"""Grade against the distance from a contact, which shows whether the contact is hard or soft."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core.errors import InputError
from ..core.variable import Variable
from ..reports.figures import INKS, panels
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from .compositing import Intervals

_MOST_PAIRS = 6  # Pairs of rock types in the report: two rows of three plots.
_MOST_CLASSES = 200  # Distance classes on a side. It is a guard against a step or reach in the wrong unit.
# The next three limits are judgements. A contact is hard if this share of the difference between the two rocks' mean
# grades occurs between the two distance classes that touch it.
_HARD = 0.5
_CONTRAST = 0.2  # There is no contrast if the means differ by less than this share of the higher one,
_DISTINCT = 2.0  # or by less than this many standard errors, which is about the usual 95% test.


class Profile(NamedTuple):
    """Grade by distance class around the contacts of two rock types. Distances are negative in the first rock."""

    rocks: tuple[str, str]
    metal: NDArray[np.float64]  # (contacts, classes): grade times length
    lengths: NDArray[np.float64]

    def means(self, classes: slice = slice(None), pooled: bool = False) -> NDArray[np.float64]:
        """Return the length-weighted mean grade of each distance class, or with `pooled` of all of them together."""
        metal, lengths = (sums[:, classes].sum(axis=None if pooled else 0) for sums in (self.metal, self.lengths))
        return metal / np.where(lengths > 0, lengths, np.nan)

    def verdict(self) -> tuple[float, float, float, float, str]:
        """Return four mean grades and the kind of contact: hard, soft, no contrast, or too few.

        The means are those of the first rock, of its class at the contact, of the second rock's class at the contact,
        and of the second rock. Their standard error treats each contact as one independent sample.
        """
        half = self.metal.shape[1] // 2
        sides = slice(half), slice(half, None)
        first, second = (float(self.means(side, True)) for side in sides)
        before, after = self.means()[half - 1 : half + 1].tolist()
        errors = [
            (self.metal[:, side] - mean * self.lengths[:, side]).sum(axis=1) / max(self.lengths[:, side].sum(), 1e-300)
            for side, mean in zip(sides, (first, second), strict=True)
        ]
        if len(self.metal) < 3 or np.isnan(before + after):
            return first, before, after, second, "too few"
        noise = _DISTINCT * float(np.linalg.norm(errors[0] - errors[1]))
        if abs(second - first) <= max(noise, _CONTRAST * max(abs(first), abs(second))):
            return first, before, after, second, "no contrast"
        return first, before, after, second, "hard" if (after - before) / (second - first) >= _HARD else "soft"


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
    verdicts = ReportTable(
        ["first rock", "second rock", "contacts", "in the first", "just before", "just after", "in the second", "kind"],
        [[*profile.rocks, len(profile.metal), *profile.verdict()] for profile in profiles],
    )
    classes = ReportTable(
        ["first rock", "second rock", "distance", "mean", "length"],
        [
            [*profile.rocks, *row]
            for profile in profiles
            for row in zip(
                distances.tolist(), profile.means().tolist(), profile.lengths.sum(axis=0).tolist(), strict=True
            )
        ],
    )
    note = (
        f"The mean of {grade.name} within {half * step:g} of each contact, and in the {step:g} next to it. A contact "
        "is called hard if at least half of the difference between the two rocks is made right at it. grades_by_rock "
        "treats every contact as hard, so group rocks whose contact is soft, or simulate them with no rock types."
    )
    return Report(
        f"Contacts of {rocks.name}",
        [
            ReportSection("Contacts", note, {}, verdicts, partial(_draw, profiles, distances, str(grade.name))),
            ReportSection(
                "Grade by distance", "Distances are down the hole, and negative in the first rock.", {}, classes
            ),
        ],
    )


def _profiles(intervals: Intervals, grades: NDArray, rocks: Variable, edges: NDArray) -> list[Profile]:
    """Sum metal and length by distance class around each contact.

    A run of one rock that lies between two contacts gives half of its length to each, so no assay counts twice.
    """
    run, runs = intervals.runs(np.nan_to_num(rocks.values, nan=np.inf))
    bounds = np.searchsorted(run, np.arange(runs.holes.size + 1))
    codes = rocks.values[bounds[:-1]]
    assayed = ~np.isnan(grades)
    meets = (runs.holes[1:] == runs.holes[:-1]) & np.isclose(runs.starts[1:], runs.ends[:-1], 0, 1e-4)
    meets = np.concatenate([[False], meets & (np.abs(codes[1:] - codes[:-1]) > 0), [False]])  # at each run's top
    by_pair: dict[tuple[float, float], list[NDArray]] = {}
    for lower in np.flatnonzero(meets):
        near = slice(bounds[lower - 1], bounds[lower + 1])
        at = runs.starts[lower]
        above = runs.lengths[lower - 1] / (1 + meets[lower - 1])
        below = runs.lengths[lower] / (1 + meets[lower + 1])
        cuts = np.clip(edges, -above, below) + at
        overlaps = np.diff(np.clip(cuts, intervals.starts[near, None], intervals.ends[near, None]), axis=1)
        sums = np.array([np.nan_to_num(grades[near]), assayed[near]]) @ overlaps
        if sums[1].any():
            pair = codes[lower - 1], codes[lower]
            by_pair.setdefault((min(pair), max(pair)), []).append(sums if pair[0] < pair[1] else sums[:, ::-1])
    commonest = sorted(by_pair, key=lambda pair: -len(by_pair[pair]))[:_MOST_PAIRS]
    names = {code: rocks.names.get(int(code), f"{code:g}") for pair in commonest for code in pair}
    return [Profile((names[a], names[b]), *np.swapaxes(by_pair[a, b], 0, 1)) for a, b in commonest]


def _draw(profiles: list[Profile], distances: NDArray, grade: str, figure: Any) -> None:
    columns = min(len(profiles), 3)
    grid = panels(figure, -(-len(profiles) // columns), columns, 2.6).ravel()
    for axes, profile in zip(grid, profiles, strict=False):
        means = profile.means()
        lengths = profile.lengths.sum(axis=0)
        for side, ink in ((distances < 0, INKS["image"]), (distances > 0, INKS["data"])):
            axes.plot(distances[side], means[side], color=ink, linewidth=1)
            axes.scatter(distances[side], means[side], 4 + 30 * lengths[side] / lengths.max(), ink)
        axes.axvline(0, color=INKS["realisations"], linewidth=1)
        axes.set(title=f"{' | '.join(profile.rocks)}: {profile.verdict()[-1]}", xlabel="distance", ylabel=grade)
        axes.set_ylim(bottom=min(np.nanmin(means), 0))
    for axes in grid[len(profiles) :]:
        axes.remove()
