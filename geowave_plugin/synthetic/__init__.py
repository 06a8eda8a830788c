"""Generated example data, as arrays."""
