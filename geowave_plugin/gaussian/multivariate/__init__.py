"""Simulating several correlated variables together."""
