"""The public functions, which take and return PyVista datasets."""
