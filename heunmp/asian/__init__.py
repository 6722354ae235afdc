"""Asian options: a contract → a law of Y → a price. Start at `prices.py`."""

from .prices import asian_call, asian_put

__all__ = ["asian_call", "asian_put"]
