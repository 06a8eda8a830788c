"""Reblocking the ensembles of a result to mining units."""

import math
from dataclasses import dataclass, replace
from typing import Any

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
from ..options import ReblockOptions
from ..reblocking import Units, reblock_rocks, reblock_values
from ..tonnage import Masses
from .ensembles import ensemble_names
from .masses import UNIT_DENSITY, UNIT_FILL, masses_of


def block_size(result: Any, step: str) -> NDArray[np.float64]:
    cell_shape(result, "The result")
    if not is_a(result, "vtkImageData"):
        raise InputError(f"{step} needs blocks of one size, as gw.grid and gw.grid_around make them.")
    return np.abs(result.GetSpacing())


def spell_size(sides: Any, figures: int = 6) -> str:
    return " x ".join(f"{float(f'{side:.{figures}g}'):g}" for side in sides)


def units_of(result: Any, options: ReblockOptions) -> Units:
    """Return the division of the blocks into mining units. The size is ignored along an axis with only one block."""
    spacing = block_size(result, "reblock")
    shape = cell_shape(result)
    if options.spacing is None:
        raise InputError("reblock needs the size of a mining unit, such as " + argument("spacing") + "(20, 20, 10).")
    factors = np.where(np.array(shape) > 1, options.spacing / spacing, 1)
    if not np.allclose(factors, np.maximum(factors.round(), 1), 1e-6):
        asked, given = (spell_size(sides) for sides in (options.spacing, spacing))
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
