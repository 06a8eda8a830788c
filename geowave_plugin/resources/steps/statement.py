"""The resource statement: every table and check of a grade model in one report."""

import textwrap
import warnings
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ...core import records
from ...core.errors import DataWarning, InputError, argument, by, warn
from ...core.geometry import Geometry
from ...core.progress import Progress, parts, silent
from ...core.realisations import Ensemble
from ...drillholes.options import ContactOptions
from ...drillholes.steps.contacts import contacts
from ...grids.arrays import ArrayKey, attach, is_a, read_records, read_variable
from ...grids.building import to_dataset, to_vtk_array
from ...grids.cells import cell_shape, geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.samples import array_like, data_arrays
from ...grids.types import Dataset, Grid, HardDataLike
from ...reports.figures import colouring, panels
from ...reports.report import Report, ReportSection
from ...reports.tables import ReportTable, spell
from ...sections.labels import ticks
from ...sections.options import PlaneOptions
from ...sections.planes import Series, cells_on
from ..classification import CLASSES, JUDGEMENT
from ..options import ClassifyOptions, ReblockOptions, StatementOptions, SwathOptions, TonnageOptions
from ..tonnage import Tonnage
from .classification import class_array
from .data_range import far_ore_caution
from .ensembles import ensemble_names, read_grades, rocks_of
from .reblocking import reblock
from .swaths import swath
from .tonnage import by_products_of, tonnage_table

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

# The grade-tonnage curve is drawn through this many cutoffs, which is enough for it to look smooth.
_CURVE_POINTS = 25


def statement(result: Grid, data: HardDataLike | None, options: StatementOptions, progress: Progress) -> Report:
    """Build the resource statement. Its tables are of the mining units, and its swaths of the simulated blocks."""
    ensemble = read_grades(result, options.name, "statement")
    if not options.cutoffs:
        example = argument("cutoffs") + "[0.2, 0.5]."
        raise InputError("statement needs cutoffs, such as " + example + " The tables by class use the lowest.")
    given = vars(options) | {"name": ensemble.name}
    checking, reblocking, classifying, totalling, *splitting = parts(progress, [1, 2, 2, 1, 1, 1, 1])
    checks = [] if data is None else _checks(result, data, ensemble, options, checking)
    caution = far_ore_caution(result, TonnageOptions.among(given))
    if caution:
        warn(caution)

    if options.spacing is None:
        model = result.NewInstance()
        model.ShallowCopy(result)
    else:
        all_ensembles = ReblockOptions.among(given | {"name": None})
        model = to_dataset(reblock(result, all_ensembles, reblocking))
        if options.rocks not in ensemble_names(model):
            given["rocks"] = None  # a single array is not reblocked
    if options.production is not None or options.panel is not None:
        classes = class_array(model, ClassifyOptions.among(given), classifying)
        attach(model, classes, to_vtk_array)

    tonnage_options = TonnageOptions.among(given)
    units = read_ensemble(model, ensemble.name)
    splits = _splits(model, units, tonnage_options.rocks, has_benches=ensemble.shape[2] > 1)
    whole = tonnage_table(model, tonnage_options, totalling)
    curve_cutoffs = np.linspace(options.cutoffs[0], options.cutoffs[-1], _CURVE_POINTS).tolist()
    curve = tonnage_table(model, replace(tonnage_options, cutoffs=curve_cutoffs), silent)
    sections = [
        _basis(model, data, ensemble, caution),
        replace(_section("Grade and tonnage", whole), draw=curve.section().draw),
    ]
    for (split, note), report in zip(splits.items(), splitting, strict=False):
        table = tonnage_table(model, replace(tonnage_options, by=split, cutoffs=options.cutoffs[:1]), report)
        note += " Percentiles do not add up, so the rows' sums differ from the totals."
        sections.append(replace(_section(f"By {split}", table), note=note))
    sections += [_picture(model, units), *checks]
    return Report(f"Resource statement for {ensemble.name}", sections, _verdict(whole))


def _splits(model: Grid, units: Ensemble, rocks: str | None, has_benches: bool) -> dict[str, str]:
    """Return those of "class", "rock" and "bench" by which the tonnages can be split, each with its table's note."""
    splits = {}
    model_records = read_records(model)
    classes = records.class_arrays(units.name, model_records)
    if classes:
        splits["class"] = model_records[records.LEGEND + classes[0]]["rule"]
    if rocks_of(model, units, rocks):
        splits["rock"] = "Each mining unit counts for the rock type that fills most of it in that realisation."
    if has_benches:
        splits["bench"] = "Each bench is named by the elevation of its floor."
    return splits


def _verdict(table: Tonnage) -> str:
    """Sum up the tonnage and the grade at the lowest cutoff, with the range from P10 to P90."""
    amount = "volume" if table.tonnage is None else "tonnage"
    columns = table.columns()
    percentiles = [columns[f"{amount} P{level}"][1] for level in (10, 50, 90)]  # row 0 is for all the material
    low, middle, high = (spell(float(f"{value:.3g}")) for value in percentiles)
    return (
        f"The {amount} {table.labels[1]} is about {middle}, at a grade of {columns['grade P50'][1]:.3g}. "
        f"Four in five realisations have from {low} to {high}."
    )


def _basis(model: Grid, data: HardDataLike | None, ensemble: Ensemble, caution: str | None) -> ReportSection:
    """Tabulate what the statement rests on: the realisations, the mining units, the method and the top cuts."""
    record = ensemble.record or {}
    rows = [("realisations", str(len(ensemble))), ("mining units", by(cell_shape(model)))]
    if is_a(model, "vtkImageData"):
        rows.append(("size of a unit", " x ".join(f"{side:g}" for side in model.GetSpacing())))
    facts = {"method": "method", "seed": "seed", "drilled blocks": "n_hard_data", "GeoWave": "version"}
    rows += [(label, str(record[key])) for label, key in facts.items() if key in record]
    if is_a(data, "vtkDataSet"):
        rows += _top_cut_rows(data)
    note = f"{JUDGEMENT} {caution or ''}".strip()
    return ReportSection("Basis", note, table=ReportTable(["item", "value"], rows))


def _top_cut_rows(data: Dataset) -> list[tuple[str, str]]:
    """Describe the limits of each grade that `cap` recorded, and the metal that they removed."""
    rows = []
    for key, cut in read_records(data).items():
        if key.startswith(records.CAP):
            grade = key.removeprefix(records.CAP)
            limits = [f"{top:g}" if rock == "all" else f"{top:g} in {rock}" for rock, top in cut["limits"].items()]
            rows.append((f"top cut of {grade}", f"{', '.join(limits)} ({cut['metal_removed']:.1%} of the metal)"))
    return rows


def _section(title: str, table: Tonnage) -> ReportSection:
    """Turn a table into a section, without volumes if it has tonnages, and with only the ore if it is split."""
    columns = table.columns()
    if table.groups:
        is_ore = (columns["material"] != "all") & table.volume.any(axis=1)
        columns = {name: column[is_ore] for name, column in columns.items()}
    if table.tonnage is not None:
        columns = {name: column for name, column in columns.items() if not name.startswith("volume")}
    return replace(table.section(title), table=ReportTable.of(columns))


def _checks(
    result: Grid, data: HardDataLike, ensemble: Ensemble, options: StatementOptions, progress: Progress
) -> list[ReportSection]:
    """Return the swaths of every grade that the data have, and the contact analysis if they have rock types too."""
    grades = {ensemble.name: options.data_scalars}  # the data's array for each ensemble
    for by_product in by_products_of(result, ensemble, options.by_products):
        scalars = array_like(data, by_product.source_array("data_scalars"))
        if scalars:
            grades[by_product.name] = scalars
    sections: list[ReportSection] = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the simulator has said which data it left out
        reports = parts(progress, [1] * len(grades))
        for (name, scalars), report in zip(grades.items(), reports, strict=True):
            sections += swath(result, data, SwathOptions(name, scalars), report).sections

    rocks = rocks_of(result, ensemble, options.rocks)
    logged = array_like(data, rocks.source_array("data_scalars")) if rocks else None
    if logged and {"from", "to"} <= set(data_arrays(data)):
        assayed = options.data_scalars or array_like(data, ensemble.source_array("data_scalars"))
        try:
            sections.append(contacts(data, ContactOptions(assayed, logged)).sections[0])
        except InputError as error:
            sections.append(ReportSection("Contacts", str(error)))
    return sections


def _picture(model: Grid, ensemble: Ensemble) -> ReportSection:
    """Return the report's figure: a plan and a section through the slices that have the most metal."""
    mean = sum(ensemble.box(index) for index in range(len(ensemble))) / len(ensemble)
    boxes = {"first realisation": ensemble.box(0), "mean of the realisations": np.asarray(mean)}
    classes = records.class_arrays(ensemble.name, read_records(model))
    if classes:
        codes = read_variable(model, ArrayKey(classes[0], True)).values
        boxes["class"] = codes.reshape(ensemble.shape, order="F") - CLASSES.codes[0]
    draw = partial(_draw, boxes, geometry_of(model), ensemble.name)
    return ReportSection("The model", "A plan and a section through the most metal.", draw=draw)


def _draw(boxes: dict[str, NDArray], geometry: Geometry, name: str, figure: "Figure") -> None:
    """Draw a row of panels for each slice, and a column for each (x, y, z) array.

    Pickled reports name this function and hold its arguments.
    """
    first, mean = list(boxes.values())[:2]
    flat_axes = [axis for axis in range(3) if first.shape[axis] == 1]
    normals = flat_axes[-1:] or [2, 1]
    grid = panels(figure, len(normals), len(boxes), 3)
    low, high = np.nanquantile(first, [0.01, 0.99])
    images = {}
    for row, normal in zip(grid, normals, strict=True):
        series = Series.of(geometry, PlaneOptions("xyz"[normal]))
        position = float(series.position_of(_centre_of_richest_slice(mean, geometry, normal)))
        cells, inside = cells_on(geometry, series, position)
        extent = series.extent.T.ravel()
        for axes, (title, box) in zip(row, boxes.items(), strict=True):
            style = colouring(CLASSES, None) if title == "class" else {"vmin": low, "vmax": high}
            shown = np.where(inside, box[cells], np.nan)
            images[title] = axes.imshow(shown, origin="lower", extent=extent, interpolation="nearest", **style)
            axes.set_title(f"{title}\n{textwrap.fill(series.title(position), 40)}", size=8)
            _mark_coordinates(axes, series, position)

    grades = images["first realisation"]
    figure.colorbar(grades, ax=grid[:, :2], location="bottom", label=name, shrink=0.6, extend="max")
    if "class" in images:
        bar = figure.colorbar(images["class"], ax=grid[:, 2], location="bottom", aspect=15)
        bar.set_ticks(range(len(CLASSES)), labels=CLASSES.labels, fontsize=8)


def _centre_of_richest_slice(grades: NDArray, geometry: Geometry, normal: int) -> NDArray[np.float64]:
    """Return the world coordinates of the centre of the slice across an axis whose grades add up to the most."""
    other_axes = tuple(axis for axis in range(3) if axis != normal)
    centre = np.array(grades.shape) / 2
    centre[normal] = np.nansum(grades, axis=other_axes).argmax() + 0.5
    return geometry.at(centre[None])[0]


def _mark_coordinates(axes: "Axes", series: Series, position: float) -> None:
    """Label the lower and the left edge of a panel with world coordinates."""
    corners = series.to_world(series.outline(), position)
    edges = [(corners[1], axes.set_xticks), (corners[3], axes.set_yticks)]
    for side, (end, set_ticks) in enumerate(edges):
        marks = ticks(corners[0], end, 3)
        places = [np.interp(share, [0, 1], series.extent[:, side]) for share, _ in marks]
        labels = [label for _, label in marks]
        set_ticks(places, labels, size=7)
