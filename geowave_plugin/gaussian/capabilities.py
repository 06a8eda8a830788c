"""The Gaussian simulators, kriging and variography, as every front end sees them."""

from ..core.capability import (
    DATASET_OR_TABLE,
    GRID,
    HARD_DATA,
    MASK,
    REQUIRED_DATA,
    RESULT,
    SURFACE_FORMS,
    Capability,
    Gives,
    Holds,
    Input,
)
from ..runs.options import JointRunOptions, RunOptions
from .options import GradeOptions, KrigingOptions, ModelOptions, OverlayOptions, TransformOptions
from .registry import SIMULATORS
from .truncated.options import PgsimOptions
from .variography.options import CurveOptions, DeclusterOptions, ScoringOptions, SurfaceOptions

_SURFACE = Input("surface", "Surface", Holds.SURFACE, f"What depths count from: {SURFACE_FORMS}.", optional=True)
_SAMPLES = Input("data", "Input", Holds.DATASET, "Points, drillhole intervals or a grid, with values.")
_SAMPLES_OR_TABLE = _SAMPLES._replace(types=DATASET_OR_TABLE)

_BLOCKS = "--shape 100 80 20 --spacing 10 10 5"
_SECTION = "--shape 100 80 --spacing 10"
_MODEL = '--data assays.csv --variogram "0.1 nugget + 0.9 spherical(250, 100, 30; 40)"'
_FITTED = "--grid blocks.csv --data assays.csv -o grades.csv"


def _simulator(name: str) -> Capability:
    """Return the capability of one of the registered simulators of values."""
    simulator = SIMULATORS[name]
    is_for_small_grids = simulator.single_level or not simulator.several_models
    grid = _SECTION if is_for_small_grids else _BLOCKS
    return Capability(
        name=name,
        summary=simulator.summary,
        step="gaussian.steps.simulation:simulate",
        inputs=(GRID, HARD_DATA, MASK),
        options=(ModelOptions, JointRunOptions, TransformOptions, simulator.options),
        gives=Gives.REALISATIONS,
        examples=(f"{grid} {_MODEL} -n 50 -o grades.vti", _FITTED),
        reports_progress=True,
        fixed={"method": name},
    )


PGSIM = Capability(
    name="pgsim",
    summary="Simulate rock types from drillholes alone, by a hierarchical truncated Gaussian.",
    step="gaussian.steps.pgsim:simulate",
    inputs=(GRID, HARD_DATA, _SURFACE, MASK),
    options=(PgsimOptions, RunOptions),
    gives=Gives.REALISATIONS,
    examples=(
        "--grid blocks.vti --mask domain --data holes.vtp -n 20 --seed 1 -o rocks.vti",
        f'{_BLOCKS} --mask topography.dxf --data holes.vtp --rule "(cover, (ore, waste))" -o rocks.csv',
    ),
    reports_progress=True,
)

DWSIM = _simulator("dwsim")
PWSIM = _simulator("pwsim")
FFTSIM = _simulator("fftsim")
TBSIM = _simulator("tbsim")
SGSIM = _simulator("sgsim")
LUSIM = _simulator("lusim")
HSIM = _simulator("hsim")
DB2SIM = _simulator("db2sim")

GRADES_BY_ROCK = Capability(
    name="grades_by_rock",
    summary="Simulate a grade inside each realisation of the rock types, with a variogram and a histogram for each.",
    step="gaussian.steps.grades_by_rock:simulate",
    inputs=(RESULT, HARD_DATA, MASK),
    options=(GradeOptions,),
    gives=Gives.REALISATIONS,
    examples=(
        "model.vti --data assays.csv --data-scalars cu --histograms granite=0 -o grades.vti",
        "model.vti --data composites.vtp --data-scalars Cu_pct,Mo_pct -o grades.vti",
    ),
    reports_progress=True,
)

KRIGE = Capability(
    name="krige",
    summary="Add the kriging estimate and its variance.",
    step="gaussian.steps.kriging:krige",
    inputs=(GRID, REQUIRED_DATA, MASK),
    options=(ModelOptions, KrigingOptions),
    gives=Gives.REALISATIONS,
    examples=(f"{_BLOCKS} {_MODEL} -o grades.vti", _FITTED),
    reports_progress=True,
)

DECLUSTER = Capability(
    name="decluster",
    summary="Add a weight for each sample, which is low where samples crowd.",
    step="gaussian.steps.variography:weight_array",
    inputs=(_SAMPLES,),
    options=(DeclusterOptions,),
    gives=Gives.ARRAYS,
    examples=("composites.vtp --scalars Cu_pct -o weighted.vtp",),
)

NORMAL_SCORES = Capability(
    name="normal_scores",
    summary="Add each sample's normal score.",
    step="gaussian.steps.variography:score_array",
    inputs=(_SAMPLES,),
    options=(ScoringOptions,),
    gives=Gives.ARRAYS,
    examples=("composites.vtp --scalars Cu_pct --decluster -o scores.vtp",),
)

EXPERIMENTAL_VARIOGRAM = Capability(
    name="experimental_variogram",
    summary="Tabulate the variogram, covariance and correlogram by direction and distance, beside any model.",
    step="gaussian.steps.variography:variogram_table",
    inputs=(_SAMPLES_OR_TABLE,),
    options=(CurveOptions, OverlayOptions),
    gives=Gives.REPORT,
    examples=('composites.vtp --scalars Cu_pct --directions "0; 90; 0, -90" --variogram auto -o variogram.csv',),
    reports_progress=True,
)

VARIOGRAM_SURFACE = Capability(
    name="variogram_surface",
    summary="Map the variogram over a plane of lags, where anisotropy shows as an ellipse.",
    step="gaussian.steps.variography:variogram_surface",
    inputs=(_SAMPLES_OR_TABLE,),
    options=(SurfaceOptions,),
    gives=Gives.GRID,
    examples=("composites.vtp --scalars Cu_pct --plane xy -o surface.vti",),
    reports_progress=True,
)
