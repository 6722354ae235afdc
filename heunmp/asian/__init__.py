"""Options on a stock that may pay out cash: a contract → a law → a price, its Greeks and its implied volatility.

Start at `contract.py`, then `prices.py`, which hands each kind of contract to `spots.py`, `forward_start.py` or
`european.py`. `options.py` has the public prices. `greeks/` and `implied.py` build on the first two.
"""

from .greeks import asian_greeks
from .implied import asian_implied_volatility
from .options import asian_call, asian_put, average_strike_call, average_strike_put, european_call, european_put

__all__ = [
    "asian_call",
    "asian_greeks",
    "asian_implied_volatility",
    "asian_put",
    "average_strike_call",
    "average_strike_put",
    "european_call",
    "european_put",
]
