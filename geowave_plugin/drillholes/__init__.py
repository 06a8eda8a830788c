"""Drillholes: reading a database, desurveying, recoding rocks, compositing, top cuts and contacts."""
