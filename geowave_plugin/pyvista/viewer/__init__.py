"""The interactive section viewer."""
