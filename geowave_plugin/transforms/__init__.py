"""Transforms of data: indicator coding and declustering weights."""
