"""Putting the Gaussian simulators together from their parts, and checking that one can serve a grid."""

import dataclasses

import numpy as np

from ..core.errors import InputError, by
from ..core.geometry import Shape
from ..core.hard_data import HardData
from ..core.options import Options
from ..core.progress import Progress, parts
from .classical import lu, sequential, spectral, turning_bands
from .conditioning import MOST_AT_ONCE, conditioned, kriging_of
from .kriging import neighbours_for
from .lattice import Lattice
from .method_options import BandOptions, Db2simOptions, PwsimOptions, ResidualOptions, SequentialOptions, WaveletOptions
from .normal_score import NormalScore
from .problem import Field, Problem
from .registry import SIMULATORS
from .wavelet import cascade, published, windows
from .wavelet.levels import ConditioningEffort

# For each of several variograms, so that together they take less than twice as long to prepare as one at full effort.
# On the holes of two real deposits, the predictions and their spread were the same as at full effort.
_SHARED_EFFORT = ConditioningEffort(
    most_top_data=1500,
    bins_per_detail=(16, 64),
    data_per_bin=4,
    top_blocks=400,
    least_gain=2e-3,
    neighbours_per_detail=48,
)


def prepare_dwsim(problem: Problem, options: WaveletOptions, progress: Progress) -> Field:
    """Prepare a cascade of wavelet coefficients that is conditioned on the data at every scale."""
    if options.variant == "published":
        return published.prepare_dwsim(problem, options.wavelet, progress)
    effort = ConditioningEffort() if problem.n_models == 1 else _SHARED_EFFORT
    effort = effort._replace(reusable=problem.reusable)
    return cascade.prepare(problem, problem.hard, options.wavelet, None, progress, effort)


def prepare_pwsim(problem: Problem, options: PwsimOptions, progress: Progress) -> Field:
    """Prepare an unconditional cascade, and the kriging of its residuals at the data."""
    preparing, conditioning = parts(progress, [1, 1])
    is_published = options.variant == "published"
    unconditional: Field
    if is_published:
        unconditional = published.prepare_wsim(problem, options.wavelet, options.scale or 0, preparing)
    else:
        unconditional = cascade.prepare(problem, HardData.none(), options.wavelet, options.scale, preparing)
    return conditioned(unconditional, problem, conditioning, neighbours=options.neighbours or 0, ordinary=is_published)


def prepare_db2sim(problem: Problem, options: Db2simOptions, progress: Progress) -> Field:
    """Krige the map that stands in for unknown cells, and prepare the Db2 windows."""
    preparing, estimating = parts(progress, [1, 1])
    guide = np.zeros(problem.size)
    unmasked = dataclasses.replace(problem, active=None)
    kriging = kriging_of(unmasked, preparing, neighbours=options.neighbours or 0, ordinary=True)
    kriging.add(problem.hard.values, guide, estimating)
    if options.guide == "scores" and np.ptp(guide) > 1e-9:
        guide = NormalScore(guide).transform(guide)
    return windows.prepare_db2sim(problem, guide)


def prepare_fftsim(problem: Problem, options: ResidualOptions, progress: Progress) -> Field:
    """Prepare the circulant embedding, and the kriging of its residuals at the data."""
    preparing, conditioning = parts(progress, [1, 1])
    unconditional = spectral.prepare(problem, preparing)
    return conditioned(unconditional, problem, conditioning, neighbours=options.neighbours or 0)


def prepare_tbsim(problem: Problem, options: BandOptions, progress: Progress) -> Field:
    """Prepare the turning bands, and the kriging of their residuals at the data."""
    unconditional = turning_bands.prepare(problem, options.lines)
    return conditioned(unconditional, problem, progress, neighbours=options.neighbours or 0)


def prepare_lusim(problem: Problem, _: Options, progress: Progress) -> Field:
    """Factor the covariance matrix of all active cells."""
    return lu.prepare(problem, progress)


def prepare_hsim(problem: Problem, _: Options, progress: Progress) -> Field:
    """Prepare the Haar windows, which grow outwards from the data."""
    return windows.prepare_hsim(problem)


def as_published(name: str, options: Options) -> bool:
    """Whether a run follows the thesis step for step, and so takes one fixed histogram and variogram."""
    return SIMULATORS[name].single_level or getattr(options, "variant", None) == "published"


def resolve(name: str, options: Options, shape: Shape, lattice: Lattice | None, n_data: int) -> Options:
    """Raise if the method cannot serve this grid and these data, and choose what was left open."""
    method = SIMULATORS[name]
    is_published = getattr(options, "variant", None) == "published"
    if lattice is None and not method.any_cells:
        raise InputError(
            f"{name} needs cells of one size and direction, since a variogram is in world units. "
            "For this grid use tbsim or lusim, or simulate on a gw.grid and sample from it."
        )
    if method.single_level and sum(size > 1 for size in shape) != 2:
        raise InputError(f"{name} is for a section, with one cell along one axis, not {by(shape)} cells. Use dwsim.")
    if not n_data and (method.single_level or (name == "dwsim" and is_published)):
        label = "Published dwsim" if name == "dwsim" else name
        raise InputError(f"{label} grows from the data, and cannot run without any. Give data, or use pwsim.")
    chosen: dict[str, int | None] = {}
    if isinstance(options, ResidualOptions):
        chosen["neighbours"] = neighbours_for(options.neighbours, n_data, MOST_AT_ONCE) or None
    if isinstance(options, PwsimOptions) and is_published:
        chosen["scale"] = published.starting_scale(shape, options.wavelet, options.scale)
    if isinstance(options, SequentialOptions):
        chosen["levels"] = sequential.levels_for(shape, options.levels)
    return dataclasses.replace(options, **chosen)
