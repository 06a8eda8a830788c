"""The refined variant of wavesim: nested grids, an exact search of the nearest classes, and a servosystem.

Start with `cost`, which says how a pattern is chosen, and `simulator`, which draws one realisation.
"""
