"""Green's function and its integral at little cost: the nodes of inversions in two variables.

The equation is x²y″ + (cx + d) y′ − (ax + b) y = 0 with a real c and d, and the source is at x = 1. A *sweep*
carries one recessive solution from far out to the source. `solution.py` joins the two sides; start there.
`plan.py` chooses the steps by the local exponents, and `carry.py` takes them and checks that the errors have faded.
The series of a step comes from `taylor.py`, or from `olver.py` for a slow solution; `terms.py` and `patches.py` sum it.
"""

from .plan import OutOfRange
from .solution import SPARE_BITS, GreenIntegral, green_integral, green_values

__all__ = ["SPARE_BITS", "GreenIntegral", "OutOfRange", "green_integral", "green_values"]
