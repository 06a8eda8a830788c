"""Validation and cross-validation, as every front end sees them."""

from ..core.capability import GRID, HARD_DATA, MASK, REQUIRED_DATA, RESULT, Capability, Gives, Holds, Input
from ..gaussian.options import ModelOptions
from ..patterns.capabilities import TRAINING
from .options import FoldOptions, ValidateOptions

_TRUTH = Input("truth", "Truth", Holds.DATASET, "Values that the simulation did not see.", optional=True)
_IMAGES = TRAINING._replace(label="TrainingImages", help="The images to compare.", optional=True, repeatable=True)

VALIDATE = Capability(
    name="validate",
    summary="Measure an ensemble against its hard data, its training image or variogram, and any withheld truth.",
    step="validation.steps.validation:validate",
    inputs=(RESULT, TRAINING._replace(optional=True), HARD_DATA, _TRUTH),
    options=(ValidateOptions,),
    gives=Gives.REPORT,
    examples=("model.vti --training image.gslib --data wells.csv -o report.html",),
)

CROSS_VALIDATE = Capability(
    name="cross_validate",
    summary="Leave out whole holes in turn, and score a simulator's prediction of them.",
    step="validation.steps.cross_validation:cross_validate",
    inputs=(GRID, REQUIRED_DATA, _IMAGES, MASK),
    options=(FoldOptions, ModelOptions),
    gives=Gives.REPORT,
    examples=(
        "pgsim --grid blocks.vti --mask domain --data holes.vtp",
        "wavesim a.vti b.vti --grid blocks.vti --data holes.vtp",
    ),
    reports_progress=True,
)
