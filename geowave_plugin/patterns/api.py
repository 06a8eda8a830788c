"""Simulation from a training image."""

from collections.abc import Mapping, Sequence

from numpy.typing import DTypeLike

from ..api.datasets import SameDataset
from ..api.performing import performs
from ..core.files import PathLike
from ..grids.types import CellValues, HardDataLike, MaskLike, TrainingLike
from ..runs.option_types import ProportionsLike, SoftLike
from ..runs.options import ExecutorLike
from .capabilities import FILTERSIM, LEARN_PATTERNS, WAVESIM
from .library import PatternLibrary, load_library
from .steps.training import ImagesLike


@performs(WAVESIM)
def wavesim(
    grid: SameDataset,
    training: ImagesLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    alternatives: ImagesLike | None = None,
    image_weights: Sequence[float] | Mapping[str, float] | str | None = None,
    proportions: ProportionsLike | None = None,
    soft: SoftLike | None = None,
    auxiliary: str | Sequence[CellValues] | None = None,
    trust: float = 1.0,
    rotation: float | CellValues | Sequence[float | CellValues] | None = None,
    stretch: float | CellValues | None = None,
    resample: bool | None = None,
    zones: CellValues | None = None,
    joint: str | Sequence[str] | None = None,
    scalars: str | None = None,
    categorical: bool | None = None,
    variant: str | None = None,
    template: int | Sequence[int] | None = None,
    patch: int | Sequence[int] | None = None,
    classes: int | None = None,
    wavelet: str | None = None,
    scale: int | None = None,
    details: int | None = None,
    levels: int | None = None,
    weights: Mapping[str, float] | None = None,
    dtype: DTypeLike = "float32",
    workers: int | None = None,
    store: PathLike | None = None,
    executor: ExecutorLike | None = None,
    progress_bar: bool | None = None,
) -> SameDataset:
    """Simulate rock types or values from the patterns of a training image, honouring the hard data.

    A template cuts patterns from the training image. Each pattern is reduced to its wavelet approximation sub-band,
    and the patterns are classified by k-means. The grid is then filled, patch by patch, with patterns that match the
    hard data and the cells already simulated.

    Parameters
    ----------
    grid
        The block model: an ImageData, RectilinearGrid or StructuredGrid. Patterns follow its i, j and k axes.
    training
        The training image: a grid with rock types or values, an (x, y, z) array, or a library from `learn_patterns`.
        With `zones`, it is a mapping from zone to image, or a list in the order of the zones' codes.
    data
        Hard data: points, drillhole intervals as line cells, a table with coordinates, or a partly filled cell array
        or its name. Without data the simulation is unconditional.
    mask
        The cells to fill: a boolean array or its name, a surface to stay below, or a solid to stay inside.
    alternatives
        Other plausible training images, as a list or a mapping from names, each in a form that `training` takes.
        The realisations are divided among all the images. The record's `image_of_realisation` says which came from
        which.
    {options}
    progress_bar
        Whether to show a progress bar. By default one appears on a terminal after the first second.

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with a cell array for each realisation: `<name>_0000`, `<name>_0001` and so on.

    See Also
    --------
    learn_patterns : Classify the patterns once for several runs.
    pgsim : Simulate rock types without a training image.
    validate : Compare the realisations with the training image and the data.

    References
    ----------
    - Chatterjee, Dimitrakopoulos and Mustapha (2012), Mathematical Geosciences 44, 343-374.
    - Strebelle (2002), for the servosystem of the refined variant.

    Examples
    --------
    Every realisation has channel sand, whose code is 1, at the first well.

    >>> import geowave_plugin as gw
    >>> wells = {"x": [10.5, 40.5], "y": [20.5, 5.5], "facies": ["channel sand", "shale"]}
    >>> result = gw.wavesim(gw.grid((60, 40)), gw.datasets.channels(), data=wells, n_realisations=3, seed=1)
    >>> gw.realisations(result)[:, 10, 20, 0].tolist()
    [1, 1, 1]
    """


@performs(FILTERSIM)
def filtersim(
    grid: SameDataset,
    training: TrainingLike,
    *,
    data: HardDataLike | None = None,
    data_scalars: str | None = None,
    n_realisations: int = 1,
    seed: int | None = None,
    name: str | None = None,
    mask: MaskLike | None = None,
    scalars: str | None = None,
    categorical: bool | None = None,
    template: int | Sequence[int] | None = None,
    patch: int | Sequence[int] | None = None,
    classes: int | None = None,
    weights: Mapping[str, float] | None = None,
    dtype: DTypeLike = "float32",
    workers: int | None = None,
    store: PathLike | None = None,
    executor: ExecutorLike | None = None,
    progress_bar: bool | None = None,
) -> SameDataset:
    """Simulate from a training image with patterns that are classified by filter scores.

    This is the baseline of the wavesim paper: the published wavesim algorithm, with the scores of directional filters
    in place of the wavelet sub-band. It is here for comparison, and `wavesim` gives better realisations.

    Parameters
    ----------
    grid, data, mask, progress_bar
        As in `wavesim`.
    training
        The training image: a grid with rock types or values, or an (x, y, z) array.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the grid with a cell array for each realisation: `<name>_0000`, `<name>_0001` and so on.

    See Also
    --------
    wavesim : The pattern method to use in practice.

    References
    ----------
    - Zhang, Switzer and Journel (2006), for the filters.
    - Chatterjee, Dimitrakopoulos and Mustapha (2012), Mathematical Geosciences 44, 343-374.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> wells = {"x": [10.5, 25.5], "y": [15.5, 5.5], "facies": ["channel sand", "shale"]}
    >>> result = gw.filtersim(gw.grid((30, 20)), gw.datasets.channels((80, 80)), data=wells, template=9, seed=1)
    >>> gw.realisations(result)[:, 10, 15, 0].tolist()
    [1]
    """


@performs(LEARN_PATTERNS)
def learn_patterns(
    training: TrainingLike,
    *,
    scalars: str | None = None,
    categorical: bool | None = None,
    variant: str | None = None,
    template: int | Sequence[int] | None = None,
    patch: int | Sequence[int] | None = None,
    classes: int | None = None,
    wavelet: str | None = None,
    scale: int | None = None,
    details: int | None = None,
    levels: int | None = None,
    progress_bar: bool | None = None,
) -> PatternLibrary:
    """Classify a training image's patterns once, for any number of `wavesim` runs.

    A run from the library gives the same arrays as a run from the image with the same options.

    Parameters
    ----------
    training
        The training image: a grid with rock types or values, or an (x, y, z) array.
    {options}
    progress_bar
        Whether to show a progress bar. By default one appears on a terminal after the first second.

    Returns
    -------
    PatternLibrary
        The classified patterns, which `wavesim` takes in place of the image. Its `save` method writes them to a file.

    See Also
    --------
    read_patterns : Read a saved library.
    plot_prototypes : Show the mean pattern of each class.

    References
    ----------
    Chatterjee, Dimitrakopoulos and Mustapha (2012), Mathematical Geosciences 44, 343-374.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> library = gw.learn_patterns(gw.datasets.channels((80, 80)), variant="published", template=9)
    >>> library.options["template"], library.options["patch"]
    ((9, 9, 1), (5, 5, 1))
    """


def read_patterns(path: PathLike) -> PatternLibrary:
    """Read a pattern library from a file.

    Parameters
    ----------
    path
        A file that `PatternLibrary.save` wrote.

    Returns
    -------
    PatternLibrary
        The library. Runs from it give the same arrays as runs from the library that was saved.

    See Also
    --------
    learn_patterns : Make a library from a training image.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> library = gw.learn_patterns(gw.datasets.channels((80, 80)), variant="published", template=9)
    >>> library.save("channels.npz")
    >>> gw.read_patterns("channels.npz").options == library.options
    True
    """
    return load_library(path)
