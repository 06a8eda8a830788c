"""What `fit_variogram` does with its arguments: checking them, choosing a method, and fitting by it."""

from collections.abc import Sequence
from typing import NamedTuple

from ...core.errors import InputError, argument
from ...core.option_types import Choice, Flag, Real, checked
from ...core.progress import silent
from ..notation import BOUNDED
from ..variogram import Variogram
from . import least_squares
from .experimental import ExperimentalVariogram, Measured, along_directions
from .goodness_of_fit import along_model_axes
from .maximum_likelihood import MOST_STRUCTURES, fit_values
from .options import CurveOptions

# The most data in the curves along a fitted model's axes. It is a judgement: more give smoother curves, but the
# number of pairs grows with the square of the data.
_PLOTTED_DATA = 15_000


class Constraints(NamedTuple):
    """What the user has fixed of the model, in the order in which both methods take it. The rest is fitted."""

    structures: list[str]
    nugget: float | None
    sill: float | None
    anisotropic: bool | None

    @classmethod
    def of(
        cls, structures: str | Sequence[str] | None, nugget: float | None, sill: float | None, anisotropic: bool | None
    ) -> "Constraints":
        """Check the user's values."""
        if structures is None:
            structures = []
        listed = structures if isinstance(structures, list | tuple) else [structures]
        kinds = [checked("structures", each, Choice(tuple(BOUNDED))) for each in listed]
        if len(kinds) > 4:
            raise InputError(f"At most four structures can be fitted, not {len(kinds)}.")
        return cls(
            kinds,
            None if nugget is None else checked("nugget", nugget, Real()),
            None if sill is None else checked("sill", sill, Real(positive=True)),
            None if anisotropic is None else checked("anisotropic", anisotropic, Flag()),
        )


class CheckedModel(NamedTuple):
    """A fitted model, with the curves to plot beside it and the curves by which it is judged."""

    model: Variogram
    plotted: list[ExperimentalVariogram]
    checks: list[ExperimentalVariogram]


def uses_likelihood(method: str | None, of_curves: bool, constraints: Constraints) -> bool:
    """Return whether to fit by likelihood, which is the default wherever it is possible, or by least squares."""
    possible = not of_curves and len(constraints.structures) <= MOST_STRUCTURES
    if method is None:
        return possible
    asked = checked("method", method, Choice(("likelihood", "least_squares"))) == "likelihood"
    if asked and not possible:
        raise InputError(
            f"The likelihood fits at most {MOST_STRUCTURES} structures, to the data and not to their curves. "
            "Pass " + argument("method", "least_squares") + "."
        )
    return asked


def fit_curves(curves: list[ExperimentalVariogram], constraints: Constraints) -> CheckedModel:
    """Fit a model to experimental variograms, by least squares."""
    return CheckedModel(least_squares.fit(curves, *constraints), curves, curves)


def fit_data(data: Measured, constraints: Constraints, by_likelihood: bool) -> CheckedModel:
    """Fit a model to data, and compute curves along its axes and down the holes to judge it by."""
    if by_likelihood:
        points, values = data.scattered()
        fitted_curves = []
        model = fit_values(points, values, silent, *constraints).model
    else:
        fitted_curves = least_squares.survey(data, silent)
        model = least_squares.fit(fitted_curves, *constraints)
    checks = along_model_axes(data, model, _PLOTTED_DATA)
    plotted = fitted_curves or checks or [along_directions(data, CurveOptions(), silent)]
    return CheckedModel(model, plotted, checks)
