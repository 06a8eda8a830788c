"""What every simulator shares: grids, variables, hard data, options, random streams and ensembles."""
