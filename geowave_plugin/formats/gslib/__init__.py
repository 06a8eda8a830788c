"""GSLIB (GeoEAS) text, and GSLIB's parameter files."""
