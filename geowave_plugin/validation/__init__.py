"""Validation and cross-validation: scores, calibration and the reproduction of statistics."""
