"""The steps that prepare drillholes, as every front end sees them."""

from ..core.capability import HOLES, Capability, Gives
from .options import CapOptions, CompositeOptions, ContactOptions, RecodeOptions

RECODE = Capability(
    name="recode",
    summary="Group the rocks of a log into the few that are to be modelled.",
    step="drillholes.steps.recoding:recode",
    inputs=(HOLES,),
    options=(RecodeOptions,),
    gives=Gives.ARRAYS,
    examples=('logs.vtp --groups "Cover: soil, gravel | Ore: *breccia*" -o holes.vtp',),
)

COMPOSITE = Capability(
    name="composite",
    summary="Cut drillhole intervals into equal lengths, within each rock type, with the metal unchanged.",
    step="drillholes.steps.compositing:composite",
    inputs=(HOLES,),
    options=(CompositeOptions,),
    gives=Gives.SAMPLES,
    examples=("holes.vtp --length 5 -o composites.vtp",),
)

CAP = Capability(
    name="cap",
    summary="Cut the highest grades down to a limit, and say how much metal that removes.",
    step="drillholes.steps.top_cuts:cap",
    inputs=(HOLES,),
    options=(CapOptions,),
    gives=Gives.ARRAYS,
    examples=("composites.vtp --limit Cu_pct=5,Mo_pct=0.3 -o capped.vtp",),
)

CONTACTS = Capability(
    name="contacts",
    summary="Tabulate the mean grade against the distance from each kind of contact.",
    step="drillholes.steps.contacts:contacts",
    inputs=(HOLES,),
    options=(ContactOptions,),
    gives=Gives.REPORT,
    examples=("holes.vtp --scalars Cu_pct --by rock -o contacts.html",),
)
