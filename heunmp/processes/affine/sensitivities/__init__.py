"""Derivatives of V = E(sign · (Y_t − y))⁺ in the start, the level and the parameters, and sums of them.

Start at `payoff.py`. It splits V into the forward E Y − y (`forward.py`) and an option out of the money, whose
derivatives are inverted in one variable (`without_cash.py`) or in two (`with_cash.py`). `partials.py` has the
identities among the derivatives, and `weighted_sums.py` controls the error where they cancel.
"""

from .partials import Partial, Weights
from .payoff import Kink, Payoff, Sensitivity

__all__ = ["Kink", "Partial", "Payoff", "Sensitivity", "Weights"]
