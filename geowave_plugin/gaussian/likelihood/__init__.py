"""The likelihood of a variogram, with weak priors, given measured values or the intervals of a latent field.

`vecchia` computes the likelihood from the neighbours in `conditioning_sets`. `family` holds the models and their
priors, and `posterior` finds the best of them. `precision` uses the same approximation to invert a covariance matrix.

`variography.maximum_likelihood` applies this to grades, and `truncated.latent_field` to rock types.
"""
