"""SGSIM and BACKTR (Deutsch and Journel, 1998)."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ...api.datasets import to_image
from ...core.content import GridOptions, RegularGrid
from ...core.errors import InputError, warn
from ...core.files import atomic, opening
from ...formats.gslib.parameters import ParameterFile
from ...formats.gslib.writing import write_columns
from ...gaussian.api import classical
from ...gaussian.lattice import Lattice
from ...gaussian.normal_score import NormalScore
from ...gaussian.notation import BOUNDED
from ...gaussian.variogram import Spherical, Variogram
from ...grids.api import record
from ...grids.cells import geometry_of
from ...tables.columns import distinct_names
from ...tables.text import TextFile, parse_number
from .shared import Rows, check_outputs, column, read_grid, read_table, samples, write_stacked

_NO_DATA = ("none", "nodata", "nofile")  # as the data file's name, with any ending
_SWITCH = {0: "no", 1: "yes"}


def sgsim(parameters: ParameterFile) -> list[Path]:
    """The layouts of GSLIB 2.0, and of later versions with their line for the covariance table."""
    source = parameters.file("data_file")
    columns = parameters.integers("x y z variable weight secondary")
    if columns[5]:
        raise parameters.error("a secondary variable is not supported. Make its column 0.")
    trimming = parameters.numbers("tmin tmax")
    transforms = _switch(parameters, "transform")
    table_file = parameters.file("transformation_table")
    has_reference = _switch(parameters, "reference_distribution")
    reference = parameters.file("reference_file")
    reference_columns = parameters.integers("variable weight")
    tails = _tails(parameters)
    level = parameters.choice("The debugging level", parameters.numbers("level")[0], {0: "none", 1: "summary"})
    debug_file = parameters.file("debugging_file")
    output = parameters.file("output_file")
    (count,) = parameters.integers("nsim")
    grid = read_grid(parameters, "xyz")
    (seed,) = parameters.integers("seed")
    search = _search(parameters, grid)
    model = _model(parameters)
    inputs = [parameters.path, source]
    outputs = [output]
    if transforms and has_reference:
        inputs.append(reference)
    if transforms:
        outputs.append(table_file)
    if level != "none":
        outputs.append(debug_file)
    check_outputs(outputs, inputs)

    data = None
    table = None
    sample = None
    if source.is_file() or source.stem.lower() not in _NO_DATA:
        if not source.is_file():
            raise InputError(f"There is no data file {source}. For an unconditional run, call it none.")
        rows = read_table(source)[1]
        sample = _weighted(source, rows, columns[3:5], trimming)
        data = samples(source, rows, columns[:3], sample[0], grid)
    if transforms:
        if has_reference:
            sample = _weighted(reference, read_table(reference)[1], reference_columns, trimming)
        if sample is None:
            raise InputError("The transform needs data or a reference distribution.")
        table = NormalScore(*sample, **_enclosing(tails, sample[0]))
    result = classical.sgsim(
        to_image(grid), model, data=data, normal_score=table or False, n_realisations=count, seed=seed, **search
    )
    for name in result.cell_data if transforms else ():
        result[name] = _within(tails, result[name])
    write_stacked(output, grid, result)
    if table is not None:
        with atomic(table_file) as draft:
            np.savetxt(draft, np.column_stack([table.values, table.scores]), "%.10g")
    if level != "none":
        with atomic(debug_file) as draft:
            draft.write_text(json.dumps(record(result), indent=1) + "\n", encoding="ascii")
    return outputs


def backtr(parameters: ParameterFile) -> list[Path]:
    """The input's columns, and one more with the values of its scores."""
    source = parameters.file("data_file")
    (number,) = parameters.integers("column")
    trimming = parameters.numbers("tmin tmax")
    output = parameters.file("output_file")
    table_file = parameters.file("transformation_table")
    tails = _tails(parameters)
    check_outputs([output], [parameters.path, source, table_file])
    pairs = _read_pairs(table_file).T
    table = NormalScore.from_table(*pairs, **_enclosing(tails, pairs[0]))
    header, rows = read_table(source)
    scores, _ = _weighted(source, rows, [number, 0], trimming)
    values = _within(tails, table.back_transform(scores))
    columns = dict(zip(distinct_names([*header.names, "Back Transform"]), [*rows.T, values], strict=True))
    grid = GridOptions(**header.grid).grid() if "shape" in header.grid else None
    with atomic(output) as draft:
        write_columns(draft, columns, grid if grid and len(rows) % np.prod(grid.shape) == 0 else None)
    return [output]


def _switch(parameters: ParameterFile, name: str) -> bool:
    return parameters.choice(name, parameters.numbers(name)[0], _SWITCH) == "yes"


def _tails(parameters: ParameterFile) -> dict[str, Any]:
    tails = {}
    kinds = {1: "linear", 2: "power"}
    for name, limit in zip(("lower", "upper"), parameters.numbers("zmin zmax"), strict=True):
        code, power = parameters.numbers(f"{name}_tail parameter", 1)
        kind = parameters.choice(
            f"The {name} tail option", code, kinds | ({4: "hyperbolic"} if name == "upper" else {})
        )
        tails[f"{name}_tail"] = (kind, limit, 1 if kind == "linear" else power)
    return tails


def _enclosing(tails: dict[str, Any], values: Rows) -> dict[str, Any]:
    """GSLIB lets data lie beyond zmin and zmax. Such a side has no tail, and results are clipped."""
    low = tails["lower_tail"][1]
    high = tails["upper_tail"][1]
    if low >= high:
        raise InputError(f"zmin must be below zmax, and they are {low:g} and {high:g}.")
    beyond = {"lower_tail": values < low, "upper_tail": values > high}
    count = sum(map(np.count_nonzero, beyond.values()))
    if count:
        warn(f"{count:,} data lie beyond zmin and zmax. As in GSLIB, all results are clipped to {low:g} and {high:g}.")
    return {name: tail for name, tail in tails.items() if not beyond[name].any()}


def _within(tails: dict[str, Any], values: Rows) -> Rows:
    return np.clip(values, tails["lower_tail"][1], tails["upper_tail"][1])


def _search(parameters: ParameterFile, grid: RegularGrid) -> dict[str, Any]:
    parameters.integers("ndmin ndmax")  # GSLIB reads them only when data are not assigned to nodes
    (neighbours,) = parameters.integers("ncnode")
    if not _switch(parameters, "assign_data_to_nodes"):
        raise parameters.error("a search of data apart from nodes is not supported. Set 'assign data to nodes' to 1.")
    multiple, levels = parameters.integers("multiple_grid_search number", 1)
    (per_octant,) = parameters.integers("noct")
    radii = parameters.numbers("radius_hmax radius_hmin radius_vert")
    angles = parameters.numbers("sang1 sang2 sang3")
    radii = _upright(radii)
    if parameters.ahead(1):  # else the next line but one names a file
        lattice = Lattice.of(geometry_of(to_image(grid)))
        assert lattice is not None
        needed = np.minimum(lattice.support(Variogram(Spherical(1, radii, angles))), np.array(lattice.shape) - 1)
        held = (np.array(parameters.integers("mxctx mxcty mxctz"))[lattice.spans > 0] - 1) // 2
        if (held < needed[lattice.axes]).any():
            warn("The size of the covariance lookup table does not cut the search short, as it would in GSLIB.")
    kind = parameters.choice("ktype", parameters.numbers("ktype")[0], {0: "simple", 1: "ordinary"})
    parameters.file("secondary_file")  # these two lines serve the other kinds
    parameters.numbers("secondary_column")
    return {
        "neighbours": neighbours,
        "kind": kind,
        "levels": levels if multiple else 0,
        "per_octant": per_octant or None,
        "search": radii,
        "search_angles": angles,
    }


def _upright(ranges: list[float]) -> list[float]:
    """Files for a plan often leave the vertical at 0, which joins no layer to another."""
    return [*ranges[:2], ranges[2] or 1e-6 * min(ranges[:2])]


def _model(parameters: ParameterFile) -> Variogram:
    nested, nugget = parameters.numbers("nst nugget")
    structures = []
    for _ in range(parameters.whole("nst", nested)):
        code, sill, *angles = parameters.numbers("it cc ang1 ang2 ang3")
        kind = parameters.choice("The structure type", code, dict(enumerate(BOUNDED, 1)))
        ranges = parameters.numbers("a_hmax a_hmin a_vert")
        if sill:
            structures.append(BOUNDED[kind](sill, _upright(ranges), angles))
    return Variogram(*structures, nugget=nugget)


def _weighted(path: Path, rows: Rows, columns: list[int], trimming: list[float]) -> tuple[Rows, Rows | None]:
    """A column with NaN outside the trimming limits, and its weights."""
    values = column(path, rows, columns[0])
    weight = columns[1]
    kept = (values >= trimming[0]) & (values < trimming[1])
    weights = np.where(kept, column(path, rows, weight), 0) if weight else None
    return np.where(kept, values, np.nan), weights


def _read_pairs(path: Path) -> Rows:
    """A transformation table: a value and its score on each line."""
    with opening(path) as file:
        lines = TextFile(file).lines()
    pairs = []
    for number, line in enumerate(lines, 1):
        row = [parse_number(word) for word in line.replace(",", " ").split()]
        if row and (len(row) != 2 or None in row):
            raise InputError(f"{path}, line {number}: expected a value and its normal score.")
        if row:
            pairs.append(row)
    return np.array(pairs, np.float64)
