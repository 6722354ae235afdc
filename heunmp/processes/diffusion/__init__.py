"""Any diffusion on (0, ∞) with a rational drift and variance, and its integral: the method of the paper's Section 3.

Start at `process.py`, the public class. sympy reads and classifies the coefficients (`reading.py`), and all the rest
works on their polynomials (`model.py`). `laws.py` inverts the transforms of `transforms.py`, each of which joins two
sweeps (`sweep.py`) that start from a guess (`frozen.py`) or from the series of an end (`ends.py`).
"""

from .process import Diffusion

__all__ = ["Diffusion"]
