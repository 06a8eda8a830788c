"""Variography, kriging and the Gaussian simulators, on VTK datasets."""
