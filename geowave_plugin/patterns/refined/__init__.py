"""The refined variant of wavesim: nested grids, an exact search of the nearest classes, and steering."""
