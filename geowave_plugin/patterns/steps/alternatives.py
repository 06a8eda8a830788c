"""Checking and weighting alternative training images, among which the realisations are divided."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import DataWarning, InputError, inform, listing, named
from ...core.hard_data import HardData, Target
from ...core.progress import Progress, parts, silent
from ...core.random import shuffled, stream, uniforms
from ...core.realisations import proper_scores
from ...runs.options import RunOptions
from .image_model import ImageModel, Learner

FIRST = "training"  # the first image's name
# Weighting by cross-validation draws FOLDS * REALISATIONS_A_FOLD realisations from every image. Both numbers are
# judgements: more would give steadier weights and take longer.
FOLDS = 4
REALISATIONS_A_FOLD = 6
# With this many bootstrap resamples, the standard error of a weight is at most 0.5 / sqrt(2000), or about 0.01.
_RESAMPLES = 2000


def by_name(alternatives: Any) -> dict[str, Any]:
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
    variables = ([other.training.image, *other.training.joint] for other in (model, first))
    for image, reference, target in zip(*variables, targets, strict=True):
        rocks = image.categories
        allowed = reference.categories
        if (rocks is None) != (allowed is None):
            kinds = ["values" if categories is None else "rock types" for categories in (rocks, allowed)]
            raise InputError(f"There are {kinds[0]} in {model.label}, and {kinds[1]} in {first.label}.")
        if rocks is None or allowed is None:
            continue
        legend = dict(zip(allowed.codes, allowed.labels, strict=True))
        if any(code not in legend or rocks.names.get(code, legend[code]) != legend[code] for code in rocks.codes):
            raise InputError(
                f"The rock types of {model.label} are {_legend(rocks.codes, rocks.labels)}, and those of {first.label} "
                f"are {_legend(allowed.codes, allowed.labels)}. Use one legend, and give the image with them all first."
            )
        lacking = [legend[int(code)] for code in np.setdiff1d(target.hard.values, rocks.codes)]
        if lacking:
            raise InputError(f"The hard data hold {listing(lacking)}, which {model.label} lacks. Leave that image out.")


def _legend(codes: Sequence[int], labels: Sequence[str]) -> str:
    return ", ".join(
        label if label == str(code) else f"{code} {label}" for code, label in zip(codes, labels, strict=True)
    )


def stated_weights(given: Sequence[float] | Mapping[str, float] | None, names: Sequence[str]) -> list[float]:
    """Return the given weights scaled to sum to 1, or equal weights if none were given."""
    if isinstance(given, Mapping):
        if set(given) != set(names):
            raise InputError(named("image_weights") + f" names {listing(given)}, and the images are {listing(names)}.")
        given = [given[name] for name in names]
    given = [1.0] * len(names) if given is None else given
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
    hard = target.hard
    steps = iter(parts(progress, [1] * len(models) * FOLDS))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DataWarning)  # the run itself warns once, of all the data
        for model, row in zip(models.values(), scores, strict=True):
            for fold in range(FOLDS):
                out = fold_of == fold
                step = next(steps)
                kept = replace(target, hard=HardData(hard.cells[~out], hard.values[~out]))
                simulator = model.simulator(kept, replace(run, n_realisations=1, executor=None), learner, silent)
                reports = enumerate(parts(step, [1] * REALISATIONS_A_FOLD))
                members = [
                    simulator.draw(0, stream("fold", fold, n), report)[0][hard.cells[out]] for n, report in reports
                ]
                categorical = model.training.image.categories is not None
                row[out] = proper_scores(np.array(members, float), hard.values[out], categorical)
    by_hole = np.array([np.bincount(hole_of, row) for row in scores])
    resampled = -np.log1p(-uniforms(stream("bootstrap"), _RESAMPLES * drilled.size)).reshape(_RESAMPLES, -1) @ by_hole.T
    best = resampled <= resampled.min(axis=1, keepdims=True) * (
        1 + 1e-9 * np.sign(resampled.min(axis=1, keepdims=True))
    )
    weights = (best / best.sum(axis=1, keepdims=True)).mean(axis=0).round(3).tolist()
    shares = ", ".join(f"{name} {weight:.0%}" for name, weight in zip(models, weights, strict=True))
    inform(f"Cross-validation on {drilled.size:,} holes weights the training images: {shares}.")
    return weights
