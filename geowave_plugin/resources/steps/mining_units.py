"""Reblocking to mining units, resource classification and swath plots, from datasets to arrays."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core import memory, records
from ...core.content import Arrays, RegularGrid
from ...core.errors import InputError, argument, inform, warn
from ...core.geometry import as_shape, axis_steps, places
from ...core.hard_data import place
from ...core.progress import Progress, parts
from ...core.realisations import Ensemble
from ...core.records import packed, unpacked
from ...grids.arrays import active_in, is_a, names_in, read_records
from ...grids.cells import cell_shape, direction_of, geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.samples import read_samples
from ...reports.report import Report
from ..classification import CLASSES, JUDGEMENT, classify_blocks, panel_of, part_of
from ..options import ClassifyOptions, ReblockOptions, SwathOptions
from ..reblocking import Units, reblock_rocks, reblock_values
from ..swaths import swath_section
from ..tonnage import Masses
from .data_range import beyond_reach
from .masses import UNIT_DENSITY, UNIT_FILL, ensemble_names, masses_of

# A panel of fewer simulated blocks than this, which is two along each axis, draws a warning. It is a judgement.
_FEWEST_BLOCKS = 8


def _spacing(result: Any, step: str) -> NDArray[np.float64]:
    cell_shape(result, "The result")
    if not is_a(result, "vtkImageData"):
        raise InputError(f"{step} needs blocks of one size, as gw.grid and gw.grid_around make them.")
    return np.abs(result.GetSpacing())


def _size(sides: Any, figures: int = 6) -> str:
    return " x ".join(f"{float(f'{side:.{figures}g}'):g}" for side in sides)


def units_of(result: Any, options: ReblockOptions) -> Units:
    """Return the division of the blocks into mining units. The size is ignored along an axis with only one block."""
    spacing = _spacing(result, "reblock")
    shape = cell_shape(result)
    if options.spacing is None:
        raise InputError("reblock needs the size of a mining unit, such as " + argument("spacing") + "(20, 20, 10).")
    factors = np.where(np.array(shape) > 1, options.spacing / spacing, 1)
    if not np.allclose(factors, np.maximum(factors.round(), 1), 1e-6):
        asked, given = (_size(sides) for sides in (options.spacing, spacing))
        raise InputError(f"A mining unit of {asked} is not a whole number of the model's blocks, which are {given}.")
    return Units(shape, as_shape(np.minimum(factors.round(), shape)))


def grid_of_units(result: Any, units: Units) -> RegularGrid:
    """Return the geometry of the mining units. Along an axis where the result is flat, they are flat too."""
    extent = np.array(result.GetExtent())
    spacing = np.array(result.GetSpacing())
    direction = direction_of(result)
    shape = np.where(extent[1::2] > extent[::2], units.shape, 0)
    origin = result.GetOrigin() + direction @ (extent[::2] * spacing)
    return RegularGrid(as_shape(shape), tuple(spacing * units.factors), tuple(origin), tilted_axes=direction)


def reblock(result: Any, options: ReblockOptions, progress: Progress) -> RegularGrid:
    """Average the ensembles to mining units, and add the arrays that give the units' volume and density."""
    units = units_of(result, options)
    result_records = read_records(result)
    derived = {record.get("reblocked", {}).get("density") for record in result_records.values()}
    names = [options.name] if options.name else [name for name in ensemble_names(result) if name not in derived]
    ensembles = [read_ensemble(result, name) for name in names or [None]]  # type: ignore[list-item]
    count = sum(map(len, ensembles))
    memory.require(12 * count * math.prod(units.shape), f"{count:,} realisations of the units", "Use larger units.")
    reblocked = _Reblocked(units, geometry_of(result).volumes()[0] * math.prod(units.factors), {}, {}, [])
    for ensemble, report in zip(ensembles, parts(progress, list(map(len, ensembles))), strict=True):
        is_density = ensemble.name == options.density  # which is a mean by volume
        weighing = replace(options, density=None) if is_density else options
        reblocked.add(ensemble, masses_of(result, ensemble, weighing), options, report)
    members_by_name = records.ensembles(names_in(result.GetCellData()), result_records)
    shown = records.owner_of(active_in(result.GetCellData()), members_by_name, result_records)
    active = records.member_name(shown if shown in names else ensembles[0].name, 0)  # type: ignore[arg-type]
    return replace(grid_of_units(result, units), content=Arrays(reblocked.arrays, reblocked.described, True, active))


@dataclass(frozen=True)
class _Reblocked:
    """The arrays and records of the mining units, which are collected one ensemble at a time."""

    units: Units
    unit_volume: float
    arrays: dict[str, NDArray]
    described: dict[str, records.Record]
    shared: list[tuple[str, list[NDArray]]]  # fills and densities, which most ensembles have in common

    def add(self, ensemble: Ensemble, masses: Masses, options: ReblockOptions, progress: Progress) -> None:
        name = ensemble.name
        categories = ensemble.categories
        nodata = None
        facts = self._store_fill_and_density(ensemble, masses, options)
        if categories is None:
            members = reblock_values(ensemble, self.units, masses, progress)
        else:
            codes, shares = reblock_rocks(ensemble, self.units, masses, progress)
            dtype, nodata = categories.storage(bool(np.isnan(shares).any()))
            members = [np.nan_to_num(member, nan=nodata or 0).astype(dtype) for member in codes]
            for code, share in zip(categories.codes, shares, strict=True):
                self._store_array(f"{name}_share_{code}", share.astype(np.float32))
        self.arrays.update({records.member_name(name, index): member for index, member in enumerate(members)})
        kept = {key: value for key, value in (ensemble.record or {}).items() if key not in ("store", "store_id")}
        drilled = unpacked(kept.pop("hard_cells", None), ensemble.shape)
        if drilled is not None:
            within = places(drilled, ensemble.shape) // self.units.factors @ axis_steps(self.units.shape)
            kept["hard_cells"] = packed(np.unique(within), self.units.shape)
        record = records.make_record(categories, nodata, n_realisations=len(ensemble), reblocked=facts)
        self.described[records.ENSEMBLE + name] = kept | record

    def _store_fill_and_density(self, ensemble: Ensemble, masses: Masses, options: ReblockOptions) -> dict[str, Any]:
        """Store the units' filled fraction and density if needed, and return the record's entries for them."""
        active = ~np.isnan(ensemble.values(0))
        facts = dict[str, Any](factors=self.units.factors)
        volumes = self.units.total(masses.volumes * active)
        fill = volumes / self.unit_volume
        if not np.allclose(fill, fill > 0):
            facts["fill"] = self._store_once(UNIT_FILL, ensemble, [fill])
        if masses.density is not None:
            densities = [
                (self.units.total(masses.of(index, active)) / np.where(volumes > 0, volumes, np.nan)).astype(np.float32)
                for index in range(len(ensemble) if masses.varies else 1)
            ]
            facts |= {"density": self._store_once(UNIT_DENSITY, ensemble, densities), "given_density": options.density}
        return facts

    def _store_once(self, stem: str, ensemble: Ensemble, members: list[NDArray]) -> str:
        """Store `members` as an array or an ensemble, unless an equal one is already stored, and return its name."""
        for name, others in self.shared:
            alike = (np.array_equal(a, b, equal_nan=True) for a, b in zip(members, others, strict=True))
            if name.endswith(stem) and len(others) == len(members) and all(alike):
                return name
        name = stem if all(name != stem for name, _ in self.shared) else f"{ensemble.name}_{stem}"
        self.shared.append((name, members))
        if len(members) == 1:
            self._store_array(name, members[0])
        else:
            self.arrays.update({records.member_name(name, index): member for index, member in enumerate(members)})
            self.described[records.ENSEMBLE + name] = records.make_record(None, n_realisations=len(members))
        return name

    def _store_array(self, name: str, values: NDArray) -> None:
        self.arrays[name], self.described[records.LEGEND + name] = values, records.make_record(None)


def classify(result: Any, options: ClassifyOptions, progress: Progress) -> Arrays:
    """Classify the blocks by the uncertainty of the metal in a production panel (Parker and Dohm, 2014).

    A block is indicated if the metal in a year's panel around it is within `precision` of its mean in a fraction
    `confidence` of the realisations. It is measured if that also holds in the panel of a shorter period. The result is
    the array `<name>_class`, whose legend states the rule in words.
    """
    spacing = _spacing(result, "classify")
    ensemble = read_grades(result, options.name, "classify")
    masses = masses_of(result, ensemble, options)
    active = ~np.isnan(ensemble.values(0))
    if options.production is not None:
        density = masses.of(0, active).sum() / masses.volumes[active].sum()
        panel = panel_of(options.production / density, spacing * ensemble.shape)
    elif options.panel is None:
        raise InputError(
            "classify needs a year's production, or the size of a year's panel, as in "
            + argument("panel")
            + "(200, 200, 50)."
        )
    else:
        panel = np.array(options.panel)
    panels = [part_of(panel, options.periods, spacing, ensemble.shape), panel]
    simulated = spacing / (ensemble.record or {}).get("reblocked", {}).get("factors", 1)
    count = np.prod(np.maximum(panels[0] / simulated, 1))
    if count < _FEWEST_BLOCKS:
        warn(
            f"The panel for measured blocks is only {count:.2g} simulated blocks. A drilled block is the same in every "
            "realisation, so it passes whatever its true grade. Simulate on smaller blocks, and reblock them."
        )
    classes = classify_blocks(ensemble, masses, [sides / spacing for sides in panels], options, progress)
    cells = np.flatnonzero(active)
    beyond = beyond_reach(ensemble, geometry_of(result), cells)
    if beyond is not None:
        classes[cells[beyond]] = CLASSES.codes[-1]
    small, large = (_size(sides, 3) for sides in panels)
    metal = "the metal" if options.cutoff is None else f"the metal above {options.cutoff:g}"
    rule = (
        f"A block is indicated if {metal} in a panel of {large} around it is within {options.precision:.0%} of its "
        f"mean in {options.confidence:.0%} of the {len(ensemble)} realisations, and measured if that also holds in a "
        f"panel of {small}. Other blocks are inferred"
        + ", or unclassified beyond the variogram's reach from any hole" * (beyond is not None)
        + f". {JUDGEMENT}"
    )
    (dtype, nodata) = CLASSES.storage(not active.all())
    name = f"{ensemble.name}_class"
    stored = np.nan_to_num(classes, nan=nodata or 0).astype(dtype)
    return Arrays({name: stored}, {records.LEGEND + name: records.make_record(CLASSES, nodata, rule=rule)}, True, name)


def classify_and_tell(result: Any, options: ClassifyOptions, progress: Progress) -> Arrays:
    """Classify the blocks, and tell the user the rule. A statement has the rule in its report instead."""
    classes = classify(result, options, progress)
    inform(_rule_in(classes))
    return classes


def _rule_in(classes: Arrays) -> str:
    """Return the rule in words, from the arrays that `classify` returned."""
    return next(iter(classes.records.values()))["rule"]


def swath(result: Any, data: Any, options: SwathOptions, progress: Progress) -> Report:
    """Compare the model with the holes in slices, along the requested axis or every axis with more than one block."""
    ensemble = read_grades(result, options.name, "swath")
    geometry = geometry_of(result)
    if data is None:
        raise InputError("swath compares the model with the holes. Give them as " + argument("data") + ".")
    samples = read_samples(data, options.data_scalars, result, ensemble.source_array("data_scalars"))
    hard = place(samples.coded_as(None, "the model"), geometry, ~np.isnan(ensemble.values(0)), False)
    axes = ["xyz".index(options.axis)] if options.axis else [axis for axis in range(3) if ensemble.shape[axis] > 1]
    volumes = masses_of(result, ensemble, ReblockOptions()).volumes
    section = swath_section(ensemble, geometry, volumes, hard, axes or [0], options.width, progress)
    return Report("The model against the holes", [section])


def read_grades(result: Any, name: str | None, step: str) -> Ensemble:
    """Read an ensemble, and raise an InputError that names the function `step` if it holds rock types."""
    ensemble = read_ensemble(result, name)
    if ensemble.categories:
        raise InputError(
            f"{step} is for grades, and {ensemble.name!r} holds rock types. Choose a grade with "
            + argument("name")
            + "."
        )
    return ensemble
