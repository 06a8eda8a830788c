"""The public functions of two-point geostatistics."""
