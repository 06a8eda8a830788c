"""The public functions that read, write and inspect files."""
