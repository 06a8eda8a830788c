"""What the public functions of every subject share: calling a capability, and returning PyVista datasets."""
