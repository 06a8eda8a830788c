"""Volume, tonnage, grade and metal by rock type or above a cutoff, and their interval from P10 to P90."""

import html
import re
import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import records
from ..core.errors import InputError
from ..core.files import PathLike
from ..core.progress import Progress
from ..core.realisations import Ensemble
from ..reports.figures import INKS, legend, panels
from ..reports.report import Report, ReportSection, table_html
from ..reports.tables import ReportTable, spell
from ..transforms.indicators import shortest
from .cell_summaries import require_values_for_cutoffs

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PERCENTILES = (10, 50, 90)
# The mass fraction that one unit of grade stands for.
_MASS_FRACTIONS = {"%": 1e-2, "ppm": 1e-6, "g/t": 1e-6, "ppb": 1e-9, "fraction": 1.0}
# How each unit may be written in an array's name.
_SPELLINGS = {"%": r"%|pct\b|percent|\bpc\b", "ppm": r"ppm\b", "g/t": r"g/t|gpt\b|\bg t\b", "ppb": r"ppb\b"}

PerRealisation = Callable[[int], NDArray[np.float64]]
Rows = NDArray[np.float64]


@dataclass(frozen=True)
class Masses:
    """The cells' volumes and densities. Without a density, volumes stand in for masses."""

    volumes: NDArray[np.float64]
    density: PerRealisation | None
    varies: bool = False  # whether the density differs between realisations

    def of(self, index: int, active: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return each cell's mass in a realisation, with 0 in inactive cells."""
        masses = self.volumes if self.density is None else self.volumes * self.density(index)
        masses = np.where(active, masses, 0)
        invalid = np.count_nonzero(~(masses >= 0))
        if invalid:
            raise InputError(f"The density is missing or negative in {invalid:,} active cells.")
        return masses


class Grouping(NamedTuple):
    """The groups that a table is split into. `of(realisation)` gives each cell's group, as an index into `labels`."""

    name: str
    labels: list[str]
    of: Callable[[int], NDArray[np.intp]]


@dataclass(frozen=True, repr=False)
class Tonnage:
    """Quantities with a row for each label and a column for each realisation. Printing it shows `columns`."""

    labels: list[str]
    volume: Rows
    tonnage: Rows | None  # given a density
    grade: Rows | None  # for values: the mean by mass, or by volume without a density
    cutoffs: tuple[float, ...] = ()  # of the rows after the first, in each group
    metal: Rows | None = None  # for values with a density
    by_products: Mapping[str, tuple[Rows, Rows | None]] = field(default_factory=dict)  # their grade and their metal
    groups: Mapping[str, list[str]] = field(default_factory=dict)  # each row's group, by the grouping's name
    note: str = ""  # what the interval includes, and the units

    def columns(self) -> dict[str, NDArray]:
        """The labels, and each quantity's P10, P50 and P90. P10 is the low case. `pandas.DataFrame` takes it."""
        columns = {name: np.array(labels) for name, labels in {**self.groups, "material": self.labels}.items()}
        quantities = {"volume": self.volume, "tonnage": self.tonnage, "grade": self.grade, "metal": self.metal}
        for name, (grade, metal) in self.by_products.items():
            quantities |= {f"{name} grade": grade, f"{name} metal": metal}
        for name, values in quantities.items():
            if values is None:
                continue
            present = [row[~np.isnan(row)] for row in values]
            for level in PERCENTILES:
                percentiles = [np.percentile(row, level) if row.size else np.nan for row in present]
                columns[f"{name} P{level}"] = np.array(percentiles)
        for name in [name for name in columns if name[:-4].endswith("grade")]:  # no grade where there is hardly any ore
            columns[name] = np.where(columns["volume P90"] > 0, columns[name], np.nan)
        return columns

    def section(self, title: str = "Tonnage") -> ReportSection:
        """Return the table as a section of a report, with the grade-tonnage curve if there is one."""
        curve = partial(draw_curves, self, None) if len(self.cutoffs) > 1 and not self.groups else None
        return ReportSection(title, self.note, {}, ReportTable.of(self.columns()), curve)

    def save(self, path: PathLike) -> None:
        """Write the table as .csv or .xlsx, or else as an HTML page."""
        Report("Tonnage", [self.section()]).save(path)

    def _repr_html_(self) -> str:
        return f"{table_html(ReportTable.of(self.columns()))}<p>{html.escape(self.note)}</p>"

    def __repr__(self) -> str:
        return f"{ReportTable.of(self.columns())}\n\n{textwrap.fill(spell(self.note), 100)}".rstrip()


def unit_of(name: str) -> str | None:
    """Return the unit of grade in an array's name, such as % for Cu_pct, or None."""
    words = name.casefold().replace("_", " ")
    return next((unit for unit, spelling in _SPELLINGS.items() if re.search(spelling, words)), None)


def measure_tonnage(
    ensembles: Sequence[Ensemble],
    masses: Masses,
    cutoffs: tuple[float, ...] | None,
    progress: Progress,
    grouping: Grouping | None = None,
    unit: str | None = None,
) -> Tonnage:
    """Sum volume, tonnage and metal in each realisation, by rock type or else in all cells and above each cutoff.

    The first ensemble gives a cell's rock type, or the grade that the cutoffs apply to. The others are by-products.
    Metal is the sum of mass times grade, and the mean grade is metal over tonnage.
    """
    ensemble, *products = ensembles
    categories = ensemble.categories
    require_values_for_cutoffs(ensemble, cutoffs)
    cutoffs = cutoffs or ()
    labels = categories.labels if categories else ["all", *(f"above {shortest(cutoff)}" for cutoff in cutoffs)]
    sums = _sums(ensembles, masses, cutoffs, len(labels), grouping, progress)
    groups = {}
    if grouping:
        filled = np.flatnonzero(sums[0].any(axis=(1, 2)))
        sums = sums[:, filled]
        groups[grouping.name] = [grouping.labels[group] for group in np.repeat(filled, len(labels))]
    if not categories:  # from each class of grades to all that is above its cutoff
        sums = np.cumsum(sums[:, :, ::-1], axis=2)[:, :, ::-1]
    volume, tonnage, *metals = sums.reshape(len(sums), -1, len(ensemble))

    units = [unit or unit_of(ensemble.name), *(unit_of(product.name) for product in products)]
    has_density = masses.density is not None
    grades_and_metals = []
    for total, grade_unit in zip(metals, units, strict=True):
        grade = total / np.where(tonnage > 0, tonnage, np.nan)
        metal = total * _MASS_FRACTIONS.get(str(grade_unit), 1.0) if has_density else None
        grades_and_metals.append((grade, metal))
    grade, metal = grades_and_metals[0]
    return Tonnage(
        labels=labels * sums.shape[1],
        volume=volume,
        tonnage=tonnage if has_density else None,
        grade=None if categories else grade,
        cutoffs=cutoffs,
        metal=None if categories else metal,
        by_products=dict(zip((product.name for product in products), grades_and_metals[1:], strict=True)),
        groups=groups,
        note=" ".join(map(_metal_note, ensembles, units)) if has_density and not categories else "",
    )


def _sums(
    ensembles: Sequence[Ensemble],
    masses: Masses,
    cutoffs: tuple[float, ...],
    n_classes: int,
    grouping: Grouping | None,
    progress: Progress,
) -> NDArray[np.float64]:
    """Return volume, mass and each ensemble's metal, as (quantity, group, class, realisation).

    A class is a rock type, or the grades between one cutoff and the next.
    """
    ensemble, *products = ensembles
    categories = ensemble.categories
    limits = [-np.inf, *(ensemble.rounded(cutoff) for cutoff in cutoffs)]
    n_groups = len(grouping.labels) if grouping else 1
    n_rows = n_groups * n_classes
    sums = np.zeros((2 + len(ensembles), n_rows, len(ensemble)))
    for index in range(len(ensemble)):
        progress(index / len(ensemble))
        values = ensemble.values(index)
        active = ~np.isnan(values)
        values = values[active]
        mass = masses.of(index, active)[active]
        row = categories.indices(values) if categories else np.searchsorted(limits, values) - 1
        if grouping:
            row += n_classes * grouping.of(index)[active]
        quantities = [masses.volumes[active], mass, mass * values]
        quantities += [mass * _by_product(product, index, active) for product in products]
        sums[..., index] = [np.bincount(row, quantity, n_rows) for quantity in quantities]
    return sums.reshape(len(sums), n_groups, n_classes, -1)


def _by_product(ensemble: Ensemble, index: int, active: NDArray[np.bool_]) -> NDArray[np.float64]:
    values = ensemble.values(index)[active]
    if np.isnan(values).any():
        raise InputError(f"The by-product {ensemble.name!r} is missing in {np.isnan(values).sum():,} active cells.")
    return values


def _metal_note(ensemble: Ensemble, unit: str | None) -> str:
    if unit is None:
        return f"The metal of {ensemble.name} is tonnage times grade, as the grade's unit is not known."
    return f"{ensemble.name} is taken to be in {unit}, and its metal is in the unit of the tonnage."


def draw_curves(table: Tonnage, truth: Tonnage | None, figure: "Figure") -> None:
    """Plot tonnage and grade against the cutoff, with the truth's curves if they are known."""
    has_tonnage = table.tonnage is not None and (truth is None or truth.tonnage is not None)
    amount = "tonnage" if has_tonnage else "volume"
    for axes, quantity in zip(panels(figure, 1, 2, 3)[0], (amount, "grade"), strict=True):
        low, middle, high = (table.columns()[f"{quantity} P{level}"][1:] for level in PERCENTILES)
        axes.fill_between(table.cutoffs, low, high, color=INKS["realisations"], label="P10 to P90")
        axes.plot(table.cutoffs, middle, ".-", color=INKS["model"], linewidth=1, label="P50")
        if truth is not None:
            axes.plot(truth.cutoffs, truth.columns()[f"{quantity} P50"][1:], "o", color=INKS["truth"], label="truth")
        axes.set(xlabel="cutoff", ylabel=f"{quantity} above the cutoff")
    legend(figure)


def interval_note(ensemble: Ensemble, rocks: Ensemble | None) -> str:
    """Return the note that says which uncertainties the interval from P10 to P90 includes.

    For grades simulated by rock type, `rocks` is the ensemble of rock types.
    """
    if len(ensemble) == 1:
        return "One realisation gives no band. Simulate at least 20 for P10 and P90."
    start = f"P10 is the low case and P90 the high case of {len(ensemble)} realisations."
    if ensemble.record is None or "method" not in ensemble.record:
        return f"{start} They have no record, so what this band includes is not known."
    drawn, held = _parameters(ensemble.record)
    if ensemble.record["method"] == "grades_by_rock":
        drawn.append("where each rock type lies")
        if rocks and rocks.record and "method" in rocks.record:
            rocks_drawn, rocks_held = _parameters(rocks.record)
            drawn += rocks_drawn
            held += rocks_held
    included = "how the ground varies between the data"
    if drawn:
        included += f", and the uncertainty of {_joined(drawn)}"
    fixed = f" It takes {_joined(held)} as known." if held else ""
    return f"{start} The band includes {included}.{fixed} It leaves out errors in the data, the density and the domain."


def _parameters(record: records.Record) -> tuple[list[str], list[str]]:
    """Return the model parameters that were drawn anew for each realisation, and those that were held fixed."""
    options = record.get("options", {})
    if records.fields_of(record):
        drawn = record.get("uncertain", [])
        is_drawn = {f"the {name}": name in drawn for name in ("mean", "histogram", "variogram")}
    elif record["method"] == "pgsim":
        free = not {**record, **options}.get("proportions_held")
        is_drawn = {"the rocks' proportions": free, "the rocks' variograms": False}
    elif record["method"] in ("wavesim", "filtersim"):
        free = options.get("proportions") == "drawn"
        is_drawn = {"the proportions": free, "the training image": bool(record.get("images"))}
    else:
        is_drawn = {}
    held = [name for name in is_drawn if not is_drawn[name]]
    return [name for name in is_drawn if is_drawn[name]], held


def _joined(words: Sequence[str]) -> str:
    *others, last = words
    return f"{', '.join(others)} and {last}" if others else last
