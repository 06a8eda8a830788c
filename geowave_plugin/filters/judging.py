"""Validation and cross-validation as filters."""

from dataclasses import dataclass, replace
from typing import Any

from ..core.categories import find_categories
from ..core.errors import inform
from ..core.option_types import ArrayName
from ..core.options import Options, option
from ..core.realisations import Ensemble
from ..core.threads import thread_count
from ..gaussian.options import ModelOptions, TransformOptions
from ..gaussian.registry import SIMULATORS
from ..gaussian.steps import pgsim, simulation as gaussian
from ..gaussian.truncated.options import PgsimOptions
from ..grids.cells import GRIDS
from ..grids.ensembles import read_ensemble
from ..grids.samples import read_samples
from ..patterns.learning import learn
from ..patterns.options import ControlOptions, LearnOptions, SearchOptions
from ..patterns.steps import simulation as wavesim
from ..reports.report import Report, ReportSection
from ..reports.tables import ReportTable
from ..resources.options import CutoffOptions
from ..runs.options import JointRunOptions
from ..validation.options import FoldOptions
from ..validation.steps.references import gather_evidence
from .base import Port
from .libraries import library_or_image
from .outputs import with_arrays
from .resources import ReportFile, ReportFilter
from .simulators import GRID, HARD_DATA, TRAINING, MaskOptions, SimulatorFilter
from .transforms import RESULT


@dataclass(frozen=True)
class ValidateOptions(Options):
    """The options of `validate` that a ParaView panel can show."""

    name: str | None = CutoffOptions.field("name")
    cutoffs: tuple[float, ...] | None = CutoffOptions.field("cutoffs")
    data_scalars: str | None = option(None, ArrayName("data"), "The hard data's array. By default the simulated one.")


class ValidateFilter(ReportFilter):
    """Measure an ensemble against its hard data, its training image or variogram, and any withheld truth."""

    ports = (
        RESULT,
        TRAINING._replace(optional=True),
        HARD_DATA,
        Port("Truth", "truth", ("vtkDataSet",), "Values that the simulation did not see.", optional=True),
    )
    groups = (ValidateOptions, ReportFile)
    shown = -1

    def make(self, *inputs: Any) -> Report:
        from ..validation.report import build_report  # which loads matplotlib

        (result, training, data, truth) = inputs
        options = self.options(ValidateOptions)
        scalars = None if data is None else options.data_scalars
        report = build_report(
            gather_evidence(result, self.options(CutoffOptions), training, None, data, scalars, truth)
        )
        inform(report.verdict)
        rows = [(name, value) for name, value in report.numbers.items() if isinstance(value, float)]
        return replace(
            report,
            sections=[*report.sections, ReportSection("Measures", "", {}, ReportTable(["measure", "value"], rows))],
        )


class CrossValidateFilter(ReportFilter, SimulatorFilter):
    """Leave out whole holes in turn, and score the forecast of them. It runs wavesim for each training image. Without
    one, it runs pgsim for rock types and dwsim for grades."""

    ports = (
        GRID,
        HARD_DATA._replace(optional=False),
        Port("TrainingImages", "training", GRIDS, "The images to compare.", optional=True, repeatable=True),
    )
    groups = (FoldOptions, MaskOptions, ModelOptions, ReportFile)

    def make(self, *inputs: Any) -> Report:
        from ..validation.steps.cross_validation import cross_validate  # which loads matplotlib

        (grid, data, images) = inputs
        fold_options = self.options(FoldOptions)
        mask = self.options(MaskOptions).mask
        fold_options = replace(fold_options, seed=self.seed_or_drawn(fold_options.seed))
        variogram, learning, quiet = (
            self.options(ModelOptions).variogram,
            LearnOptions(),
            lambda _: self.progress(self.GetProgress()),
        )
        models = {f"image {number}": library_or_image(image) for number, image in enumerate(images, 1)}
        for name, image in models.items():
            if hasattr(image, "IsA"):
                models[name] = learn(wavesim.plan_learning(image, learning), quiet, thread_count(None))
        is_categorical = not images and find_categories(
            read_samples(data, fold_options.data_scalars, grid, None).variable, None
        )

        def simulate(model: Any, given: Any, count: int, scalars: str | None) -> Ensemble:
            run = JointRunOptions(scalars, count, fold_options.seed)
            if images:
                arrays = wavesim.simulate(
                    grid, model, given, mask, learning, SearchOptions(), ControlOptions(), run, quiet
                )
            elif is_categorical:
                arrays = pgsim.simulate(grid, given, None, mask, PgsimOptions.of(variogram=model), run, quiet)
            else:
                arrays = gaussian.simulate(
                    "dwsim", grid, model, given, mask, SIMULATORS["dwsim"].options(), TransformOptions(), run, quiet
                )
            return read_ensemble(with_arrays(grid, arrays), None)

        pgsim_options = {"mask": mask} if is_categorical else None
        report = cross_validate(
            grid, models or {"model": variogram}, data, fold_options, simulate, pgsim_options, self.progress
        )
        inform(report.verdict)
        return report
