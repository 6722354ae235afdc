"""Inversion in two variables, for a positive f(t, y) that is a law in y.

`law.py` chooses a route and controls the error; start there. A few rough values show where the law lies
(`cumulants.py`). A broad law is summed on two contours that bend left (`contours.py`). Any other is a Fourier series
in y, whose coefficients, the *harmonics*, are each an inversion in t (`harmonics.py`, `time_series.py`): over a window
if the law is narrow (`window.py`), and else over the half-line (`half_line.py`). `spike.py` shortens the period in t
where it can.
"""

from .cumulants import Cumulants
from .law import Law, Route
from .source import Request, Source, Variation

__all__ = ["Cumulants", "Law", "Request", "Route", "Source", "Variation"]
