"""The classified patterns of a training image, ready for any number of runs."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..core.errors import InputError, argument, by
from ..core.files import PathLike
from ..core.progress import Progress, parts, silent
from . import library_file, wavelets
from .database import Database, classify, sample_centres
from .options import LearnOptions, PatternOptions
from .plan import Plan, reduction
from .refined.index import Index
from .refined.windows import WindowTable
from .template_choice import along_axes
from .variants import VARIANTS

_ENTROPY_VALUES = 2**23  # The entropy is averaged over a sample of patterns with this many values: 64 MB as float64.


@dataclass(frozen=True, repr=False, eq=False)
class PatternLibrary:
    """What `learn_patterns` returns, and `wavesim` takes in place of a training image."""

    plan: Plan
    databases: tuple[Database, ...]  # one for each nested grid, the finest first
    indexes: tuple[Index, ...]  # likewise, for the refined variant
    window_tables: tuple[WindowTable, ...]

    @property
    def options(self) -> dict[str, Any]:
        """Every option of `learn_patterns`, as it was resolved."""
        return self.plan.options

    @property
    def n_features(self) -> int:
        """The length of a pattern once it is reduced to its sub-band."""
        return _projection(self.plan).n_features

    def entropy_by_scale(self) -> dict[int, float]:
        """The patterns' mean wavelet entropy at each scale. The published variant takes the greatest."""
        return _entropy_by_scale(self.plan)

    def save(self, path: PathLike) -> None:
        """Write it to one file, usually named .npz, for `read_patterns`."""
        library_file.save(path, self.plan, self.databases)

    def require_agreement(self, options: PatternOptions) -> None:
        """Raise if an option asks for something other than what was learned."""
        if isinstance(options, LearnOptions) != (self.plan.method == "wavesim"):
            raise InputError(f"The library was learned for {self.plan.method}. Pass the training image itself.")
        for name, learned in self.options.items():
            asked = getattr(options, name)
            if isinstance(asked, tuple):
                asked = along_axes(name, asked, self.plan.image.shape)
            if asked is not None and asked != learned:
                raise InputError(
                    "The library was learned with "
                    + argument(name, learned)
                    + ", so it cannot give "
                    + argument(name, asked)
                    + ". "
                    "Pass the option to learn_patterns, or pass the image itself."
                )

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A pickle of version 0.1.0 or 0.2.0 has search tables of another form, so they are made again."""
        current = state if "window_tables" in state else vars(indexed(state["plan"], state["databases"], 1, silent))
        vars(self).update(current)

    def __repr__(self) -> str:
        finest = self.databases[0]
        return (
            f"PatternLibrary({self.plan.variant}: {finest.centres.size:,} patterns of {by(finest.template.size)} "
            f"in {finest.n_classes} classes, {len(self.databases)} grid(s))"
        )


def learn(plan: Plan, progress: Progress, threads: int = 1) -> PatternLibrary:
    """Extract, reduce and classify the patterns of each nested grid."""
    progress(0)
    plan = with_scale(plan)
    image = plan.image
    variant = VARIANTS[plan.variant]
    projection = _projection(plan)
    field = variant.field(image)
    effort = variant.effort(plan)
    classifying, indexing = parts(progress, [7, 3])
    steps = zip(plan.templates, parts(classifying, [1] * len(plan.templates)), strict=True)
    databases = (
        classify(image, field, template, projection, plan.classes, effort, threads, step) for template, step in steps
    )
    return indexed(plan, tuple(databases), threads, indexing)


def indexed(plan: Plan, databases: tuple[Database, ...], threads: int, progress: Progress) -> PatternLibrary:
    """Return a library of these databases, with the search tables that their variant needs."""
    tables = VARIANTS[plan.variant].search_tables(plan.image, databases, threads, progress)
    progress(1)
    return PatternLibrary(plan, databases, *tables)


def with_scale(plan: Plan) -> Plan:
    """Return the plan with its wavelet scale. If none was chosen, it is the one of greatest entropy."""
    if plan.scale is not None:
        return plan
    entropies = _entropy_by_scale(plan)
    return replace(plan, scale=max(entropies, key=entropies.__getitem__))


def _projection(plan: Plan) -> wavelets.Projection:
    return wavelets.Projection.of(reduction(plan), plan.image.n_categories)


def _entropy_by_scale(plan: Plan) -> dict[int, float]:
    image = plan.image
    template = plan.templates[0]
    centres = sample_centres(image, template, _ENTROPY_VALUES // (template.n_cells * max(image.n_categories, 1)))
    patterns = image.exact()[centres[:, None, None] + template.offsets(image.shape)]
    if image.categories:
        patterns = patterns == np.arange(image.n_categories)[:, None]
    return dict(enumerate(wavelets.entropy_by_scale(template.unfold(patterns), plan.wavelet), 1))
