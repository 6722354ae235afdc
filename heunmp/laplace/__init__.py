"""Invert a user's own Laplace transform, in one or two variables, and the textbook rules for doing so.

Start at `invert.py`, then `one_variable.py`, which tells the whole story: a glance along the real axis
(`real_axis`), the search for singularities (`singularities`), and the sum (`inversion.windowed` or `textbook`).
A sympy expression is first split at its delays, in `delays/`.
"""

from .invert import invert_laplace, invert_laplace2
from .rules import Euler, GaverStehfest

__all__ = ["Euler", "GaverStehfest", "invert_laplace", "invert_laplace2"]
