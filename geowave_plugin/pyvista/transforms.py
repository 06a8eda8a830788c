"""The indicator transform and its inverse."""

from collections.abc import Sequence

from ..core.indicators import IndicatorOptions, InverseOptions
from ..pipeline.indicators import decode, encode
from .convert import Dataset, with_arrays
from .reporting import documents


@documents(IndicatorOptions)
def indicators(
    dataset: Dataset,
    scalars: str | None = None,
    *,
    cutoffs: Sequence[float] | float | None = None,
    categorical: bool | None = None,
) -> Dataset:
    """A shallow copy of a dataset with one 0/1 array for each category or cutoff.

    They are called `<scalars>_is_<code>` or `<scalars>_le_<cutoff>`, and are NaN where the array is missing.

    Parameters
    ----------
    dataset
        Any dataset. The indicators are cell or point data, as the array is.
    {options}

    Examples
    --------
    >>> gw.indicators(gw.datasets.channels()).cell_data.keys()
    ['facies', 'facies_is_0', 'facies_is_1']
    """
    return with_arrays(dataset, encode(dataset, IndicatorOptions.among(locals())))


@documents(InverseOptions)
def from_indicators(dataset: Dataset, name: str | None = None) -> Dataset:
    """A shallow copy of a dataset with the likeliest code in the array `name`. A tie goes to the lower code.

    Indicators of cutoffs give `<name>_class`, which numbers the intervals between them from 0.

    Parameters
    ----------
    dataset
        It holds `<name>_probability_<code>`, `<name>_is_<code>` or `<name>_le_<cutoff>`, looked for in that order.
    {options}

    Examples
    --------
    >>> cells = gw.grid((2, 1))
    >>> cells["rock_probability_3"], cells["rock_probability_8"] = [0.7, 0.2], [0.3, 0.8]
    >>> gw.from_indicators(cells, "rock")["rock"].tolist()
    [3, 8]
    """
    return with_arrays(dataset, decode(dataset, InverseOptions(name)))
