"""Exporting VTK datasets, and reporting how their files were read."""
