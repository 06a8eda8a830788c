"""Grades within simulated rock types."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from ...api.datasets import SameDataset
from ...api.performing import performs
from ...core.files import PathLike
from ...grids.types import HardDataLike, MaskLike
from ...runs.options import ExecutorLike
from ..capabilities import GRADES_BY_ROCK
from ..normal_score import NormalScore
from ..options import VariogramLike
from ..tails import TailLike


@performs(GRADES_BY_ROCK)
def grades_by_rock(
    result: SameDataset,
    variogram: VariogramLike | Mapping[Any, VariogramLike] = "auto",
    *,
    data: HardDataLike | None = None,
    data_scalars: str | Sequence[str] | None = None,
    rocks: str | None = None,
    histograms: Mapping[Any, NormalScore | ArrayLike] | None = None,
    n_realisations: int | None = None,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    method: str = "dwsim",
    decluster: bool | None = None,
    parameter_uncertainty: bool = True,
    lower_tail: TailLike | None = None,
    upper_tail: TailLike | None = None,
    dtype: DTypeLike = "float32",
    workers: int | None = None,
    store: PathLike | None = None,
    executor: ExecutorLike | None = None,
    progress_bar: bool | None = None,
) -> SameDataset:
    """Simulate a grade within each realisation of the rock types.

    Each rock type has a separate variogram and normal-score transform. A datum is assigned to the rock type that most
    realisations have in its cell.

    Parameters
    ----------
    result
        A grid with realisations of rock types.
    data, mask, progress_bar
        As in `dwsim`.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of `result` with the grades as `<name>_0000`, `<name>_0001` and so on. Each lies within the
        realisation of the rock types that has the same number.

    See Also
    --------
    pgsim, wavesim : Simulate the rock types.
    contacts : Check whether the grade changes abruptly between rock types.

    Examples
    --------
    Porosity is zero in the shale, and follows a given sample of values in the sand.

    >>> import geowave_plugin as gw
    >>> rocks = gw.wavesim(gw.grid((60, 40)), gw.datasets.channels(), n_realisations=2, seed=1)
    >>> histograms = {"shale": 0.0, "channel sand": [0.15, 0.2, 0.25, 0.3]}
    >>> both = gw.grades_by_rock(rocks, "1 spherical(20)", histograms=histograms, name="porosity", seed=1)
    >>> bool(((both["porosity_0001"] > 0) == (both["facies_0001"] == 1)).all())
    True
    """
