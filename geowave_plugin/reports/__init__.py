"""Reports: their tables, their figures and their HTML."""
