"""Open Mining Format."""
