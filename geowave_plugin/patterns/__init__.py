"""Pattern-based multiple-point simulation: wavesim (Chatterjee, Dimitrakopoulos and Mustapha, 2012) and filtersim.

`learning` turns a training `image` into a pattern `library`:

1. It settles the options in a `plan`, and chooses the `template`, a box of cells with an inner patch. A pattern is what
   the template covers at one position in the image.
2. `wavelets` reduces each pattern to a few coefficients, its approximation sub-band. filtersim uses filter scores
   instead.
3. `kmeans` groups the reduced patterns into classes, and `database` keeps each class's members and its prototype, which
   is their cell-by-cell mean.

Simulation visits the nodes of the grid. At each node, the data event is the set of values already known under the
template: hard data, simulated nodes, and cells that earlier patches covered. A pattern is chosen for that event, and
its patch is pasted onto the `canvas`. The two `variants` choose differently:

1. `published` finds the prototype nearest to the data event, and draws a member of that class at random.
2. `refined`, the default, ranks the classes by the cost of their prototypes, computes the cost of members of the best
   classes, and pastes the cheapest. It also tries the patterns that continue the neighbouring patches in the image.
   `refined.cost` gives the cost as one equation, and `refined.search` the search. `refined.servosystem` holds a
   realisation to its target proportions, which `proportions` draws.

Only the refined variant takes `controls`, such as soft data, and several images at once: one for each zone and each
`rotation`, gathered in `sources`.

Three words recur. A symbol is a cell's category or value, coded in one byte (see `image`). A source is the number of
the training image's cell that a value was copied from. The target is the grid to be simulated, with its data. Unless
another work is named, sections and equations are those of the 2012 paper.
"""
