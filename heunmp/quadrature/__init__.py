"""Integrals of a given function.

`clenshaw_curtis.py` is adaptive, for a function that may jump. `trapezoid.py` is for an analytic peak on the line.
"""
