"""Two solutions compared: connection coefficients, eigenvalues and eigenfunctions.

`matching.py` carries solutions to one point, and `characteristic.py` makes their Wronskian a function of λ. Its roots
are found and tested in `muller.py`, steered from a guess by `nearest.py`, or to an index by `indexed.py` with the
`counts.py` of the zeros that `oscillation.py` finds. `eigenfunctions.py` scales the two solutions of `joined.py` by the
integral of `norm.py`.
"""

from .connections import connection
from .eigenfunctions import eigenfunction
from .eigenvalues import eigenvalue

__all__ = ["connection", "eigenfunction", "eigenvalue"]
