"""The steps that all simulators share, between the user's datasets and the arrays of the result.

1. `Job.check` checks the grid, the mask and the hard data, and settles the name and the seed.
2. The method's module checks its own inputs and describes the simulation as a `Recipe`.
3. `Job.run` prepares the simulator once, draws the realisations, and keeps them in memory or in a store.
"""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...core import memory, records
from ...core.categories import Categories
from ...core.content import Arrays
from ...core.errors import InputError, argument, by, inform
from ...core.hard_data import HardData, Samples, Target, place
from ...core.progress import Progress, parts
from ...core.random import fresh_seed
from ...domains.steps.masks import read_mask
from ...grids.arrays import names_in, read_records
from ...grids.cells import cell_shape, geometry_of, read_cell_array
from ...grids.samples import read_samples
from ...grids.stores import lazy_arrays
from ...grids.types import Grid, HardDataLike, MaskLike
from ..drawing import Keeper, Simulator, Task, draw_ensemble
from ..executors import connect, draw_on
from ..options import RunOptions
from .resuming import writer_for


class Recipe(NamedTuple):
    """A simulation method with its checked inputs, and the function that prepares its simulator.

    Preparing is the slow step, so it is put off until a realisation is needed. A store that is already complete needs
    none.
    """

    method: str
    options: Mapping[str, Any]  # the method's options with their defaults filled in, for the record
    inputs: Mapping[str, object]  # other inputs, which a store digests; the keys are stored and appear in messages
    prepare: Callable[[Progress], Simulator]
    cost: float  # the time to prepare, as a multiple of the time for one realisation; it only weights the progress bar
    facts: Mapping[str, Any] | None = None  # further entries of the record
    by_name: Mapping[str, Mapping[str, Any]] | None = None  # further options, by variable, in a joint simulation

    def options_of(self, name: str) -> dict[str, Any]:
        """Return the options for one variable's record."""
        further = self.by_name or {}
        return {**self.options, **further.get(name, {})}


@dataclass(frozen=True)
class Job:
    """The simulation of one variable, after its grid, mask and hard data have been checked."""

    grid: Grid
    target: Target
    options: RunOptions  # with the name, the seed and the data's array filled in
    categories: Categories | None  # None for a continuous variable
    replaces: list[str]  # the arrays and records of an earlier run of the same name, which this run removes
    mask: str | bool  # for the record: the name of the mask's array, or whether there is a mask
    bytes_held: float  # the memory that the finished realisations will take
    any_seed: bool  # the user gave no seed, so a store that is resumed keeps the seed it has

    @classmethod
    def check(
        cls,
        grid: Grid,
        data: HardDataLike | Samples | None,
        mask: MaskLike | None,
        options: RunOptions,
        like: str | None,
        categories: Categories | None,
        working_bytes: float,
        model: str = "the training image",
        n_variables: int = 1,
    ) -> "Job":
        """Check that the run fits in memory, read the mask, and assign the hard data to cells.

        `like` is the name of the model's variable, such as a training image's array. It selects the data's array, and
        names the result, unless the options do. `categories` is None for a continuous variable. `working_bytes` is the
        memory that one thread needs to draw a realisation. `model` is what messages call the source of the categories,
        and `n_variables` is the number of variables that are simulated together.
        """
        shape = cell_shape(grid)
        n_cells = math.prod(shape)
        smallest_dtype = categories.storage(False)[0] if categories else np.dtype(options.dtype)
        n_held = options.n_realisations if options.store is None else 2 * options.threads
        result_bytes = n_cells * n_held * smallest_dtype.itemsize
        thread_bytes = working_bytes + 8 * (n_variables - 1) * n_cells
        memory.require(
            n_variables * result_bytes + options.threads * thread_bytes,
            f"{options.n_realisations:,} realisation(s) of {by(shape)} cells",
            "Ask for fewer realisations or workers, use a coarser grid, or send them to disk with "
            + argument("store")
            + ".",
        )
        active = read_mask(grid, mask)
        if mask is None:
            _note_unused_domain(grid, active)
        hard = HardData.none()
        data_name = None
        if data is not None:
            samples = read_samples(data, options.data_scalars, grid, like)
            data_name = samples.variable.name
            coded = samples.coded_as(categories, model)
            hard = place(coded, geometry_of(grid), active, categories is not None)
        elif options.data_scalars is not None:
            raise InputError(argument("data_scalars", options.data_scalars) + " was given without data.")
        dtype, nodata = categories.storage(active is not None) if categories else (np.dtype(options.dtype), None)
        require_storable(hard.values, dtype)
        name = options.name or like or data_name or "value"
        seed = fresh_seed() if options.seed is None else options.seed
        return cls(
            grid=grid,
            target=Target(shape, active, hard, dtype, nodata),
            options=dataclasses.replace(options, name=name, seed=seed, data_scalars=data_name),
            categories=categories,
            replaces=_earlier_results(grid, name),
            mask=mask if isinstance(mask, str) else active is not None,
            bytes_held=result_bytes,
            any_seed=options.seed is None,
        )

    @property
    def name(self) -> str:
        return str(self.options.name)

    def seeded_as(self, other: "Job") -> "Job":
        """Return this job with the seed of `other`, since jointly simulated variables share one seed."""
        options = dataclasses.replace(self.options, seed=other.options.seed)
        return dataclasses.replace(self, options=options)

    def record(self, recipe: Recipe) -> records.Record:
        """Return the record that is kept with the ensemble: its method, seed, options and number of hard data."""
        shared = {"data_scalars": self.options.data_scalars, "mask": self.mask, "dtype": self.target.dtype.name}
        record = records.make_record(
            self.categories,
            self.target.nodata,
            method=recipe.method,
            seed=self.options.seed,
            n_realisations=self.options.n_realisations,
            n_hard_data=self.target.hard.cells.size,
            options=recipe.options_of(self.name) | shared,
            **recipe.facts or {},
        )
        if self.target.hard.cells.size and records.fields_of(record):  # to tell later which cells no datum informs
            record["hard_cells"] = records.packed(self.target.hard.cells, self.target.shape)
        return records.with_images_used(record)

    def run(self, recipe: Recipe, progress: Progress, others: Sequence["Job"] = ()) -> Arrays:
        """Draw the realisations, and return them with their record.

        `others` are the jobs of the further variables in a joint simulation. With a store, only the realisations that
        it lacks are drawn, and the result holds the first realisation and the store's path.
        """
        jobs = [self, *others]
        count = self.options.n_realisations
        record_by_name = {job.name: job.record(recipe) for job in jobs}
        replaces = [name for job in jobs for name in job.replaces]
        if self.options.store is None:
            drawn: dict[int, list[NDArray]] = {}
            self._draw(recipe, self.options.seed or 0, range(count), None, drawn.__setitem__, progress)
            arrays = {}
            for variable, name in enumerate(record_by_name):
                for index in range(count):
                    arrays[records.member_name(name, index)] = drawn[index][variable]
            ensemble_records = {records.ENSEMBLE + name: record for name, record in record_by_name.items()}
            return Arrays(arrays, ensemble_records, on_cells=True, active=next(iter(arrays)), replaces=replaces)
        inputs = {"mask": self.target.active, "hard data": [job.target.hard for job in jobs], **recipe.inputs}
        with writer_for(self.options.store, self.grid, inputs, record_by_name, self.any_seed) as writer:
            writer.discard_damaged(count, progress)
            missing = [index for index in range(count) if index not in writer.finished]
            if missing:
                seed = writer.store.ensembles[self.name]["record"]["seed"]
                self._draw(recipe, seed, missing, writer.store.chunking.pack, writer.add, progress)
        return dataclasses.replace(lazy_arrays(writer.store, count), replaces=replaces)

    def _draw(
        self,
        recipe: Recipe,
        seed: int,
        indices: Sequence[int],
        pack: Callable[[NDArray], object] | None,
        keep: Keeper,
        progress: Progress,
    ) -> None:
        """Prepare the simulator, draw the realisations `indices` on threads or an executor, and pass them to `keep`."""
        preparing, drawing = parts(progress, [recipe.cost, len(indices)])
        executor = self.options.executor
        with contextlib.nullcontext() if executor is None else connect(executor) as open_pool:
            task = Task(recipe.prepare(preparing), seed, pack)
            if open_pool is None:
                draw_ensemble(task, indices, self.options.threads, keep, drawing)
            else:
                draw_on(open_pool, task, indices, keep, drawing)


def _note_unused_domain(grid: Grid, active: NDArray[np.bool_] | None) -> None:
    """Tell a user who gave no mask that the grid has an array "domain", if that would have left blocks out."""
    if "domain" not in names_in(grid.GetCellData()):
        return
    left_out = read_cell_array(grid, "domain", "the domain").values == 0
    if active is not None:
        left_out &= active
    if left_out.any():
        inform("The grid has the array 'domain', which is not its mask, so every block is filled.")


def _earlier_results(grid: Grid, name: str) -> list[str]:
    """Return the names of the realisations, summary and resource classes of an earlier run with this name."""
    grid_records = read_records(grid)
    return [
        *records.members(name, names_in(grid.GetCellData()), grid_records),
        *records.summary_arrays(name, grid_records),
        records.SUMMARY + name,
        *records.class_arrays(name, grid_records),
    ]


def require_storable(values: NDArray[np.float64], dtype: np.dtype) -> None:
    """Raise an InputError if a value is too large for the result's floating-point type."""
    if dtype.kind == "f" and np.abs(values).max(initial=0) > np.finfo(dtype).max:
        raise InputError(
            f"The input reaches {np.abs(values).max():g}, which {dtype} cannot hold. "
            "If that is a no-data code, make it NaN. Otherwise pass " + argument("dtype", "float64") + "."
        )
