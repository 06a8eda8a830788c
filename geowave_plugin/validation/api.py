"""The public functions that validate an ensemble, and that compare models by cross-validation."""

from collections.abc import Callable, Mapping
from typing import Any

import pyvista as pv

from ..api.progress_bar import progress_bar_for
from ..core.errors import InputError, named
from ..core.hard_data import Samples
from ..core.random import fresh_seed
from ..core.realisations import Ensemble
from ..gaussian.api.pgsim import pgsim
from ..gaussian.api.wavelet import dwsim
from ..gaussian.options import VariogramLike
from ..gaussian.variogram import Variogram
from ..grids.ensembles import read_ensemble
from ..grids.types import HardDataLike, TrainingLike
from ..patterns.api import learn_patterns, wavesim
from ..patterns.library import PatternLibrary
from ..patterns.options import ControlOptions, LearnOptions
from ..reports.report import Report
from ..resources.api import NumbersLike
from .options import FoldOptions, ValidateOptions
from .steps import validation
from .steps.cross_validation import Model, compare_models, default_simulator
from .steps.validation import Gamma

_SIMULATORS: dict[str, Callable[..., pv.DataSet]] = {"wavesim": wavesim, "pgsim": pgsim, "dwsim": dwsim}


def cross_validate(
    grid: pv.DataSet,
    model: Model | Mapping[Any, Model] = "auto",
    *,
    data: HardDataLike,
    data_scalars: str | None = None,
    holes: str | None = None,
    folds: int = 5,
    n_realisations: int = 10,
    seed: int | None = None,
    method: Callable[..., pv.DataSet] | None = None,
    progress_bar: bool | None = None,
    **options: Any,
) -> Report:
    """Cross-validate one or more models by leaving out whole drillholes.

    Each group of holes, or fold, is left out in turn and predicted by simulating from the others. The prediction is
    scored by the Brier score for rock types, or the continuous ranked probability score for values. Lower is better.

    Parameters
    ----------
    grid, data, data_scalars, seed, progress_bar
        As in `wavesim`.
    model
        A training image, a pattern library or a variogram. A mapping from names to several models compares them on
        the same folds and seeds. With "auto", each fold fits its model to the holes that it keeps. A mapping whose
        keys are rock types is a single model for `pgsim`.
    holes
        The data's array that names each sample's hole. By default it is one called hole, well, BHID or the like.
        Without one, a hole is a set of samples that lines join, or else that share x and y.
    folds
        The number of groups into which the holes are divided at random. If there are fewer holes, each is a group.
    n_realisations
        The number of realisations for each fold of each model.
    method
        The simulator. By default it is `wavesim` for an image. For a variogram it is `pgsim` if the data are rock
        types, and `dwsim` if they are not.
    **options
        These are passed to the simulator, which refuses any that it does not know.

    Returns
    -------
    Report
        Its `numbers` hold the name of the `best` model, and each model's `score`, `score_ratio`, `against_kriging`,
        `hole_coverage`, `sure_forecast` and `sure_observed`. A `score_ratio` below 1 means that the model predicts
        better than the histogram of the other holes.

    See Also
    --------
    validate : Check one ensemble against its inputs, or against a known truth.

    References
    ----------
    Ferro (2014), for the fair scores, whose expectation does not depend on the number of realisations.

    Examples
    --------
    The samples come from a synthetic field with a range of 20, so that model beats one with a range of 1.

    >>> import geowave_plugin as gw
    >>> field = gw.fftsim(gw.grid((30, 30)), "1 spherical(20)", name="cu", seed=1)
    >>> samples = field.cell_centers().extract_points(range(0, 900, 13))
    >>> models = {"short": "1 spherical(1)", "long": "1 spherical(20)"}
    >>> gw.cross_validate(gw.grid((30, 30)), models, data=samples, data_scalars="cu_0000", seed=1).numbers["best"]
    'long'
    """
    if not isinstance(data_scalars, str | None):
        raise InputError(
            "Cross-validation scores one variable at a time, so " + named("data_scalars") + " must be one name."
        )
    if seed is None:
        seed = fresh_seed()
    folding = FoldOptions(data_scalars, holes, folds, n_realisations, seed)
    if "variogram" in options:
        if not (isinstance(model, str) and model == "auto"):
            raise InputError("The model was given twice, as model and as variogram.")
        model = {"model": options.pop("variogram")}
    models: Mapping[str, Model] = {"model": model}
    if isinstance(model, Mapping):
        models = {str(name): each for name, each in model.items()}
    if not models or data is None:
        raise InputError("Cross-validation needs data and at least one model.")
    if options.get("store") is not None:
        raise InputError("Cross-validation keeps no realisations, so it takes no store.")

    if not method:
        has_images = not all(isinstance(each, str | Variogram | Mapping) for each in models.values())
        method = _SIMULATORS[default_simulator(grid, data, data_scalars, has_images).name]
    models = _with_patterns_learned(models, options) if method is wavesim else models

    def simulate(tried: Model, kept: HardDataLike | Samples, count: int, scalars: str | None) -> Ensemble:
        run: dict[str, Any] = {"data": kept, "n_realisations": count, "seed": folding.seed, "progress_bar": False}
        if scalars:
            run["data_scalars"] = scalars
        return read_ensemble(method(grid, tried, **run, **options), None)

    pgsim_options = options if method is pgsim else None
    with progress_bar_for("cross-validation", progress_bar) as progress:
        return compare_models(grid, models, data, folding, simulate, pgsim_options, progress)


def _with_patterns_learned(models: Mapping[str, Any], options: Mapping[str, Any]) -> Mapping[str, Model]:
    """Learn each training image once for all the folds, unless a control needs the image itself."""
    controls = set(ControlOptions.among(options).given)
    if controls - {"proportions", "soft"}:
        return models
    learning = {each.name: options[each.name] for each in LearnOptions.declared() if each.name in options}
    return {
        name: model if isinstance(model, PatternLibrary) else learn_patterns(model, **learning)
        for name, model in models.items()
    }


def validate(
    result: pv.DataSet,
    *,
    training: TrainingLike | PatternLibrary | None = None,
    variogram: VariogramLike | Gamma | None = None,
    data: HardDataLike | None = None,
    truth: HardDataLike | None = None,
    name: str | None = None,
    data_scalars: str | None = None,
    cutoffs: NumbersLike | None = None,
) -> Report:
    """Check an ensemble against its training image, variogram or hard data, or against a known truth.

    Only the checks that the given inputs allow are made.

    Parameters
    ----------
    result
        A grid with realisations.
    training
        The training image, or its pattern library.
    variogram
        A model in any form that a simulator takes, or a function that gives gamma for lags of shape (..., 3). By
        default it is the model that was simulated. A model of normal scores is compared with normal scores.
    data, data_scalars
        The hard data and the name of their array, as the simulator took them.
    truth
        Values that the simulation did not see: a filled grid, or samples in any form that `data` takes.
    name
        The name of the ensemble. By default it is the only one, or that of the active array.
    cutoffs
        For values, the cutoffs at which misclassification is counted. The default is the median of the truth.

    Returns
    -------
    Report
        Print it, read the measures from its `numbers`, or `save` it as one HTML file. Its `verdict` sums up the
        checks, and says which were not made.

    See Also
    --------
    cross_validate : Test a model on drillholes that are left out.
    swath : Compare the model with the holes in slices.

    References
    ----------
    Tran (2003), Wavelet-based simulation of geological variables, thesis, Edith Cowan University. Chapter 4.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> image, wells = gw.datasets.channels(), {"x": [3.5], "y": [8.5], "facies": [1]}
    >>> result = gw.wavesim(gw.grid((60, 40)), image, data=wells, n_realisations=3)
    >>> gw.validate(result, training=image, data=wells).numbers["hard_data_honoured"]
    1.0
    """
    options = ValidateOptions.of(name=name, cutoffs=cutoffs, data_scalars=data_scalars)
    return validation.validate(result, training, data, truth, options, variogram)
