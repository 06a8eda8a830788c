"""Reblocking the ensembles of a result to mining units."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ...core import memory, records
from ...core.content import Arrays, RegularGrid
from ...core.errors import InputError, argument
from ...core.geometry import as_shape, axis_steps, places
from ...core.progress import Progress, parts
from ...core.realisations import Ensemble
from ...core.records import packed, unpacked
from ...grids.arrays import active_in, is_a, names_in, read_records
from ...grids.cells import cell_shape, direction_of, geometry_of
from ...grids.ensembles import read_ensemble
from ...grids.types import Grid
from ..options import ReblockOptions
from ..reblocking import Units, reblock_rocks, reblock_values
from ..tonnage import Masses
from .ensembles import ensemble_names
from .masses import UNIT_DENSITY, UNIT_FILL, masses_of


def block_size(result: Grid, step: str) -> NDArray[np.float64]:
    """Return the sides of a block, or raise an InputError that names the function `step` if the blocks differ."""
    cell_shape(result, "The result")
    if not is_a(result, "vtkImageData"):
        raise InputError(f"{step} needs blocks of one size, as gw.grid and gw.grid_around make them.")
    return np.abs(result.GetSpacing())


def spell_size(sides: Iterable[float], figures: int = 6) -> str:
    """Write a size such as 20 x 20 x 10, with each side rounded to significant figures."""
    rounded = [float(f"{side:.{figures}g}") for side in sides]
    return " x ".join(f"{side:g}" for side in rounded)


def units_of(result: Grid, options: ReblockOptions) -> Units:
    """Return the division of the blocks into mining units. The size is ignored along an axis with only one block."""
    spacing = block_size(result, "reblock")
    shape = cell_shape(result)
    if options.spacing is None:
        raise InputError("reblock needs the size of a mining unit, such as " + argument("spacing") + "(20, 20, 10).")
    factors = np.where(np.array(shape) > 1, options.spacing / spacing, 1)
    if not np.allclose(factors, np.maximum(factors.round(), 1), 1e-6):
        asked = spell_size(options.spacing)
        given = spell_size(spacing)
        raise InputError(f"A mining unit of {asked} is not a whole number of the model's blocks, which are {given}.")
    return Units(shape, as_shape(np.minimum(factors.round(), shape)))


def grid_of_units(result: Grid, units: Units) -> RegularGrid:
    """Return the geometry of the mining units. Along an axis where the result is flat, they are flat too."""
    extent = np.array(result.GetExtent())
    spacing = np.array(result.GetSpacing())
    direction = direction_of(result)
    first_point = extent[::2]
    last_point = extent[1::2]
    shape = np.where(last_point > first_point, units.shape, 0)
    origin = result.GetOrigin() + direction @ (first_point * spacing)
    return RegularGrid(as_shape(shape), tuple(spacing * units.factors), tuple(origin), tilted_axes=direction)


def reblock(result: Grid, options: ReblockOptions, progress: Progress) -> RegularGrid:
    """Average the ensembles to mining units, and add the arrays that give the units' volume and density."""
    units = units_of(result, options)
    ensembles = _ensembles_to_reblock(result, options.name)
    counts = [len(ensemble) for ensemble in ensembles]
    count = sum(counts)
    memory.require(12 * count * math.prod(units.shape), f"{count:,} realisations of the units", "Use larger units.")

    block_volume = geometry_of(result).volumes()[0]
    reblocked = _Reblocked(units, block_volume * math.prod(units.factors))
    for ensemble, report in zip(ensembles, parts(progress, counts), strict=True):
        is_density = ensemble.name == options.density  # which is a mean by volume
        weighing = replace(options, density=None) if is_density else options
        reblocked.add(ensemble, masses_of(result, ensemble, weighing), options, report)

    active = records.member_name(_active_ensemble(result, ensembles), 0)
    content = Arrays(reblocked.arrays, reblocked.array_records, active=active)
    return replace(grid_of_units(result, units), content=content)


def _ensembles_to_reblock(result: Grid, name: str | None) -> list[Ensemble]:
    """Return the ensemble `name`, or else all but the densities that an earlier reblocking made."""
    if name:
        return [read_ensemble(result, name)]
    densities = {record.get("reblocked", {}).get("density") for record in read_records(result).values()}
    ensembles = [read_ensemble(result, each) for each in ensemble_names(result) if each not in densities]
    return ensembles or [read_ensemble(result, None)]


def _active_ensemble(result: Grid, ensembles: list[Ensemble]) -> str:
    """Return the name of the one of these ensembles that the result's active array belongs to, or else of the first."""
    result_records = read_records(result)
    members_by_name = records.ensembles(names_in(result.GetCellData()), result_records)
    owner = records.owner_of(active_in(result.GetCellData()), members_by_name, result_records)
    for ensemble in ensembles:
        if ensemble.name == owner:
            return ensemble.name
    return ensembles[0].name


@dataclass(frozen=True)
class _Reblocked:
    """The arrays and records of the mining units, which are collected one ensemble at a time."""

    units: Units
    unit_volume: float
    arrays: dict[str, NDArray] = field(default_factory=dict)
    array_records: dict[str, records.Record] = field(default_factory=dict)
    # The fills and densities so far, with their names. Most ensembles have them in common.
    shared: list[tuple[str, list[NDArray]]] = field(default_factory=list)

    def add(self, ensemble: Ensemble, masses: Masses, options: ReblockOptions, progress: Progress) -> None:
        """Reblock one ensemble, and keep its arrays and its record."""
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
        self._store_members(name, members)

        kept = {key: value for key, value in (ensemble.record or {}).items() if key not in ("store", "store_id")}
        drilled = unpacked(kept.pop("hard_cells", None), ensemble.shape)
        if drilled is not None:
            unit_places = places(drilled, ensemble.shape) // self.units.factors
            drilled_units = np.unique(unit_places @ axis_steps(self.units.shape))
            kept["hard_cells"] = packed(drilled_units, self.units.shape)
        record = records.make_record(categories, nodata, n_realisations=len(ensemble), reblocked=facts)
        self.array_records[records.ENSEMBLE + name] = kept | record

    def _store_fill_and_density(self, ensemble: Ensemble, masses: Masses, options: ReblockOptions) -> records.Record:
        """Store the units' filled fraction and density if needed, and return the record's entries for them."""
        active = ~np.isnan(ensemble.values(0))
        facts: records.Record = {"factors": self.units.factors}
        volumes = self.units.total(masses.volumes * active)
        fill = volumes / self.unit_volume
        if not np.allclose(fill, fill > 0):  # some unit is neither full nor empty
            facts["fill"] = self._store_once(UNIT_FILL, ensemble, [fill])
        if masses.density is not None:
            filled_volumes = np.where(volumes > 0, volumes, np.nan)
            densities = []
            for index in range(len(ensemble) if masses.varies else 1):
                unit_masses = self.units.total(masses.of(index, active))
                densities.append((unit_masses / filled_volumes).astype(np.float32))
            facts["density"] = self._store_once(UNIT_DENSITY, ensemble, densities)
            facts["given_density"] = options.density
        return facts

    def _store_once(self, stem: str, ensemble: Ensemble, members: list[NDArray]) -> str:
        """Store `members` as an array or an ensemble, unless an equal one is already stored, and return its name."""
        for name, others in self.shared:
            alike = (np.array_equal(a, b, equal_nan=True) for a, b in zip(members, others, strict=True))
            if name.endswith(stem) and len(others) == len(members) and all(alike):
                return name
        is_taken = any(name == stem for name, _ in self.shared)
        name = f"{ensemble.name}_{stem}" if is_taken else stem
        self.shared.append((name, members))
        if len(members) == 1:
            self._store_array(name, members[0])
        else:
            self._store_members(name, members)
            self.array_records[records.ENSEMBLE + name] = records.make_record(None, n_realisations=len(members))
        return name

    def _store_array(self, name: str, values: NDArray) -> None:
        self.arrays[name] = values
        self.array_records[records.LEGEND + name] = records.make_record(None)

    def _store_members(self, name: str, members: list[NDArray]) -> None:
        for index, member in enumerate(members):
            self.arrays[records.member_name(name, index)] = member
