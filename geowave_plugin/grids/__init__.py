"""VTK datasets to and from arrays."""
