"""The parts of a run that all simulators share, on VTK datasets."""
