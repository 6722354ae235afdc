"""Geometric Brownian motion with affine drift, and its time-integral. Start at `process.py`."""

from .process import AffineGBM
from .theta import hartman_watson

__all__ = ["AffineGBM", "hartman_watson"]
