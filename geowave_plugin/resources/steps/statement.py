"""The resource statement: every table and check of a grade model in one report."""

import textwrap
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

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
from ...reports.figures import colouring, panels
from ...reports.report import Report, ReportSection
from ...reports.tables import ReportTable, spell
from ...sections.labels import ticks
from ...sections.options import PlaneOptions
from ...sections.planes import Series, cells_on
from ..classification import CLASSES, JUDGEMENT
from ..options import ClassifyOptions, ReblockOptions, StatementOptions, SwathOptions, TonnageOptions
from ..tonnage import Tonnage
from .classification import classes_of
from .data_range import unsupported_ore
from .ensembles import ensemble_names, read_grades, rocks_of
from .reblocking import reblock
from .swaths import swath
from .tonnage import by_products, table_of

# The grade-tonnage curve is drawn through this many cutoffs, which is enough for it to look smooth.
_CURVE_POINTS = 25


def statement(result: Any, data: Any, options: StatementOptions, progress: Progress) -> Report:
    """Build the resource statement. Its tables are of the mining units, and its swaths of the simulated blocks."""
    ensemble = read_grades(result, options.name, "statement")
    if not options.cutoffs:
        raise InputError(
            "statement needs cutoffs, such as "
            + argument("cutoffs")
            + "[0.2, 0.5]. The tables by class use the lowest."
        )
    given = vars(options) | {"name": ensemble.name}
    tonnage_options = TonnageOptions.among(given)
    checking, reblocking, classifying, *steps = parts(progress, [1, 2, 2, 1, 1, 1, 1])
    checks = [] if data is None else _checks(result, data, ensemble, options, checking)
    caution = unsupported_ore(result, tonnage_options)
    if caution:
        warn(caution)
    if options.spacing is None:
        model = result.NewInstance()
        model.ShallowCopy(result)
    else:
        model = to_dataset(reblock(result, ReblockOptions.among(given | {"name": None}), reblocking))
        if options.rocks is not None and options.rocks not in ensemble_names(model):
            # a single array is not reblocked
            tonnage_options = replace(tonnage_options, rocks=None)
            given = given | {"rocks": None}

    splits = {}
    if options.production is not None or options.panel is not None:
        attach(model, classes_of(model, ClassifyOptions.among(given), classifying), to_vtk_array)
    classes = records.class_arrays(ensemble.name, known := read_records(model))
    if classes:
        splits["class"] = known[records.LEGEND + classes[0]]["rule"]
    units = read_ensemble(model, ensemble.name)
    if rocks_of(model, units, tonnage_options.rocks):
        splits["rock"] = "Each mining unit counts for the rock type that fills most of it in that realisation."
    if ensemble.shape[2] > 1:
        splits["bench"] = "Each bench is named by the elevation of its floor."

    whole = table_of(model, tonnage_options, steps[0])
    curve_cutoffs = np.linspace(options.cutoffs[0], options.cutoffs[-1], _CURVE_POINTS).tolist()
    curve = table_of(model, replace(tonnage_options, cutoffs=curve_cutoffs), silent).section().draw
    sections = [_basis(model, data, ensemble, caution), replace(_section("Grade and tonnage", whole), draw=curve)]
    for (split, note), step in zip(splits.items(), steps[1:], strict=False):
        table = table_of(model, replace(tonnage_options, by=split, cutoffs=options.cutoffs[:1]), step)
        note += " Percentiles do not add up, so the rows' sums differ from the totals."
        sections.append(replace(_section(f"By {split}", table), note=note))
    codes = read_variable(model, ArrayKey(classes[0], True)).values if classes else None
    sections += [_picture(model, units, codes), *checks]
    return Report(f"Resource statement for {ensemble.name}", sections, _verdict(whole))


def _verdict(table: Tonnage) -> str:
    """Sum up the tonnage and the grade at the lowest cutoff, with the range from P10 to P90."""
    amount = "volume" if table.tonnage is None else "tonnage"
    columns = table.columns()
    low, middle, high = (spell(float(f"{columns[f'{amount} P{level}'][1]:.3g}")) for level in (10, 50, 90))
    return (
        f"The {amount} {table.labels[1]} is about {middle}, at a grade of {columns['grade P50'][1]:.3g}. "
        f"Four in five realisations have from {low} to {high}."
    )


def _basis(model: Any, data: Any, ensemble: Ensemble, caution: str | None) -> ReportSection:
    """Tabulate what the statement rests on: the realisations, the mining units, the method and the top cuts."""
    record = ensemble.record or {}
    rows = [("realisations", str(len(ensemble))), ("mining units", by(cell_shape(model)))]
    if is_a(model, "vtkImageData"):
        rows.append(("size of a unit", " x ".join(f"{side:g}" for side in model.GetSpacing())))
    facts = {"method": "method", "seed": "seed", "drilled blocks": "n_hard_data", "GeoWave": "version"}
    rows += [(label, str(record[key])) for label, key in facts.items() if key in record]
    for key, cut in read_records(data).items() if is_a(data, "vtkDataSet") else ():
        if key.startswith(records.CAP):
            limits = ", ".join(f"{top:g}" + f" in {rock}" * (rock != "all") for rock, top in cut["limits"].items())
            rows.append(
                (f"top cut of {key.removeprefix(records.CAP)}", f"{limits} ({cut['metal_removed']:.1%} of the metal)")
            )
    return ReportSection("Basis", f"{JUDGEMENT} {caution or ''}".strip(), {}, ReportTable(["item", "value"], rows))


def _section(title: str, table: Tonnage) -> ReportSection:
    """Turn a table into a section, without volumes if it has tonnages, and with only the ore if it is split."""
    columns = table.columns()
    kept = (columns["material"] != "all") & table.volume.any(axis=1) if table.groups else slice(None)
    shown = {
        name: column[kept] for name, column in columns.items() if table.tonnage is None or "volume" not in name[:6]
    }
    return replace(table.section(title), table=ReportTable.of(shown))


def _checks(
    result: Any, data: Any, ensemble: Ensemble, options: StatementOptions, progress: Progress
) -> list[ReportSection]:
    """Return the swaths of every grade that the data have, and the contact analysis if they have rock types too."""
    others = by_products(result, ensemble, options.by_products)
    grades: dict[str, Any] = {
        by_product.name: name
        for by_product in others
        if (name := array_like(data, by_product.source_array("data_scalars")))
    }
    sections: list[ReportSection] = []
    grades = {ensemble.name: options.data_scalars, **grades}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the simulator has said which data it left out
        for (name, scalars), report in zip(grades.items(), parts(progress, [1] * len(grades)), strict=True):
            sections += swath(result, data, SwathOptions(name, scalars), report).sections
    rocks = rocks_of(result, ensemble, options.rocks)
    logged = rocks and array_like(data, rocks.source_array("data_scalars"))
    if logged and {"from", "to"} <= set(data_arrays(data)):
        assayed = options.data_scalars or array_like(data, ensemble.source_array("data_scalars"))
        try:
            sections.append(contacts(data, ContactOptions(assayed, logged)).sections[0])
        except InputError as error:
            sections.append(ReportSection("Contacts", str(error)))
    return sections


def _picture(model: Any, ensemble: Ensemble, classes: NDArray | None) -> ReportSection:
    """Return the report's figure: a plan and a section through the slices that have the most metal."""
    mean = sum(ensemble.box(index) for index in range(len(ensemble))) / len(ensemble)
    boxes = {"first realisation": ensemble.box(0), "mean of the realisations": np.asarray(mean)}
    if classes is not None:
        boxes["class"] = classes.reshape(ensemble.shape, order="F") - CLASSES.codes[0]
    note = "A plan and a section through the most metal."
    return ReportSection("The model", note, {}, None, partial(_draw, boxes, geometry_of(model), ensemble.name))


def _draw(boxes: dict[str, NDArray], geometry: Geometry, name: str, figure: Any) -> None:
    first, mean = list(boxes.values())[:2]
    normals = [axis for axis in range(3) if first.shape[axis] == 1][-1:] or [2, 1]
    grid = panels(figure, len(normals), len(boxes), 3)
    images = {}
    low, high = np.nanquantile(first, [0.01, 0.99])
    for row, normal in zip(grid, normals, strict=True):
        series = Series.of(geometry, PlaneOptions("xyz"[normal]))
        middle = np.array(first.shape) / 2
        middle[normal] = np.nansum(mean, axis=tuple({0, 1, 2} - {normal})).argmax() + 0.5
        position = float(series.position_of(geometry.at(middle[None])[0]))
        (cells, inside) = cells_on(geometry, series, position)
        corners = series.to_world(series.outline(), position)
        for axes, (title, box) in zip(row, boxes.items(), strict=True):
            style = colouring(CLASSES, None) if title == "class" else {"vmin": low, "vmax": high}
            shown = np.where(inside, box[cells], np.nan)
            extent = series.extent.T.ravel()
            images[title] = axes.imshow(shown, origin="lower", extent=extent, interpolation="nearest", **style)
            axes.set_title(f"{title}\n{textwrap.fill(series.title(position), 40)}", size=8)
            for side, (end, mark) in enumerate(((corners[1], axes.set_xticks), (corners[3], axes.set_yticks))):
                marks = ticks(corners[0], end, 3)
                mark([np.interp(at, [0, 1], series.extent[:, side]) for at, _ in marks], [m for _, m in marks], size=7)
    figure.colorbar(
        images["first realisation"], ax=grid[:, :2], location="bottom", label=name, shrink=0.6, extend="max"
    )
    if "class" in images:
        bar = figure.colorbar(images["class"], ax=grid[:, 2], location="bottom", aspect=15)
        bar.set_ticks(range(len(CLASSES)), labels=CLASSES.labels, fontsize=8)
