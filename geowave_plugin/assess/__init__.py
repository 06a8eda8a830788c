"""Measures of an ensemble."""
