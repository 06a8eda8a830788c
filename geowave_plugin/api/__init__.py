"""What the public functions of every subject share: their docstrings, their progress bar and their results."""
