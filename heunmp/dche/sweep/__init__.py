"""Green's function and its integral, to few digits and at little cost: the nodes of inversions in two variables.

The equation is x²y″ + (cx + d) y′ − (ax + b) y = 0, or its adjoint, where the maximum principle holds, with the
source at x = 1. A *sweep* carries one recessive solution from far out to the source. `plan.py` chooses its
steps in floats, `taylor.py` takes them on integers, and `solution.py` joins the two sides. Start there.
"""

from .plan import OutOfRange
from .solution import GreenIntegral, green_integral, green_values

__all__ = ["GreenIntegral", "OutOfRange", "green_integral", "green_values"]
