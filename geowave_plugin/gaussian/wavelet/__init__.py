"""The simulators that work on wavelet coefficients (Tran, 2003)."""
