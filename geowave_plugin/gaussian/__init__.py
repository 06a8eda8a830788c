"""Two-point geostatistics: variogram models."""
