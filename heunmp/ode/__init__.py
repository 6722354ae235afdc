"""Continue solutions of second-order linear equations with polynomial coefficients.

Start at `continuation.py`: one solution over the cut plane, with its kinds in `from_point.py` and `from_end.py`.
It begins with a series (`local.py` finds it, `series.py` sums it) and goes on by Taylor steps (`track.py`).
Both come down to the loop in `kernel.py`.
"""

from .equation import Equation, Forcing, State
from .series import Series
from .track import Track, carry

__all__ = ["Equation", "Forcing", "Series", "State", "Track", "carry"]
