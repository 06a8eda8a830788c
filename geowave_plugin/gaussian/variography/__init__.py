"""Measuring variograms, and fitting models to them.

`experimental` computes curves and maps from the sums in `pairs`. `least_squares` fits a model to such curves, and
`maximum_likelihood` fits one to the values themselves. `goodness_of_fit` checks either against the data.
"""
