"""Any diffusion on (0, ∞) with a rational drift and variance, and its integral: the method of the paper's Section 3.

Start at `process.py`, the public class. sympy reads the coefficients (`reading.py`) and classifies the ends
(`feller.py`); all the rest works on polynomials (`model.py`). `laws.py` inverts the transforms of `transforms.py`.
Each joins two sweeps (`sweep.py`), which start from a guess (`frozen.py`) or from the series of an end (`ends.py`),
and whose errors `influence.py` measures. `slow.py` has long steps for where the drift carries X off.
"""

from .process import Diffusion

__all__ = ["Diffusion"]
