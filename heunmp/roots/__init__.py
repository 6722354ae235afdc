"""Roots of a function whose values are dear, for quantiles and implied volatilities.

Start at `monotone.py`. It interpolates (`interpolation.py`) on the scale of normal scores (`normal.py`).
"""
