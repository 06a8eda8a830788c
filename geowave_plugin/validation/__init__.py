"""Validation and cross-validation: how well an ensemble reproduces its references and predicts withheld data."""
