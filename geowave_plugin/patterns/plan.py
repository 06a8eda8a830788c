"""Choosing the template, the nested grids and the classes from the image, and checking a user's choice."""

import itertools
import math
from dataclasses import asdict, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..core import memory
from ..core.errors import InputError, by
from ..core.geometry import Shape, as_shape
from . import wavelets
from .database import Effort
from .filter_scores import filter_scores
from .image import TrainingImage
from .options import LearnOptions, PatternOptions
from .template import Template


class Defaults(NamedTuple):
    flat: int  # the template's side in 2D
    long: int  # in 3D, along and across layers
    short: int
    classes_2d: int
    classes_3d: int
    effort: Effort


# The published ones are those of the paper's channels and of its case study.
DEFAULTS = {
    "published": Defaults(9, 7, 3, 100, 300, Effort(patterns=500_000, fitted=60_000, rounds=100)),
    "refined": Defaults(11, 9, 5, 256, 256, Effort(patterns=200_000, fitted=4096, rounds=6)),
}
MOST_TEMPLATE_CELLS = 4096
_ENOUGH_PATTERNS = 0.02  # of those that the image would have with no cell missing
_REFINED_COEFFICIENTS = 32
_USUAL_STRIDE = 8
_LAYERED = 1.5  # so many times rougher along one axis than along the next


@dataclass(frozen=True)
class Plan:
    """All that learning needs. A published plan may leave `scale` to the entropy."""

    image: TrainingImage
    variant: str
    templates: tuple[Template, ...]  # one for each nested grid, the finest first
    classes: int
    wavelet: str
    scale: int | None
    details: int
    method: str = "wavesim"  # or "filtersim", which has no wavelet, scale or details

    @property
    def effort(self) -> Effort:
        return DEFAULTS[self.variant].effort

    @property
    def options(self) -> dict[str, Any]:
        """The method's options of learning, as they were resolved."""
        resolved = {
            "scalars": self.image.name,
            "categorical": self.image.categories is not None,
            "variant": self.variant,
            "template": self.templates[0].size,
            "patch": self.templates[0].patch,
            "classes": self.classes,
            "wavelet": self.wavelet,
            "scale": self.scale,
            "details": self.details,
            "levels": len(self.templates),
        }
        group = LearnOptions if self.method == "wavesim" else PatternOptions
        return {option.name: resolved[option.name] for option in group.declared()}


def make_plan(image: TrainingImage, options: PatternOptions) -> Plan:
    """Fill in what the options leave open, and refuse what the image cannot support.

    Without wavesim's own options, the plan is filtersim's: the published loop on filter scores.
    """
    if not isinstance(options, LearnOptions):
        return replace(
            make_plan(image, LearnOptions(**asdict(options), variant="published", scale=1)), method="filtersim"
        )
    variant = options.variant or "refined"
    if variant == "published" and options.levels not in (None, 1):
        raise InputError(f"The published variant has one grid, so it cannot take levels={options.levels}.")
    if variant == "refined" and options.details:
        raise InputError(
            f"details={options.details} needs variant='published'. The refined search compares every cell."
        )
    if not 1 < image.symbols.size < 2**31:
        raise InputError(f"The training image has {by(image.shape)} cells. It needs from 2 to 2 billion.")
    defaults = DEFAULTS[variant]
    template = _choose_template(image, options, defaults)
    scale, greatest = options.scale, wavelets.greatest_scale(template.size)
    if scale is not None and scale > greatest:
        raise InputError(
            f"scale={scale} is too large: a {by(template.size)} template is one coefficient at scale {greatest}."
        )
    if variant == "refined":
        scale = scale or wavelets.finest_scale_within(template.size, _REFINED_COEFFICIENTS)
    plan = Plan(
        image,
        variant,
        _nest(image, template, options.levels) if variant == "refined" else (template,),
        options.classes or (defaults.classes_3d if min(image.shape) > 1 else defaults.classes_2d),
        options.wavelet or "haar",
        scale,
        options.details or 0,
    )
    memory.require(
        _learning_bytes(plan), "Learning the patterns", "Use a smaller template, or fewer classes or categories."
    )
    return plan


def fit_together(plan: Plan, images: list[TrainingImage], every_level: bool) -> list[Plan]:
    """The plan for each of several images, with the nested grids that all have room for."""
    fitting = itertools.takewhile(lambda t: all(_is_within(image, t) for image in images), plan.templates)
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


def _is_within(image: TrainingImage, template: Template) -> bool:
    return template.centres(image).size > _ENOUGH_PATTERNS * int(np.count_nonzero(image.known))


def along_axes(name: str, sizes: tuple[int, ...], shape: Shape) -> Shape:
    """Sizes for x, y and z, from three, from one for all, or from two for a 2D image's own axes."""
    if len(sizes) == 3:
        return as_shape(sizes)
    axes = [axis for axis in range(3) if shape[axis] > 1]
    if len(sizes) not in (1, len(axes)):
        raise InputError(f"{name}={sizes} has two sizes, and the training image is {by(shape)}. Give one or three.")
    return as_shape(sizes[axes.index(axis) % len(sizes)] if axis in axes else 1 for axis in range(3))


def reduction(plan: Plan) -> NDArray[np.float64]:
    """The matrix that takes a pattern to the features by which it is classified."""
    if plan.method == "filtersim":
        return filter_scores(plan.templates[0])
    return wavelets.sub_band(plan.templates[0], plan.wavelet, plan.scale or 1)


def _choose_template(image: TrainingImage, options: LearnOptions, defaults: Defaults) -> Template:
    patch = along_axes("patch", options.patch, image.shape) if options.patch else None
    if options.template:
        size = along_axes("template", options.template, image.shape)
    else:
        size = _default_size(image, defaults)
        while max(size) > 3 and not _has_enough_patterns(image, Template(size, size)):
            size = as_shape(side - 2 if side == max(size) else side for side in size)
        size = as_shape(np.maximum(size, patch or 1))
    template = Template(size, patch or as_shape(side // 2 | 1 for side in size))
    if np.greater(size, image.shape).any():
        raise InputError(f"The template, {by(size)}, is larger than the training image, {by(image.shape)}.")
    if np.greater(template.patch, size).any():
        raise InputError(f"The patch, {by(template.patch)}, is larger than the template, {by(size)}.")
    if not 1 < template.n_cells <= MOST_TEMPLATE_CELLS:
        raise InputError(
            f"The template, {by(size)}, has {template.n_cells:,} cells. It needs from 2 to {MOST_TEMPLATE_CELLS:,}."
        )
    if not image.known.all() and not template.centres(image).size:
        raise InputError(
            f"The {by(size)} template covers a missing cell wherever it lies in the training image. "
            "Use a smaller template, or fill the image's gaps."
        )
    return template


def _default_size(image: TrainingImage, defaults: Defaults) -> Shape:
    """Short across the layers of a layered 3D image, and no more than about half the image."""
    sides = [defaults.flat] * 3
    if min(image.shape) > 1:
        roughness = np.array([image.gamma(axis, 1) for axis in range(3)])
        if roughness.max() > _LAYERED * np.median(roughness):
            sides = [defaults.short if each == roughness.max() else defaults.long for each in roughness]
        else:
            sides = [(defaults.long + defaults.short) // 2] * 3
    return as_shape(min(side, max(cells // 2 | 1, 3), cells) for side, cells in zip(sides, image.shape, strict=True))


def _has_enough_patterns(image: TrainingImage, template: Template) -> bool:
    if image.known.all():
        return True
    whole = int(np.prod(image.shape - np.subtract(template.size, 1) * template.stride))
    return template.centres(image).size > _ENOUGH_PATTERNS * min(whole, int(np.count_nonzero(image.known)))


def _nest(image: TrainingImage, finest: Template, levels: int | None) -> tuple[Template, ...]:
    """Strides that double along each axis for as long as the template spans at most half the image."""
    widest = 2 ** (levels - 1) if levels else max(_USUAL_STRIDE, _longest_range(image) // 2)
    templates = [finest]
    while max(templates[-1].stride) < widest:
        along = zip(templates[-1].stride, finest.size, image.shape, strict=True)
        stride = as_shape(2 * step if 0 < 2 * step * (side - 1) < cells // 2 else step for step, side, cells in along)
        coarser = replace(finest, stride=stride)
        if coarser == templates[-1] or not _has_enough_patterns(image, coarser):
            break
        templates.append(coarser)
    if levels and len(templates) < levels:
        raise InputError(
            f"levels={levels} is too many: a {by(image.shape)} image has room for {len(templates)} "
            f"with a {by(finest.size)} template."
        )
    return tuple(templates)


def _longest_range(image: TrainingImage) -> int:
    """The first lag, among powers of two, at which the variogram nears its sill along every axis."""
    lag, near_sill = _USUAL_STRIDE * 2, 0.8 * image.sill()
    while lag < 256 and any(
        cells > 8 * lag and image.gamma(axis, lag) < near_sill for axis, cells in enumerate(image.shape)
    ):
        lag *= 2
    return lag


def _learning_bytes(plan: Plan) -> float:
    template, image = plan.templates[0], plan.image
    indicators, patterns = max(image.n_categories, 1), min(image.symbols.size, plan.effort.patterns)
    features = indicators * math.prod(wavelets.sub_band_shape(template.size, plan.scale or 1))
    prototypes = 24 * min(plan.classes, patterns) * template.n_cells * indicators
    index = patterns * (template.n_cells + 4 * indicators + 64) + 4 * image.symbols.size
    return 4 * features * min(patterns, plan.effort.fitted) + len(plan.templates) * (prototypes + index)
