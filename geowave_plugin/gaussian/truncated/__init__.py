"""Rock types by hierarchical truncated Gaussian simulation (Madani and Emery, 2015)."""
