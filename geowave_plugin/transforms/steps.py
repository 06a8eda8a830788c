"""The indicator transform and its inverse, on datasets."""

from typing import Any

import numpy as np

from ..core.content import Arrays
from ..core.variable import Variable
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
from . import indicators
from .options import IndicatorOptions, InverseOptions


def encode(dataset: Any, options: IndicatorOptions) -> Arrays:
    """Return the indicators of an array, as cell data or point data like the array itself."""
    require_dataset(dataset, "The dataset")
    choice = choose_array(dataset, options.scalars, "The dataset", "scalars")
    existing = names_in(attributes(dataset, choice.on_cells))
    single = read_array(dataset, choice).dtype == np.float32
    return indicators.to_indicators(read_variable(dataset, choice), options, existing, choice.on_cells, single)


def decode(dataset: Any, options: InverseOptions) -> Arrays:
    """Return the most probable code in every cell or point, from indicators or probabilities."""
    require_dataset(dataset, "The dataset")
    candidates = {
        name: (kinds, on_cells)
        for on_cells in (False, True)
        for name, kinds in indicators.indicator_names(names_in(attributes(dataset, on_cells))).items()
    }
    name = indicators.choose_indicators(options.name, candidates)
    kinds, on_cells = candidates[name]
    return indicators.likeliest(
        name,
        kinds,
        lambda array: Variable.of(array, read_array(dataset, ArrayKey(array, on_cells))).values,
        read_records(dataset),
        on_cells,
    )
