"""Simulation from a variogram, by the wavelet methods of Tran (2003)."""

from collections.abc import Sequence

from numpy.typing import DTypeLike

from ...api.datasets import SameDataset
from ...api.performing import performs
from ...core.files import PathLike
from ...grids.types import HardDataLike, MaskLike
from ...runs.options import ExecutorLike
from ..capabilities import DB2SIM, DWSIM, HSIM, PWSIM
from ..normal_score import NormalScore
from ..options import VariogramLike
from ..tails import TailLike


@performs(DWSIM)
def dwsim(
    grid: SameDataset,
    variogram: VariogramLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | Sequence[str] | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    variant: str = "refined",
    wavelet: str = "haar",
    normal_score: bool | NormalScore | None = None,
    mean: float = 0.0,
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
    """Simulate a continuous variable from a variogram by direct conditional wavelet simulation (DWSIM).

    The method draws the means of large blocks first, and then ever finer wavelet details, each conditioned on the
    data near it. There is no global kriging system, so the cost grows linearly with the cells and the data. Every
    realisation honours the data. This is the usual choice for a grade.

    Parameters
    ----------
    grid
        The block model. Its cells must be of one size, and it may be rotated.
    variogram
        A `Variogram`, a GSTools model, text such as "0.1 nugget + 0.9 spherical(60, 30, 10; 45)", or "auto" to fit
        a model to the data. The result's record holds the model as text.
    data
        Hard data: points, drillhole intervals as line cells, a table with coordinates, or a partly filled cell array
        or its name. Without data the simulation is unconditional.
    mask
        The cells to fill: a boolean array or its name, a surface to stay below, or a solid to stay inside.
    {options}
    progress_bar
        Whether to show a progress bar. By default one appears on a terminal after the first second.

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with a cell array for each realisation: `<name>_0000`, `<name>_0001` and so on.

    See Also
    --------
    pwsim : Wavelet simulation that is conditioned afterwards, by kriging.
    fit_variogram : Fit the variogram model.
    grades_by_rock : Simulate a grade within simulated rock types.
    summarise : Summarise each cell over the realisations.

    References
    ----------
    - Tran (2003), Wavelet-based simulation of geological variables, thesis, Edith Cowan University. Section 7.2.
    - Leuangthong and Deutsch (2003), for the stepwise conditional transform of several variables.

    Examples
    --------
    Every realisation has the assay of 2.5 in the cell that contains it.

    >>> import geowave_plugin as gw
    >>> assays = {"x": [10.5, 40.5, 25.5], "y": [20.5, 5.5, 30.5], "cu": [0.25, 2.5, 1.0]}
    >>> model = gw.Variogram(gw.Spherical(sill=0.9, ranges=20), nugget=0.1)
    >>> result = gw.dwsim(gw.grid((60, 40)), model, data=assays, n_realisations=3, seed=1)
    >>> gw.realisations(result)[:, 40, 5, 0].tolist()
    [2.5, 2.5, 2.5]
    """


@performs(PWSIM)
def pwsim(
    grid: SameDataset,
    variogram: VariogramLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | Sequence[str] | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    variant: str = "refined",
    wavelet: str = "haar",
    scale: int | None = None,
    neighbours: int | None = None,
    normal_score: bool | NormalScore | None = None,
    mean: float = 0.0,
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
    """Simulate a continuous variable by wavelet simulation with post-conditioning (PWSIM).

    An unconditional realisation is drawn from coarse to fine scales (WSIM). Its residuals at the data are then kriged
    and added to it. The refined variant uses simple kriging, and the published variant ordinary kriging.

    Parameters
    ----------
    grid
        The block model. Its cells must be of one size.
    variogram, data, mask, progress_bar
        As in `dwsim`.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with a cell array for each realisation: `<name>_0000`, `<name>_0001` and so on.

    See Also
    --------
    dwsim : Wavelet simulation that is conditioned at every scale.

    References
    ----------
    Tran (2003), Wavelet-based simulation of geological variables, thesis, Edith Cowan University. Section 7.1.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"x": [2.5, 12.5, 7.5], "y": [3.5, 5.5, 10.5], "cu": [0.25, 2.5, 1.0]}
    >>> result = gw.pwsim(gw.grid((16, 16)), "1 spherical(8)", data=assays, n_realisations=2, seed=1)
    >>> gw.realisations(result)[:, 12, 5, 0].tolist()  # the cell of the second assay
    [2.5, 2.5]
    """


@performs(HSIM)
def hsim(
    grid: SameDataset,
    variogram: VariogramLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | Sequence[str] | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    normal_score: bool | NormalScore | None = None,
    mean: float = 0.0,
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
    """Simulate a continuous variable in 2D with Haar wavelets (HSIM), as published.

    Windows of 2 x 2 cells grow outward from the data. The method is here for comparison with the thesis: its
    realisations are patchy, and reproduce neither the range nor the anisotropy of the variogram.

    Parameters
    ----------
    grid
        A map or a section: a grid of equal cells that is one cell thick along one axis.
    variogram, data, mask, progress_bar
        As in `dwsim`, except that data are required.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with a cell array for each realisation: `<name>_0000`, `<name>_0001` and so on.

    See Also
    --------
    dwsim : The wavelet method to use in practice.
    db2sim : The other published method with windows of 2 x 2 cells.

    References
    ----------
    Tran (2003), Wavelet-based simulation of geological variables, thesis, Edith Cowan University. Section 6.1.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"x": [2.5, 12.5, 7.5], "y": [3.5, 5.5, 10.5], "cu": [0.25, 2.5, 1.0]}
    >>> result = gw.hsim(gw.grid((16, 16)), "1 spherical(8)", data=assays, n_realisations=2, seed=1)
    >>> gw.realisations(result)[:, 12, 5, 0].tolist()  # the cell of the second assay
    [2.5, 2.5]
    """


@performs(DB2SIM)
def db2sim(
    grid: SameDataset,
    variogram: VariogramLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | Sequence[str] | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    guide: str = "estimates",
    neighbours: int | None = None,
    normal_score: bool | NormalScore | None = None,
    mean: float = 0.0,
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
    """Simulate a continuous variable in 2D with Daubechies wavelets (DB2SIM), as published.

    Ordinary kriging guides a moving window of 2 x 2 cells. The method is here for comparison with the thesis: its
    realisations are noise around one kriged map, so they are too much alike.

    Parameters
    ----------
    grid
        A map or a section: a grid of equal cells that is one cell thick along one axis.
    variogram, data, mask, progress_bar
        As in `dwsim`, except that data are required.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with a cell array for each realisation: `<name>_0000`, `<name>_0001` and so on.

    See Also
    --------
    dwsim : The wavelet method to use in practice.
    hsim : The other published method with windows of 2 x 2 cells.

    References
    ----------
    - Tran (2003), Wavelet-based simulation of geological variables, thesis, Edith Cowan University. Section 6.2.
    - Tran, Mueller and Bloom (2001), Conditional simulation of two-dimensional random processes using Daubechies
      wavelets.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"x": [2.5, 12.5, 7.5], "y": [3.5, 5.5, 10.5], "cu": [0.25, 2.5, 1.0]}
    >>> result = gw.db2sim(gw.grid((16, 16)), "1 spherical(8)", data=assays, n_realisations=2, seed=1)
    >>> gw.realisations(result)[:, 12, 5, 0].tolist()  # the cell of the second assay
    [2.5, 2.5]
    """
