"""Turning a table of blocks into a grid."""
