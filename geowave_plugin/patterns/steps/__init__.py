"""wavesim and filtersim, on VTK datasets."""
