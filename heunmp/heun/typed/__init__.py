"""Equations that the user types in sympy.

`reading.py` turns an expression into three polynomials with integer coefficients, once. `definition.py` gives them
values and finds their singular points, without sympy. Only the modules that need sympy import it, and they are
imported when they are first used.
"""
