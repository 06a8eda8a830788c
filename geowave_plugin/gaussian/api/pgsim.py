"""Rock types from drillholes alone."""

from collections.abc import Mapping, Sequence
from typing import Any

from numpy.typing import ArrayLike, DTypeLike

from ...api.datasets import SameDataset
from ...api.performing import performs
from ...core.files import PathLike
from ...domains.api import SurfaceLike
from ...grids.types import HardDataLike, MaskLike
from ...runs.option_types import SoftLike
from ...runs.options import ExecutorLike
from ..capabilities import PGSIM
from ..options import VariogramLike
from ..truncated.options import RuleLike


@performs(PGSIM)
def pgsim(
    grid: SameDataset,
    variogram: VariogramLike | Sequence[VariogramLike] | Mapping[Any, VariogramLike] = "auto",
    *,
    data: HardDataLike | None = None,
    data_scalars: str | None = None,
    rule: RuleLike | None = None,
    proportions: Mapping[Any, ArrayLike] | str | None = None,
    soft: SoftLike | None = None,
    trend: bool = True,
    hole_effect: bool = True,
    surface: SurfaceLike | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    dtype: DTypeLike = "float32",
    workers: int | None = None,
    store: PathLike | None = None,
    executor: ExecutorLike | None = None,
    progress_bar: bool | None = None,
) -> SameDataset:
    """Simulate rock types from drillholes, without a training image, by hierarchical truncated Gaussian simulation.

    The rock types are arranged in a tree, the `rule`. At each branch a latent Gaussian field is cut at thresholds to
    choose among the rock types below it. Whatever is not given is inferred from the holes: the tree from the contacts,
    and each field's variogram and trend by likelihood. Every realisation honours every datum. By default the
    proportions vary between realisations as far as the holes allow.

    Parameters
    ----------
    grid
        The block model. Its cells must be of one size.
    data
        Hard data with rock names or whole-number codes: drillhole intervals, points, or a table with coordinates.
    surface
        The surface from which depth is measured, in any form that `domain` takes for `below`. By default it is the
        top of the mask.
    mask
        The cells to fill: a boolean array or its name, a surface to stay below, or a solid to stay inside.
    {options}
    progress_bar
        Whether to show a progress bar. By default one appears on a terminal after the first second.

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with the realisations `<name>_0000`, `<name>_0001` and so on, and the trend
        `<name>_proportion_<code>`. `record(result)["options"]` has the `rule`, `variogram` and `proportions` that
        were used, in forms that can be passed back.

    See Also
    --------
    recode : Group the logged rocks into those to be modelled.
    grid_around : Make a block model that fits the holes.
    domain : Choose the blocks to model.
    cross_validate : Test the model on holes that are left out.
    grades_by_rock : Simulate grades within the rock types.

    References
    ----------
    - Madani and Emery (2015), for the hierarchy of fields.
    - Vecchia (1988), for the approximate likelihood.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> wells = {"x": [5, 15, 25, 35], "y": [5, 25, 10, 30], "rock": ["sand", "sand", "clay", "clay"]}
    >>> model = gw.pgsim(gw.grid((40, 40)), "1 gaussian(15)", data=wells, rule="(clay, sand)", seed=1)
    >>> gw.category_names(model)[gw.realisations(model)[0, 5, 5].item()]
    'sand'
    """
