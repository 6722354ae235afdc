"""A sympy expression as a sum of delayed parts, Σ exp(−τp)·F_τ(p), which are inverted one by one.

Start at `parts.py`, which adds up their inverses. `symbols.py` finds the delays, `series.py` expands in them, and
`rational.py` inverts a rational part by its residues. This folder imports sympy, so only a caller who has given
an expression may import it. See docs/methods/laplace.md#an-expression-with-delays.
"""
