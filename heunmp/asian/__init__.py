"""Asian options: a contract → a law of Y → a price, its Greeks and its implied volatility.

Start at `contract.py`, then `prices.py`. `greeks/` and `implied.py` build on those two.
"""

from .greeks import asian_greeks
from .implied import asian_implied_volatility
from .prices import asian_call, asian_put

__all__ = ["asian_call", "asian_greeks", "asian_implied_volatility", "asian_put"]
