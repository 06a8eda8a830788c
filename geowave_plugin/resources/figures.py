"""The grade-tonnage curve."""

from matplotlib.figure import Figure

from ..core.errors import InputError, argument
from ..reports.report import plain_style
from .tonnage import Tonnage, draw_curves


def plot_tonnage(table: Tonnage, *, truth: Tonnage | None = None) -> Figure:
    """Plot the grade-tonnage curve, with the interval from P10 to P90 over the realisations.

    Parameters
    ----------
    table
        What `tonnage` returns for two or more cutoffs, without `by`.
    truth
        Another such table to draw for comparison, such as that of a known truth.

    Returns
    -------
    matplotlib.figure.Figure
        A figure with the tonnage and the mean grade above each cutoff.

    See Also
    --------
    tonnage : Compute the table.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> grades = gw.dwsim(gw.grid((40, 30)), "1 spherical(10)", mean=2, n_realisations=9)
    >>> figure = gw.plot_tonnage(gw.tonnage(grades, cutoffs=[1, 2, 3], density=2.7))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['tonnage above the cutoff', 'grade above the cutoff']
    """
    if not all(isinstance(each, Tonnage) and len(each.cutoffs) > 1 for each in (table, truth or table)):
        raise InputError("plot_tonnage takes what gw.tonnage returns for values and two or more cutoffs.")
    if table.groups or (truth or table).groups:
        raise InputError("plot_tonnage takes the table of the whole model. Leave out " + argument("by") + ".")
    with plain_style():
        figure = Figure(layout="constrained")
        draw_curves(table, truth, figure)
    return figure
