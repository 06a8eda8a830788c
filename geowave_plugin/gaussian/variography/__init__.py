"""Experimental variograms, and fitting models to them by least squares."""
