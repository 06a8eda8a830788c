"""Sections through a model and its drillholes: the planes, the holes near them, their colours and their labels.

Nothing here draws. The viewer, the printed sheets, the resource statement and ParaView all build on it.
"""
