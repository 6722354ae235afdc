"""Two solutions compared: connection coefficients and eigenvalues. Start at `matching.py`."""

from .connections import connection
from .eigenvalues import eigenvalue

__all__ = ["connection", "eigenvalue"]
