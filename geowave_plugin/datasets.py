"""Synthetic example data. They are generated from a seed, so nothing is downloaded."""

from pathlib import Path
from typing import NamedTuple

import pyvista as pv
from numpy.typing import ArrayLike

from .api.datasets import to_image, to_points
from .api.docstrings import documents
from .core.errors import InputError
from .core.files import PathLike, atomic
from .synthetic import breccia, channels as _channels, porphyry
from .synthetic.options import AnalogueOptions, ChannelOptions, ExampleOptions, ReservoirOptions

__all__ = ["Case", "channels", "drillhole_tables", "olympic_dam_analogue", "reservoir"]


class Case(NamedTuple):
    """A synthetic case study: an empty block model, a training image, drillholes, and the true model."""

    grid: pv.ImageData
    training: pv.ImageData
    holes: pv.PolyData
    truth: pv.ImageData


@documents(ChannelOptions)
def channels(shape: ArrayLike = (250, 250), *, seed: int = 0) -> pv.ImageData:
    """Generate a synthetic 2D training image of sinuous sand channels in shale.

    The channels run along x.

    Parameters
    ----------
    {options}

    Returns
    -------
    pyvista.ImageData
        A grid with the cell array `facies`, in which 0 is shale and 1 is channel sand.

    See Also
    --------
    reservoir : A training image of a continuous variable.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> image = gw.datasets.channels((60, 40))
    >>> image.n_cells, gw.category_names(image)
    (2400, {0: 'shale', 1: 'channel sand'})
    """
    return to_image(_channels.channels(ChannelOptions.of(seed=seed, shape=shape)))


@documents(ReservoirOptions)
def reservoir(shape: ArrayLike = (130, 100, 30), *, seed: int = 0) -> pv.ImageData:
    """Generate a synthetic fluvial reservoir in 2D or 3D.

    Stacked channels run along x through mud.

    Parameters
    ----------
    {options}

    Returns
    -------
    pyvista.ImageData
        A grid with the cell array `porosity`.

    See Also
    --------
    channels : A training image of rock types.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> image = gw.datasets.reservoir((60, 50))
    >>> image.n_cells, image.cell_data.keys()
    (3000, ['porosity'])
    """
    return to_image(_channels.reservoir(ReservoirOptions.of(seed=seed, shape=shape)))


@documents(ExampleOptions)
def drillhole_tables(folder: PathLike, *, seed: int = 0) -> Path:
    """Write the drillhole database of a synthetic porphyry, as collar.csv, survey.csv, lithology.csv and assay.csv.

    Its 64 holes meet overburden, volcanic rocks over an intrusion, three breccia pipes and a dyke. The assays are
    of copper and molybdenum, with detection limits, and a quarter of the holes lack molybdenum.

    Parameters
    ----------
    folder
        The folder to write in. It is made if it does not exist.
    {options}

    Returns
    -------
    pathlib.Path
        The folder.

    Raises
    ------
    InputError
        If the folder has files of those names with other contents. They are never replaced.

    See Also
    --------
    geowave_plugin.read_drillholes : Read the tables.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> folder = gw.datasets.drillhole_tables("synthetic_holes")
    >>> sorted(file.name for file in folder.iterdir())
    ['assay.csv', 'collar.csv', 'lithology.csv', 'survey.csv']
    """
    tables = porphyry.tables(ExampleOptions(seed))
    folder = Path(folder).expanduser()
    texts = {}
    for name, rows in tables.items():
        lines = [",".join(map(str, row)) + "\n" for row in rows]
        texts[folder / f"{name}.csv"] = "".join(lines).encode()
    others = [file for file, text in texts.items() if file.exists() and file.read_bytes() != text]
    if others:
        raise InputError(f"{others[0]} holds other data. Choose an empty folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for file, text in texts.items():
        with atomic(file) as draft:
            draft.write_bytes(text)
    return folder


@documents(AnalogueOptions)
def olympic_dam_analogue(*, seed: int = 0, copper: bool = False, geophysics: bool = False) -> Case:
    """Generate a synthetic analogue of the Olympic Dam deposit, with a training image, drillholes and the truth.

    The real data are not public, and none are used. Steep breccia bodies strike north-west through granite. They are
    zoned inward from granite breccia through hematite-rich breccia to a hematite-quartz core. The rock types are in
    the array `lithology`, and the four datasets are returned as a named tuple, `Case`.

    Parameters
    ----------
    {options}

    Returns
    -------
    grid : pyvista.ImageData
        An empty model of 40 x 40 x 40 blocks of 20 x 20 x 10 m.
    training : pyvista.ImageData
        A training image of 80 x 80 x 48 blocks to the east of the model. It is drawn separately from the truth, and
        has more granite.
    holes : pyvista.PolyData
        36 inclined holes through the truth. The samples are point data, joined in a line for each `hole`.
    truth : pyvista.ImageData
        The model filled with the true rock types. Withhold it from the simulation.

    References
    ----------
    Chatterjee, Dimitrakopoulos and Mustapha (2012), Mathematical Geosciences 44, 343-374.
    Its case study is the one imitated here.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> grid, training, holes, truth = gw.datasets.olympic_dam_analogue()
    >>> grid.n_cells, holes.n_lines
    (64000, 36)
    """
    grid, training, holes, truth = breccia.deposit(AnalogueOptions.of(seed=seed, copper=copper, geophysics=geophysics))
    return Case(to_image(grid), to_image(training), to_points(holes), to_image(truth))
