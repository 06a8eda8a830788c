"""Fitting variograms by maximum likelihood, to values or to the intervals in which a hidden field lies."""
