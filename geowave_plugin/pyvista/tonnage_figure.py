"""The grade-tonnage curve."""

from matplotlib.figure import Figure

from ..assess.drawing import INKS, legend, panels
from ..assess.report import plain_style
from ..assess.tonnage import Tonnage
from ..core.errors import InputError


def plot_tonnage(table: Tonnage, *, truth: Tonnage | None = None) -> Figure:
    """Tonnage and mean grade against the cutoff, with the band from P10 to P90 over the realisations.

    `table` is what `tonnage` returns for two or more cutoffs. `truth` is another, to draw beside it.

    Examples
    --------
    >>> grades = gw.dwsim(gw.grid((40, 30)), "1 spherical(10)", mean=2, n_realisations=9)
    >>> figure = gw.plot_tonnage(gw.tonnage(grades, cutoffs=[1, 2, 3], density=2.7))
    >>> [axes.get_ylabel() for axes in figure.axes]
    ['tonnage above the cutoff', 'grade above the cutoff']
    """
    if not all(isinstance(each, Tonnage) and len(each.cutoffs) > 1 for each in (table, truth or table)):
        raise InputError("plot_tonnage takes what gw.tonnage returns for values and two or more cutoffs.")
    amount = "volume" if table.tonnage is None or (truth or table).tonnage is None else "tonnage"
    with plain_style():
        figure = Figure(layout="constrained")
        for axes, quantity in zip(panels(figure, 1, 2, 3)[0], (amount, "grade"), strict=True):
            low, middle, high = (table.columns()[f"{quantity} P{level}"][1:] for level in (10, 50, 90))
            axes.fill_between(table.cutoffs, low, high, color=INKS["realisations"], label="P10 to P90")
            axes.plot(table.cutoffs, middle, color=INKS["model"], linewidth=1, label="P50")
            if truth is not None:
                axes.plot(
                    truth.cutoffs, truth.columns()[f"{quantity} P50"][1:], "o", color=INKS["truth"], label="truth"
                )
            axes.set(xlabel="cutoff", ylabel=f"{quantity} above the cutoff")
        legend(figure)
    return figure
