"""The classical simulators: LU, sequential, spectral and turning bands."""
