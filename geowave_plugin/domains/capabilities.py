"""The steps that lay out a grid and its domains, as every front end sees them."""

from ..core.capability import GRID, HOLES, SURFACE_FORMS, Capability, Gives, Holds, Input
from .options import AroundOptions, DomainOptions, FlagOptions

GRID_AROUND = Capability(
    name="grid_around",
    summary="Make a block model that fits the drillholes.",
    step="domains.steps.grid_around:grid_around",
    inputs=(HOLES,),
    options=(AroundOptions,),
    gives=Gives.GRID,
    examples=("holes.vtp --spacing 10 10 5 -o grid.vti",),
)

DOMAIN = Capability(
    name="domain",
    summary="Add the array domain, which is 1 in the blocks to model. A simulator takes it as its mask.",
    step="domains.steps.domain:domain",
    inputs=(
        GRID,
        Input("below", "Below", Holds.SURFACE, f"A surface to stay below: {SURFACE_FORMS}.", optional=True),
        Input("above", "Above", Holds.SURFACE, f"A surface to stay above: {SURFACE_FORMS}.", optional=True),
        Input(
            "inside",
            "Inside",
            Holds.SOLIDS,
            "Closed wireframes, of which any one will do.",
            optional=True,
            repeatable=True,
        ),
        Input("near", "Near", Holds.DATASET, "The drillholes or samples to stay near.", optional=True),
    ),
    options=(DomainOptions,),
    gives=Gives.ARRAYS,
    examples=("--grid grid.vti --below topography.dxf --near holes.vtp --within 100 -o blocks.vti",),
    reports_progress=True,
)

FLAG = Capability(
    name="flag",
    summary="Turn closed wireframes into rock types, such as an interpretation that is to be a training image.",
    step="domains.steps.flagging:flag",
    inputs=(GRID, Input("solids", "Solids", Holds.NAMED_SOLIDS, "The closed wireframes.", repeatable=True)),
    options=(FlagOptions,),
    gives=Gives.ARRAYS,
    examples=("ore.stl dyke.stl --grid grid.vti --outside waste -o image.vti",),
    reports_progress=True,
)
