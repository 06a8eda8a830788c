"""The Gaussian simulators that work on wavelet coefficients (Tran, 2003).

A wavelet transform splits a grid into scaling coefficients, which are weighted means of blocks of cells, and detail
coefficients ("details"), which hold the differences within the blocks. Repeating it on the scaling coefficients gives
ever coarser levels, of which the coarsest is called the top. Every coefficient is a linear combination of cells, so its
covariances follow from the variogram, and it can be simulated by kriging.

- `cascade` is the refined dwsim and pwsim, and the place to start. It uses `levels` to choose the levels,
  `neighbourhood` for the kriging weights of the details, `bin_means` and `corrections` to condition them on the data,
  and `level_sampler` to draw them.
- `published` is WSIM and DWSIM as the thesis gives them, and `windows` is its HSIM and DB2SIM.
- `filter_bank` holds the wavelet filters that all of them use.
"""
