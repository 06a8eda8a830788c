"""pgsim: rock types by hierarchical truncated Gaussian simulation (Madani and Emery, 2015).

The truncation rule is a tree of rock types. Each node of the tree has a latent (unobserved) Gaussian field, which
thresholds cut into the node's children. A logged rock does not give a field's value, only the interval between two
thresholds in which the value lies. The modules, in the order in which a run uses them, are:

- `options` and `rock_names` check the user's options and turn rock names into indices.
- `rule` holds the tree. `contacts` and `learning` choose one if the user gave none.
- `latent_field` fits each field's variogram, thresholds and `trend`, except where `proportions` were stated.
- `model` holds the fitted model and computes the proportions that it implies.
- `simulator` draws realisations, with `gibbs` at the data and `hole_effect` for differences between holes.

The docstring of `simulator` explains how a drillhole is honoured, and is the best place to start.
"""
