"""The trusted part of a proof. All that it concludes rests on exact arithmetic and on Arb's balls.

It is handed paths, start points, numbers of terms and polynomials, and trusts none of them: a bad one gives a wide
ball or `Undecided`. It holds no float and imports nothing from `ode`. Start at `solution.py`. The three inequalities
are in `steps.py`, `convergent.py` and `asymptotic.py`, and docs/methods/proofs.md proves them.
"""
