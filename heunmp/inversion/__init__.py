"""Laplace inversion with error control. It knows no model and no payoff.

In one variable, start at `error_control.py`. It sums the Fourier series of `fourier.py` on a line through the saddle
point of a positive function. `curves.py` does the same for a function of any sign at many times, with the weights of
`windowed.py`. `bivariate/` inverts a law in two variables. All of them call their transform through `sampling.py`.
"""
