"""The preparation of drillholes, on VTK datasets."""
