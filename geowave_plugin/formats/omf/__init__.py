"""Open Mining Format. Versions 1 and 2 are read, and version 1 is written."""
