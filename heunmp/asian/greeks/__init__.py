"""The Greeks: sums of derivatives of V = E(sign · (Y_t − y))⁺ in the start, the level and the parameters.

Start at `option.py`, which has the public function, and go on to `payoff.py`. That splits V into the forward E Y − y
(`forward.py`) and an option out of the money, whose derivatives are inverted in one variable (`without_cash.py`) or in
two (`with_cash.py`). `partials.py` has the identities among the derivatives, and `weighted_sums.py` controls the error
where they cancel. `deferred.py` does for a forward start what `payoff.py` does for an average that has begun.
"""

from .option import asian_greeks

__all__ = ["asian_greeks"]
