"""The public functions that prepare drillholes: recoding, composites, top cuts, and the grade across contacts."""

from collections.abc import Mapping

import pyvista as pv

from ..api.datasets import SameDataset
from ..api.performing import performs
from ..reports.report import Report
from .capabilities import CAP, COMPOSITE, CONTACTS, RECODE
from .options import GroupsLike, Rock


@performs(COMPOSITE)
def composite(
    data: pv.DataSet, length: float | None = None, *, by: str | None = None, density: str | None = None
) -> pv.PolyData:
    """Composite drillhole intervals to about equal lengths.

    No composite crosses a contact, a gap or the end of the assayed core. Each stretch between those is cut into the
    equal parts that come nearest to `length`, so no short remainder is dropped and the metal is conserved.

    Parameters
    ----------
    data
        Intervals, as `read_drillholes` gives them.
    {options}

    Returns
    -------
    pyvista.PolyData
        The composites, as line cells with the same arrays. A grade is the mean over the length that was assayed for
        it. If that is not always the whole composite, the array `<grade>_length` gives the assayed length. Any other
        array takes the value that fills most of the composite.

    See Also
    --------
    read_drillholes : Read the intervals.
    cap : Apply a top cut.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"hole": ["A"] * 3, "from": [0, 1, 2], "to": [1, 2, 4], "cu": [1.0, 2.0, 0.5]}
    >>> holes = gw.read_drillholes({"hole": ["A"], "x": [0], "y": [0], "z": [0]}, assays)
    >>> gw.composite(holes, 2)["cu"].tolist()
    [1.5, 0.5]
    """


@performs(CAP)
def cap(
    data: SameDataset,
    limit: float | Mapping[str, float] | None = None,
    *,
    quantile: float | None = None,
    scalars: str | None = None,
    by: str | None = None,
) -> SameDataset:
    """Apply a top cut to the grades, and record how much metal it removes.

    Parameters
    ----------
    data
        Intervals, which are weighted by their length, or points. The metal is not declustered.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the data with the capped grades. `record` gives the limits and the share of the metal that
        was removed.

    See Also
    --------
    composite : Bring the intervals to about equal lengths.
    record : Read the limits and the metal removed.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> assays = {"hole": ["A"] * 2, "from": [0, 4], "to": [4, 5], "au": [1.0, 16.0]}
    >>> capped = gw.cap(gw.read_drillholes({"hole": ["A"], "x": [0], "y": [0], "z": [0]}, assays), 6)
    >>> capped["au"].tolist(), gw.record(capped)["metal_removed"]
    ([1.0, 6.0], 0.5)
    """


@performs(CONTACTS)
def contacts(
    data: pv.DataSet,
    scalars: str | None = None,
    *,
    by: str | None = None,
    step: float | None = None,
    reach: float | None = None,
) -> Report:
    """Profile the mean grade against the distance from the contacts between rock types.

    The six pairs of rock types that meet most often are analysed. A contact is hard if the grade jumps there, and soft
    if it changes gradually.

    Parameters
    ----------
    data
        Intervals with a grade and a rock type, as `read_drillholes` gives them from two tables.
    {options}

    Returns
    -------
    Report
        Print it, `save` it, or take its plots from `figures()` and its numbers from `tables`.

    See Also
    --------
    grades_by_rock : Simulate grades with hard contacts.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> collars = {"hole": list("ABC"), "x": [0, 50, 90], "y": [0] * 3, "z": [0] * 3}
    >>> logs = {"hole": list("AABBCC"), "from": [0, 20] * 3, "to": [20, 40] * 3, "rock": ["ore", "waste"] * 3}
    >>> holes = gw.read_drillholes(collars, logs | {"cu": [1.5, 0.1, 1.2, 0.2, 1.4, 0.1]})
    >>> gw.contacts(holes, step=2).tables["Contacts"]["kind"].tolist()
    ['hard']
    """


@performs(RECODE)
def recode(
    data: SameDataset,
    groups: GroupsLike,
    scalars: str | None = None,
    *,
    others: Rock | None = None,
    name: str | None = None,
) -> SameDataset:
    """Group the logged rocks into the few rock types that are to be modelled.

    Rocks that are in no group become missing, and a warning lists them by length. To leave rocks out without a
    warning, put them in the group `None`.

    Parameters
    ----------
    data
        Drillhole intervals, points or a grid. In an ensemble, every realisation is recoded.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the data whose active array has the codes of the groups.

    See Also
    --------
    category_names : Get the name of each code.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> log = {"hole": ["A"] * 3, "from": [0, 4, 30], "to": [4, 30, 50], "rock": ["soil", "Red granite", "granite"]}
    >>> holes = gw.read_drillholes({"hole": ["A"], "x": [0], "y": [0], "z": [50]}, log)
    >>> gw.recode(holes, {"Cover": ["soil"], "Granite": ["*granite"]})["rock"].tolist()
    [0, 1, 1]
    """
