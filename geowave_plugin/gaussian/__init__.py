"""Two-point geostatistics: variograms, normal scores, kriging and the Gaussian simulators.

- `variogram` holds the models, `notation` reads and writes them as text, and `variogram_array` hands them to kernels.
- `variography` measures and fits them, with the approximate likelihood of `likelihood`.
- `normal_score` and `tails` are the normal-score transform. `anamorphosis` applies it before and after a simulation,
  and `histogram_uncertainty` varies it from one realisation to the next.
- `kriging` estimates, and `conditioning` uses it to make any simulator honour the data.
- Each simulator in `wavelet` and `classical` is given a `problem`. `registry` lists them and `methods` assembles them.
- `multivariate` simulates several grades together, `truncated` simulates rock types, and `grades_by_rock` simulates
  grades within them.
"""
