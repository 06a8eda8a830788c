"""Surfaces, solids and masks, on VTK datasets."""
