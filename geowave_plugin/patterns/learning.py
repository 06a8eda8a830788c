"""Learning a pattern library from a training image.

`make_plan` settles the user's options and refuses what the image cannot support, which is quick. `learn` then
classifies the patterns.
"""

import itertools
import math
from dataclasses import asdict, replace

import numpy as np

from ..core import memory
from ..core.errors import InputError, argument, by, warn
from ..core.progress import Progress, parts
from . import wavelets
from .database import classify
from .image import TrainingImage
from .library import PatternLibrary, indexed
from .options import LearnOptions, PatternOptions
from .plan import Plan
from .rotation import ImageLayout
from .template import Template, fits, lost_categories
from .variants import VARIANTS, variant_of


def make_plan(image: TrainingImage, options: PatternOptions) -> Plan:
    """Return the plan, with defaults for the options that were not given.

    Options that are not `LearnOptions` ask for filtersim, which is the published algorithm with filter scores in place
    of wavelet coefficients.
    """
    variant = variant_of(options)
    if not isinstance(options, LearnOptions):
        as_wavesim = LearnOptions(**asdict(options), variant=variant.name, scale=1)
        return replace(make_plan(image, as_wavesim), method="filtersim")
    variant.check(options)
    if not 1 < image.symbols.size < 2**31:
        raise InputError(f"The training image has {by(image.shape)} cells. It needs from 2 to 2 billion.")
    defaults = variant.defaults
    templates = variant.templates(image, options)
    template = templates[0]
    for label, whole, kept in lost_categories(image, template):
        warn(
            f"{label!r} is {whole:.1%} of the training image and only {kept:.1%} of its patterns, as it lies along an "
            f"edge or beside missing cells, where the {by(template.size)} template does not fit. Realisations will "
            "have too little of it. Extend the image past that edge, or use a smaller template."
        )
    scale = options.scale
    greatest = wavelets.greatest_scale(template.size)
    if scale is not None and scale > greatest:
        raise InputError(
            argument("scale", scale)
            + f" is too large: a {by(template.size)} template is one coefficient at scale {greatest}."
        )
    default_classes = defaults.classes_3d if min(image.shape) > 1 else defaults.classes_2d
    plan = Plan(
        image=image,
        variant=variant.name,
        templates=templates,
        classes=options.classes or default_classes,
        wavelet=options.wavelet or "haar",
        scale=scale or variant.default_scale(template),
        details=options.details or 0,
        given=options,
    )
    memory.require(
        _learning_bytes(plan), "Learning the patterns", "Use a smaller template, or fewer classes or categories."
    )
    return plan


def plans_for(layout: ImageLayout, whole: TrainingImage, options: PatternOptions) -> list[Plan]:
    """Return a plan for each transformed image. They share a template, and the nested grids that fit in them all."""
    images = [whole.taken(part.cells, part.shape) for part in layout.images]
    smallest = min(images, key=lambda image: np.count_nonzero(image.known))
    plan = make_plan(smallest, options)

    def fits_all(template: Template) -> bool:
        return all(fits(image, template) for image in images)

    templates = tuple(itertools.takewhile(fits_all, plan.templates))
    levels_given = plan.given.levels is not None
    if not templates or (levels_given and templates != plan.templates):
        raise InputError(
            f"Once stretched and turned, a training image has no room for {len(templates) + 1} grid(s) with a "
            f"{by(plan.templates[0].size)} template. Use a smaller template, fewer levels or a larger image."
        )
    plans = [replace(plan, image=image, templates=templates) for image in images]
    needed = sum(map(_learning_bytes, plans))
    memory.require(needed, f"Learning {len(plans)} images", "Let rotation or stretch vary less.")
    return plans


def _learning_bytes(plan: Plan) -> float:
    """Estimate the memory that learning takes: the k-means features, and each grid's prototypes and index."""
    template = plan.templates[0]
    image = plan.image
    effort = VARIANTS[plan.variant].effort(plan)
    indicators = max(image.n_categories, 1)
    patterns = min(image.symbols.size, effort.patterns)
    features = indicators * math.prod(wavelets.sub_band_shape(template.size, plan.scale or 1))
    prototypes = 24 * min(plan.classes, patterns) * template.n_cells * indicators
    index = patterns * (template.n_cells + 4 * indicators + 64) + 4 * image.symbols.size
    return 4 * features * min(patterns, effort.fitted) + len(plan.templates) * (prototypes + index)


def learn(plan: Plan, progress: Progress, threads: int = 1) -> PatternLibrary:
    """Extract, reduce and classify the patterns of each nested grid."""
    progress(0)
    plan = with_scale(plan)
    image = plan.image
    variant = VARIANTS[plan.variant]
    projection = plan.projection()
    field = variant.field(image)
    effort = variant.effort(plan)
    classifying, indexing = parts(progress, [7, 3])
    steps = parts(classifying, [1] * len(plan.templates))
    databases = [
        classify(image, field, template, projection, plan.classes, effort, threads, step)
        for template, step in zip(plan.templates, steps, strict=True)
    ]
    return indexed(plan, tuple(databases), threads, indexing)


def with_scale(plan: Plan) -> Plan:
    """Return the plan with its wavelet scale. If none was chosen, it is the one of greatest entropy."""
    if plan.scale is not None:
        return plan
    entropies = plan.entropy_by_scale()
    return replace(plan, scale=max(entropies, key=entropies.__getitem__))
