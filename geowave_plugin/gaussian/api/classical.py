"""Kriging, and simulation from a variogram by the classical methods."""

from collections.abc import Sequence

from numpy.typing import DTypeLike

from ...api.datasets import SameDataset
from ...api.performing import performs
from ...core.files import PathLike
from ...grids.types import HardDataLike, MaskLike
from ...runs.options import ExecutorLike
from ..capabilities import FFTSIM, KRIGE, LUSIM, SGSIM, TBSIM
from ..normal_score import NormalScore
from ..options import VariogramLike
from ..tails import TailLike


@performs(SGSIM)
def sgsim(
    grid: SameDataset,
    variogram: VariogramLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | Sequence[str] | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    neighbours: int = 24,
    kind: str = "simple",
    levels: int | None = None,
    search: float | Sequence[float] | None = None,
    search_angles: float | Sequence[float] = (0.0, 0.0, 0.0),
    per_octant: int | None = None,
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
    """Simulate a continuous variable by sequential Gaussian simulation.

    The cells are visited along a random path. Each is drawn from the normal distribution that kriging gives from the
    nearest data and simulated cells. As in GSLIB, the data are assigned to cells.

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
    dwsim : A faster method that takes the same variogram and data.

    References
    ----------
    Deutsch and Journel (1998), for GSLIB's program of the same name.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"x": [2.5, 12.5, 7.5], "y": [3.5, 5.5, 10.5], "cu": [0.25, 2.5, 1.0]}
    >>> result = gw.sgsim(gw.grid((16, 16)), "1 spherical(8)", data=assays, n_realisations=2, seed=1)
    >>> gw.realisations(result)[:, 12, 5, 0].tolist()  # the cell of the second assay
    [2.5, 2.5]
    """


@performs(LUSIM)
def lusim(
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
    """Simulate a continuous variable exactly, by a Cholesky (LU) factor of the covariance matrix.

    The matrix has a row and a column for each active cell, so more than 20,000 active cells are refused.

    Parameters
    ----------
    grid
        The block model. Its cells may be of any size and shape.
    variogram, data, mask, progress_bar
        As in `dwsim`.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with a cell array for each realisation: `<name>_0000`, `<name>_0001` and so on.

    See Also
    --------
    fftsim : An exact method for large regular grids.
    tbsim : A method for any number of cells of any shape.

    References
    ----------
    Tran (2003), Wavelet-based simulation of geological variables, thesis, Edith Cowan University. Section 2.5.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"x": [2.5, 12.5, 7.5], "y": [3.5, 5.5, 10.5], "cu": [0.25, 2.5, 1.0]}
    >>> result = gw.lusim(gw.grid((16, 16)), "1 spherical(8)", data=assays, n_realisations=2, seed=1)
    >>> gw.realisations(result)[:, 12, 5, 0].tolist()  # the cell of the second assay
    [2.5, 2.5]
    """


@performs(FFTSIM)
def fftsim(
    grid: SameDataset,
    variogram: VariogramLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | Sequence[str] | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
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
    """Simulate a continuous variable by circulant embedding, with the fast Fourier transform.

    An unconditional realisation is conditioned by kriging its residuals at the data. The covariance is exact unless
    the range is long compared with the grid, and there is a warning if it is far from the model.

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
    lusim : An exact method for small grids, whatever the range.
    dwsim : Wavelet simulation from the same variogram and data.

    References
    ----------
    Dietrich and Newsam (1997), for circulant embedding.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"x": [2.5, 12.5, 7.5], "y": [3.5, 5.5, 10.5], "cu": [0.25, 2.5, 1.0]}
    >>> result = gw.fftsim(gw.grid((16, 16)), "1 spherical(8)", data=assays, n_realisations=2, seed=1)
    >>> gw.realisations(result)[:, 12, 5, 0].tolist()  # the cell of the second assay
    [2.5, 2.5]
    """


@performs(TBSIM)
def tbsim(
    grid: SameDataset,
    variogram: VariogramLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | Sequence[str] | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    lines: int = 500,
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
    """Simulate a continuous variable by turning bands.

    An unconditional realisation is the sum of many fields that each vary along one line. It is conditioned by kriging
    its residuals at the data. Too few `lines` show as streaks.

    Parameters
    ----------
    grid
        The block model. Its cells may be of any size and shape.
    variogram, data, mask, progress_bar
        As in `dwsim`.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with a cell array for each realisation: `<name>_0000`, `<name>_0001` and so on.

    See Also
    --------
    dwsim : A faster method for cells of one size.
    lusim : An exact method for small grids.

    References
    ----------
    Emery and Lantuéjoul (2006), for the simulation along the lines.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"x": [2.5, 12.5, 7.5], "y": [3.5, 5.5, 10.5], "cu": [0.25, 2.5, 1.0]}
    >>> result = gw.tbsim(gw.grid((16, 16)), "1 spherical(8)", data=assays, n_realisations=2, seed=1)
    >>> gw.realisations(result)[:, 12, 5, 0].tolist()  # the cell of the second assay
    [2.5, 2.5]
    """


@performs(KRIGE)
def krige(
    grid: SameDataset,
    variogram: VariogramLike,
    *,
    data: HardDataLike,
    data_scalars: str | None = None,
    kind: str = "ordinary",
    mean: float | None = None,
    neighbours: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    dtype: DTypeLike = "float32",
    workers: int | None = None,
    progress_bar: bool | None = None,
) -> SameDataset:
    """Estimate the value at the centre of each cell by kriging, with the kriging variance.

    Samples are used at their true positions, even outside the grid. Samples at the same position are averaged.

    Parameters
    ----------
    grid
        The block model. Its cells may be of any size and shape.
    variogram
        The model of the values themselves, not of their normal scores, in a form that `dwsim` takes.
    data, mask, progress_bar
        As in `dwsim`, except that data are required.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with the cell arrays `<name>_estimate` and `<name>_variance`.

    See Also
    --------
    dwsim : Draw realisations in place of one smooth estimate.

    References
    ----------
    Deutsch and Journel (1998), for simple and ordinary kriging.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> result = gw.krige(gw.grid((3, 1)), "1 power(1)", data={"x": [0.5, 2.5], "y": [0.5, 0.5], "cu": [1, 3]})
    >>> result["cu_estimate"].round(3).tolist(), result["cu_variance"].round(3).tolist()
    ([1.0, 2.0, 3.0], [0.0, 1.0, 0.0])
    """
