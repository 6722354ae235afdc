"""The mathematics of geometric Brownian motion with affine drift, and of its time-integral.

Start at `transforms.py`, which has the model and its Laplace transforms. The law of X is in `marginal.py`, and those
of Y in `laws.py`, which turns to `yor.py` for kappa = 0 and else to `sources.py`. `means.py` builds on them.
`long_run.py` has the limits as t grows, and `from_zero.py` the start x0 = 0.
"""
