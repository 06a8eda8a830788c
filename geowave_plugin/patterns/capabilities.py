"""wavesim, filtersim and the learning of patterns, as every front end sees them."""

from ..core.capability import GRID, HARD_DATA, MASK, Capability, Gives, Holds, Input
from ..core.content import GRIDS
from ..runs.options import RunOptions
from .options import AlternativeOptions, ControlOptions, LearnOptions, PatternOptions, SearchOptions

TRAINING = Input(
    "training",
    "TrainingImage",
    Holds.TRAINING_IMAGE,
    "A grid whose patterns of rock types or values are reproduced.",
    GRIDS,
)
# In Python these follow the first image in `training`.
_ZONE_IMAGES = Input(
    "zone_images",
    "ZoneImages",
    Holds.TRAINING_IMAGE,
    "With zones: the training images of the second and later zones, in the order of their codes.",
    GRIDS,
    optional=True,
    repeatable=True,
)
_ALTERNATIVES = Input(
    "alternatives",
    "AlternativeImages",
    Holds.TRAINING_IMAGE,
    "Other training images that may be the right one. The realisations are shared among all the images.",
    GRIDS,
    optional=True,
    repeatable=True,
)
_EXAMPLES = (
    "image.gslib --shape 100 80 20 --spacing 10 10 5 --data wells.csv -n 20 --seed 1 -o model.vti",
    "image.vti --grid blocks.csv --collars collars.csv --surveys surveys.csv --intervals rocks.csv -o model.csv",
    "image.vti --grid blocks.vti -n 500 --store model.zarr --scheduler tcp://head:8786",
)

WAVESIM = Capability(
    name="wavesim",
    summary="Fill a grid with realisations that have a training image's patterns and honour the hard data.",
    step="patterns.steps.simulation:wavesim",
    inputs=(GRID, TRAINING, HARD_DATA, _ZONE_IMAGES, _ALTERNATIVES, MASK),
    options=(RunOptions, LearnOptions, SearchOptions, ControlOptions, AlternativeOptions),
    gives=Gives.REALISATIONS,
    examples=_EXAMPLES,
    reports_progress=True,
)

FILTERSIM = Capability(
    name="filtersim",
    summary="Simulate with patterns classified by filter scores: the baseline of the wavesim paper.",
    step="patterns.steps.simulation:filtersim",
    inputs=(GRID, TRAINING, HARD_DATA, MASK),
    options=(RunOptions, PatternOptions, SearchOptions),
    gives=Gives.REALISATIONS,
    examples=_EXAMPLES,
    reports_progress=True,
)

LEARN_PATTERNS = Capability(
    name="learn_patterns",
    summary="Learn a training image's patterns and save them. Wavesim takes them in place of the image.",
    step="patterns.steps.simulation:learn_patterns",
    inputs=(TRAINING._replace(label="Input", help="The training image."),),
    options=(LearnOptions,),
    gives=Gives.LIBRARY,
    examples=("image.gslib -o patterns.npz",),
    reports_progress=True,
)
