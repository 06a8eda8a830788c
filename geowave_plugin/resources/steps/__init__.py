"""The steps of a resource statement, on VTK datasets."""
