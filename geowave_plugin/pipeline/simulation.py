"""What every simulator does between datasets and its own arrays."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..core import memory, records
from ..core.categories import Categories
from ..core.content import Arrays
from ..core.ensemble import Simulator, draw_ensemble
from ..core.errors import InputError, by
from ..core.geometry import Shape
from ..core.hard_data import HardData, place
from ..core.progress import Progress
from ..core.random import fresh_seed
from ..core.run_options import RunOptions
from ..core.target import Target
from .arrays import names_in, read_records
from .grids import cell_shape, geometry_of, read_mask
from .samples import read_samples


@dataclass(frozen=True)
class Job:
    """A run whose grid, mask and data have been checked."""

    target: Target
    options: RunOptions  # with nothing left to choose
    categories: Categories | None
    replaces: list[str]
    mask: str | bool

    @classmethod
    def check(
        cls,
        grid: Any,
        data: Any,
        mask: Any,
        options: RunOptions,
        like: str | None,
        categories: Categories | None,
        working_bytes: float,
        model: str = "the training image",
    ) -> "Job":
        """Check a run of a variable named `like`, for which a thread needs `working_bytes`."""
        shape = cell_shape(grid)
        _require_memory(shape, options, categories, working_bytes)
        active = read_mask(grid, mask)
        hard, data_name = HardData.none(), None
        if data is not None:
            samples = read_samples(data, options.data_scalars, grid, like)
            data_name = samples.variable.name
            hard = place(samples.coded_as(categories, model), geometry_of(grid), active, categories is not None)
        elif options.data_scalars is not None:
            raise InputError(f"data_scalars={options.data_scalars!r} was given without data.")
        dtype, nodata = categories.storage(active is not None) if categories else (np.dtype(options.dtype), None)
        require_storable(hard.values, dtype)
        name = options.name or like or data_name or "value"
        seed = fresh_seed() if options.seed is None else options.seed
        known = read_records(grid)
        earlier = records.members(name, names_in(grid.GetCellData()), known)
        return cls(
            Target(shape, active, hard, dtype, nodata),
            dataclasses.replace(options, name=name, seed=seed, data_scalars=data_name),
            categories,
            [*earlier, *records.summary_arrays(name, known), records.SUMMARY + name],
            mask if isinstance(mask, str) else active is not None,
        )

    def run(self, simulator: Simulator, method: str, resolved: Mapping[str, Any], progress: Progress) -> Arrays:
        """The realisations, and a record of the method and its `resolved` options."""
        name, seed, count = str(self.options.name), self.options.seed or 0, self.options.n_realisations
        drawn = [each[0] for each in draw_ensemble(simulator, seed, count, self.options.threads, progress)]
        shared = {"data_scalars": self.options.data_scalars, "mask": self.mask, "dtype": self.target.dtype.name}
        record = records.make_record(
            self.categories,
            self.target.nodata,
            method=method,
            seed=seed,
            n_realisations=count,
            n_hard_data=self.target.hard.cells.size,
            options={**resolved, **shared},
        )
        arrays = {records.member_name(name, index): values for index, values in enumerate(drawn)}
        return Arrays(arrays, {records.ENSEMBLE + name: record}, True, next(iter(arrays)), self.replaces)


def require_storable(values: NDArray[np.float64], dtype: np.dtype) -> None:
    """Raise if a value would overflow the result's precision."""
    if dtype.kind == "f" and np.abs(values).max(initial=0) > np.finfo(dtype).max:
        raise InputError(
            f"The input reaches {np.abs(values).max():g}, which {dtype} cannot hold. "
            "If that is a no-data code, make it NaN. Otherwise pass dtype='float64'."
        )


def _require_memory(shape: Shape, options: RunOptions, categories: Categories | None, working_bytes: float) -> None:
    dtype = categories.storage(False)[0] if categories else np.dtype(options.dtype)
    memory.require(
        math.prod(shape) * options.n_realisations * dtype.itemsize + options.threads * working_bytes,
        f"{options.n_realisations:,} realisation(s) of {by(shape)} cells",
        "Ask for fewer realisations or workers, or use a coarser grid.",
    )
