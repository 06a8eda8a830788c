"""Validation and cross-validation, on VTK datasets."""
