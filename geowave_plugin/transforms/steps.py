"""The indicator transform and its inverse, on datasets."""

import numpy as np

from ..core.content import Arrays
from ..core.variable import Values, Variable
from ..grids.arrays import (
    ArrayKey,
    attributes,
    choose_array,
    names_in,
    read_array,
    read_records,
    read_variable,
    require_dataset,
)
from ..grids.types import Dataset
from . import indicators
from .options import IndicatorOptions, InverseOptions


def encode(dataset: Dataset, options: IndicatorOptions) -> Arrays:
    """Return the indicators of an array, as cell data or point data like the array itself."""
    require_dataset(dataset, "The dataset")
    choice = choose_array(dataset, options.scalars, "The dataset", "scalars")
    existing = names_in(attributes(dataset, choice.on_cells))
    is_single_precision = read_array(dataset, choice).dtype == np.float32
    variable = read_variable(dataset, choice)
    return indicators.to_indicators(variable, options, existing, choice.on_cells, is_single_precision)


def decode(dataset: Dataset, options: InverseOptions) -> Arrays:
    """Return the most probable code in every cell or point, from indicators or probabilities."""
    require_dataset(dataset, "The dataset")
    candidates = {}
    for on_cells in (False, True):  # so that cell data win over point data of the same name
        arrays = names_in(attributes(dataset, on_cells))
        for name, kinds in indicators.indicator_names(arrays).items():
            candidates[name] = (kinds, on_cells)
    name = indicators.choose_indicators(options.name, candidates)
    kinds, on_cells = candidates[name]

    def values_of(array: str) -> Values:
        stored = read_array(dataset, ArrayKey(array, on_cells))
        return Variable.of(array, stored).values

    return indicators.likeliest(name, kinds, values_of, read_records(dataset), on_cells)
