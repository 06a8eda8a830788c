"""The refined variant of wavesim: nested grids, an exact search of the nearest classes, and a servosystem.

Start with `cost`, which defines the cost of a pattern, and `search`, which finds cheap ones. Then `simulator` draws one
realisation, `filling` one nested grid, and `sweep` one patch after another along the `path`. `repair` mends the flaws
that `windows` finds, and `postprocessing` makes the last corrections. `tuning` holds the constants that shape the
result.

The terms of the cost are in `data_event`, `conditioning`, `secondary`, `cell_costs` and `servosystem`.

A level is one of the nested (multiple) grids, and a node is one of its cells. A tile is the area that one patch fills.
A bin is a category, or a class of values. Roughness is the mean dissimilarity of neighbouring nodes, which is the
variogram at one step up to a factor.
"""
