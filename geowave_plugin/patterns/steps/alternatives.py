"""Checking and weighting alternative training images, among which the realisations are divided."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...core.categories import Categories
from ...core.errors import DataWarning, InputError, inform, listing, named
from ...core.hard_data import HardData, Target
from ...core.progress import Progress, parts, silent
from ...core.random import shuffled, stream, uniforms
from ...core.realisations import proper_scores
from ...runs.options import RunOptions
from .image_model import ImageModel, Learner
from .training import ImagesLike

FIRST = "training"  # the first image's name
# Weighting by cross-validation draws FOLDS * REALISATIONS_A_FOLD realisations from every image. Both numbers are
# judgements: more would give steadier weights and take longer.
FOLDS = 4
REALISATIONS_A_FOLD = 6
# With this many bootstrap resamples, the standard error of a weight is at most 0.5 / sqrt(2000), or about 0.01.
_RESAMPLES = 2000


def by_name(alternatives: ImagesLike | None) -> dict[str, ImagesLike]:
    """Return the alternative images by name, given a mapping, a list or a single image."""
    if alternatives is None:
        return {}
    if not isinstance(alternatives, Mapping):
        listed = alternatives if isinstance(alternatives, list | tuple) else [alternatives]
        return {f"alternative {number}": image for number, image in enumerate(listed, 1)}
    if FIRST in alternatives:
        raise InputError(f"{FIRST!r} is the name of the first training image. Give the alternative another.")
    return {str(name): image for name, image in alternatives.items()}


def require_alike(model: ImageModel, first: ImageModel, targets: Sequence[Target]) -> None:
    """Raise an InputError unless an alternative image is compatible with the first image and with the hard data.

    Both images must be continuous, or both categorical. The alternative's rock types must be in the first image's
    legend, and must include every rock type of the hard data.
    """
    images = [model.training.image, *model.training.joint]
    references = [first.training.image, *first.training.joint]
    for image, reference, target in zip(images, references, targets, strict=True):
        rocks = image.categories
        allowed = reference.categories
        if (rocks is None) != (allowed is None):
            kinds = ["values" if categories is None else "rock types" for categories in (rocks, allowed)]
            raise InputError(f"There are {kinds[0]} in {model.label}, and {kinds[1]} in {first.label}.")
        if rocks is None or allowed is None:
            continue
        legend = dict(zip(allowed.codes, allowed.labels, strict=True))
        agree = all(code in legend and rocks.names.get(code, legend[code]) == legend[code] for code in rocks.codes)
        if not agree:
            raise InputError(
                f"The rock types of {model.label} are {_legend(rocks)}, and those of {first.label} "
                f"are {_legend(allowed)}. Use one legend, and give the image with them all first."
            )
        lacking = [legend[int(code)] for code in np.setdiff1d(target.hard.values, rocks.codes)]
        if lacking:
            raise InputError(f"The hard data hold {listing(lacking)}, which {model.label} lacks. Leave that image out.")


def _legend(categories: Categories) -> str:
    """List the codes, each with its name if it has one."""
    pairs = zip(categories.codes, categories.labels, strict=True)
    return ", ".join(label if label == str(code) else f"{code} {label}" for code, label in pairs)


def stated_weights(given: Sequence[float] | Mapping[str, float] | None, names: Sequence[str]) -> list[float]:
    """Return the given weights scaled to sum to 1, or equal weights if none were given."""
    if isinstance(given, Mapping):
        if set(given) != set(names):
            raise InputError(named("image_weights") + f" names {listing(given)}, and the images are {listing(names)}.")
        given = [given[name] for name in names]
    if given is None:
        given = [1.0] * len(names)
    if len(given) != len(names):
        raise InputError(
            named("image_weights")
            + f" has {len(given)} number(s), and there are {len(names)} training images: {listing(names)}."
        )
    return [float(f"{weight / sum(given):.6g}") for weight in given]


def cross_validated_weights(
    models: Mapping[str, ImageModel],
    target: Target,
    holes: NDArray[np.intp],
    run: RunOptions,
    learner: Learner,
    progress: Progress,
) -> list[float]:
    """Weight every image by the probability that it is the best at predicting holes that were left out.

    `holes` gives the hole of each hard datum. The probability comes from a Bayesian bootstrap of the holes (Rubin,
    1981): with s[i, h] the total score of image i on hole h, and w[h] drawn from an exponential distribution, it is the
    fraction of draws in which image i has the least sum of w[h] * s[i, h].

    Images that the holes cannot tell apart therefore share the weight, and one that they clearly prefer takes it all.
    The weights do not depend on the run's seed.
    """
    drilled, hole_of = np.unique(holes, return_inverse=True)
    if drilled.size < FOLDS:
        raise InputError(
            f"Weighting images by cross-validation takes at least {FOLDS} holes, and there are {drilled.size}. "
            "Give " + named("image_weights") + " as numbers."
        )
    fold_of = shuffled(stream("folds"), np.arange(drilled.size))[hole_of] % FOLDS
    scores = np.zeros((len(models), holes.size))
    steps = iter(parts(progress, [1] * len(models) * FOLDS))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the run itself warns once, of all the data
        for model, row in zip(models.values(), scores, strict=True):
            for fold in range(FOLDS):
                left_out = fold_of == fold
                row[left_out] = _score_fold(model, target, fold, left_out, run, learner, next(steps))
    by_hole = np.array([np.bincount(hole_of, row) for row in scores])
    weights = _chances_of_being_best(by_hole).round(3).tolist()
    shares = ", ".join(f"{name} {weight:.0%}" for name, weight in zip(models, weights, strict=True))
    inform(f"Cross-validation on {drilled.size:,} holes weights the training images: {shares}.")
    return weights


def _score_fold(
    model: ImageModel,
    target: Target,
    fold: int,
    left_out: NDArray[np.bool_],
    run: RunOptions,
    learner: Learner,
    progress: Progress,
) -> NDArray[np.float64]:
    """Simulate without the data of one fold, and return the score of the prediction at each of them."""
    hard = target.hard
    kept = HardData(hard.cells[~left_out], hard.values[~left_out])
    one_at_a_time = replace(run, n_realisations=1, executor=None)
    simulator = model.simulator(replace(target, hard=kept), one_at_a_time, learner, silent)
    predictions = []
    for number, report in enumerate(parts(progress, [1] * REALISATIONS_A_FOLD)):
        realisation = simulator.draw(0, stream("fold", fold, number), report)[0]
        predictions.append(realisation[hard.cells[left_out]])
    categorical = model.training.image.categories is not None
    return proper_scores(np.array(predictions, float), hard.values[left_out], categorical)


def _chances_of_being_best(scores: NDArray) -> NDArray[np.float64]:
    """Return how often each image has the least resampled total, given scores of (images, holes). Ties are shared."""
    n_holes = scores.shape[1]
    draws = uniforms(stream("bootstrap"), _RESAMPLES * n_holes)
    hole_weights = -np.log1p(-draws).reshape(_RESAMPLES, n_holes)
    totals = hole_weights @ scores.T
    least = totals.min(axis=1, keepdims=True)
    is_best = totals <= least * (1 + 1e-9 * np.sign(least))
    return (is_best / is_best.sum(axis=1, keepdims=True)).mean(axis=0)
