"""The diffusions, one folder for each: parameters → equation → transform → inversion."""

from .affine import AffineGBM, hartman_watson
from .lamperti import LampertiDiffusion

__all__ = ["AffineGBM", "LampertiDiffusion", "hartman_watson"]
