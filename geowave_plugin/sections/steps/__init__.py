"""Sections through VTK datasets, and the holes that are drawn on them."""
