"""Building a plan from a training image and the user's options, and refusing what the image cannot support."""

import itertools
import math
from dataclasses import asdict, replace

import numpy as np

from ..core import memory
from ..core.errors import InputError, argument, by, warn
from . import wavelets
from .image import TrainingImage
from .layout import ImageLayout
from .options import LearnOptions, PatternOptions
from .plan import Plan
from .template_choice import fits, lost_categories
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
    plan = Plan(
        image,
        variant.name,
        templates,
        options.classes or (defaults.classes_3d if min(image.shape) > 1 else defaults.classes_2d),
        options.wavelet or "haar",
        scale or variant.default_scale(template),
        options.details or 0,
    )
    memory.require(
        _learning_bytes(plan), "Learning the patterns", "Use a smaller template, or fewer classes or categories."
    )
    return plan


def plans_for(layout: ImageLayout, whole: TrainingImage, options: PatternOptions) -> list[Plan]:
    """Return a plan for each transformed image. They share a template, and the nested grids that fit in them all."""
    images = [whole.taken(part.cells, part.shape) for part in layout.images]
    plan = make_plan(min(images, key=lambda image: np.count_nonzero(image.known)), options)
    every_level = getattr(options, "levels", None) is not None
    fitting = itertools.takewhile(lambda t: all(fits(image, t) for image in images), plan.templates)
    templates = tuple(fitting)
    if not templates or (every_level and templates != plan.templates):
        raise InputError(
            f"Once stretched and turned, a training image has no room for {len(templates) + 1} grid(s) with a "
            f"{by(plan.templates[0].size)} template. Use a smaller template, fewer levels or a larger image."
        )
    plans = [replace(plan, image=image, templates=templates) for image in images]
    memory.require(
        sum(map(_learning_bytes, plans)), f"Learning {len(plans)} images", "Let rotation or stretch vary less."
    )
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
