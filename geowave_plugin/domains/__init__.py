"""Domains: the grid around the drillholes, and the surfaces and solids that choose or name its blocks.

Whether a block is inside a solid is decided in steps/inside_solid.py, and whether it is below a surface in
steps/surfaces.py.
"""
