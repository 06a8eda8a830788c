"""The indicator transform and its inverse."""

from collections.abc import Sequence

from ..api.datasets import SameDataset
from ..api.performing import performs
from .capabilities import FROM_INDICATORS, INDICATORS


@performs(INDICATORS)
def indicators(
    dataset: SameDataset,
    scalars: str | None = None,
    *,
    cutoffs: Sequence[float] | float | None = None,
    categorical: bool | None = None,
) -> SameDataset:
    """Code an array as indicators: one array of 0 and 1 for each category or cutoff.

    Parameters
    ----------
    dataset
        Any dataset. The indicators are cell or point data, as the array is.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the dataset with the arrays `<scalars>_is_<code>` for categories, or
        `<scalars>_le_<cutoff>` for values at or below a cutoff. They are NaN where the array is missing.

    See Also
    --------
    from_indicators : The inverse transform.

    References
    ----------
    Chatterjee, Dimitrakopoulos and Mustapha (2012), Mathematical Geosciences 44, 343-374. Equation 2.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> gw.indicators(gw.datasets.channels()).cell_data.keys()
    ['facies', 'facies_is_0', 'facies_is_1']
    """


@performs(FROM_INDICATORS)
def from_indicators(dataset: SameDataset, name: str | None = None) -> SameDataset:
    """Turn indicators or probabilities back into the most likely category.

    Parameters
    ----------
    dataset
        A dataset with the arrays `<name>_probability_<code>`, `<name>_is_<code>` or `<name>_le_<cutoff>`. They are
        looked for in that order.
    {options}

    Returns
    -------
    pyvista.DataSet
        A shallow copy of the dataset with the most likely code in the array `<name>`. A tie goes to the lower code.
        Indicators of cutoffs give `<name>_class`, which numbers the intervals between the cutoffs from 0.

    See Also
    --------
    indicators : The forward transform.

    Examples
    --------
    >>> import geowave_plugin as gw
    >>> cells = gw.grid((2, 1))
    >>> cells["rock_probability_3"], cells["rock_probability_8"] = [0.7, 0.2], [0.3, 0.8]
    >>> gw.from_indicators(cells, "rock")["rock"].tolist()
    [3, 8]
    """
