"""Domains: the grid around the drillholes, and the surfaces and solids that choose or name its blocks."""
