"""The summaries of an ensemble and the steps of a resource statement, as every front end sees them."""

from ..core.capability import HARD_DATA, REQUIRED_DATA, RESULT, Capability, Gives
from .options import ClassifyOptions, ReblockOptions, StatementOptions, SummaryOptions, SwathOptions, TonnageOptions

SUMMARISE = Capability(
    name="summarise",
    summary="Add each cell's probabilities, likeliest code and entropy, or its mean, variance and quantiles.",
    step="resources.steps.summaries:summarise",
    inputs=(RESULT,),
    options=(SummaryOptions,),
    gives=Gives.ARRAYS,
    examples=("model.vti --density 2.7 -o summary.csv", "grades.vti --cutoffs 0.5 1 2 --by bench --table benches.xlsx"),
    reports_progress=True,
)

TONNAGE = Capability(
    name="tonnage",
    summary="Tabulate volume, tonnage, grade and metal by rock type or above cutoffs, with P10, P50 and P90.",
    step="resources.steps.tonnage:tonnage",
    inputs=(RESULT,),
    options=(TonnageOptions,),
    gives=Gives.REPORT,
    examples=("grades.vti --cutoffs 0.5 1 2 --density 2.7 -o tonnages.xlsx",),
    reports_progress=True,
)

REBLOCK = Capability(
    name="reblock",
    summary="Average the realisations to mining units: grades by mass, and rock types by their shares.",
    step="resources.steps.reblocking:reblock",
    inputs=(RESULT,),
    options=(ReblockOptions,),
    gives=Gives.GRID,
    examples=("grades.vti --spacing 20 20 10 --density 2.7 -o units.vti",),
    reports_progress=True,
)

CLASSIFY = Capability(
    name="classify",
    summary="Class each block as measured, indicated or inferred. This supports a competent person's judgement.",
    step="resources.steps.classification:classify",
    inputs=(RESULT,),
    options=(ClassifyOptions,),
    gives=Gives.ARRAYS,
    examples=("units.vti --production 5e6 --density 2.7 -o classes.vti",),
    reports_progress=True,
)

SWATH = Capability(
    name="swath",
    summary="Tabulate the model's mean grade in slices, with its P10 and P90, against that of the holes.",
    step="resources.steps.swaths:swath",
    inputs=(RESULT, REQUIRED_DATA),
    options=(SwathOptions,),
    gives=Gives.REPORT,
    examples=("grades.vti --data composites.vtp -o swaths.html",),
    reports_progress=True,
)

STATEMENT = Capability(
    name="statement",
    summary="Tabulate the tonnages above cutoffs, and write a report with classes, rock types, benches and swaths.",
    step="resources.steps.statement:statement",
    inputs=(RESULT, HARD_DATA),
    options=(StatementOptions,),
    gives=Gives.REPORT,
    examples=("grades.vti --data composites.vtp --cutoffs 0.2 0.5 --density 2.7 --production 5e6 -o report.html",),
    reports_progress=True,
)
