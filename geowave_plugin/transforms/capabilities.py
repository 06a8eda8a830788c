"""The indicator transform and its inverse, as every front end sees them."""

from ..core.capability import Capability, Gives, Holds, Input
from .options import IndicatorOptions, InverseOptions

INDICATORS = Capability(
    name="indicators",
    summary="Add one 0/1 array for each category or cutoff.",
    step="transforms.steps:encode",
    inputs=(Input("dataset", "Input", Holds.DATASET, "A dataset with rock types or values."),),
    options=(IndicatorOptions,),
    gives=Gives.ARRAYS,
    examples=("holes.vtp --scalars Cu_pct --cutoffs 0.2 0.5 -o indicators.vtp",),
)

FROM_INDICATORS = Capability(
    name="from_indicators",
    summary="Add the likeliest code, from indicators or probabilities.",
    step="transforms.steps:decode",
    inputs=(Input("dataset", "Input", Holds.DATASET, "A dataset with indicators or probabilities."),),
    options=(InverseOptions,),
    gives=Gives.ARRAYS,
    examples=("probabilities.vti -o rocks.vti",),
)
