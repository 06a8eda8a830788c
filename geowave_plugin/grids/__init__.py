"""VTK datasets to and from arrays: a grid's cells, its ensembles, hard data, and stores."""
