"""Two-point geostatistics: variograms, normal scores, kriging and the Gaussian simulators."""
