"""Geometric Brownian motion with affine drift, and its time-integral.

Start at `process.py`, the public class. `transforms.py` has the model and its Laplace transforms. The law of X is in
`marginal.py`, and those of Y in `laws.py`, which turns to `yor.py` for kappa = 0 and else to `sources.py`.
`means.py` and `integral_quantiles.py` build on them, and `sensitivities/` differentiates E(Y − y)⁺.
"""

from .process import AffineGBM
from .theta import hartman_watson

__all__ = ["AffineGBM", "hartman_watson"]
