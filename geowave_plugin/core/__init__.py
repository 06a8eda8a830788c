"""What every subject shares: geometry, hard data, categories, records, options, errors, random streams and threads."""

__version__ = "0.3.0"
