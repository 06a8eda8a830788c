"""The options of validation and cross-validation."""

from dataclasses import dataclass

from ..core.option_types import ArrayName, Integer
from ..core.options import Options, option
from ..core.records import MOST_REALISATIONS
from ..resources.options import CutoffOptions


@dataclass(frozen=True)
class FoldOptions(Options):
    """The options that divide the holes into folds for cross-validation."""

    data_scalars: str | None = option(None, ArrayName("data"), "The hard data's array. By default as in the simulator.")
    holes: str | None = option(None, ArrayName("data"), "The array that names each sample's hole.", advanced=True)
    folds: int = option(5, Integer(2), "The groups that the holes are dealt into.")
    n_realisations: int = option(10, Integer(2, MOST_REALISATIONS), "How many each fold draws.")
    seed: int | None = option(None, Integer(0), "The same seed gives the same folds and realisations.")


@dataclass(frozen=True)
class ValidateOptions(Options):
    """The options of `validate`."""

    name: str | None = CutoffOptions.field("name")
    cutoffs: tuple[float, ...] | None = CutoffOptions.field("cutoffs")
    data_scalars: str | None = option(None, ArrayName("data"), "The hard data's array. By default the simulated one.")
