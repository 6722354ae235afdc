"""Heun functions, geometric Brownian motion with affine drift and Asian options, at `mpmath.mp.dps` digits.

Every digit returned is right, or the call raises `ConvergenceError`.
"""

from .asian import (
    asian_call,
    asian_greeks,
    asian_implied_volatility,
    asian_put,
    average_strike_call,
    average_strike_put,
    european_call,
    european_put,
)
from .dche import DCHE
from .heun import (
    HeunEquation,
    LinearODE,
    connection,
    eigenfunction,
    eigenvalue,
    heunb,
    heunb_from_maple,
    heunc,
    heunc_from_maple,
    heund,
    heund_from_maple,
    heung,
    heung_from_maple,
    heunt,
    heunt_from_maple,
)
from .laplace import invert_laplace, invert_laplace2
from .paper import verify
from .precision import ConvergenceError, InexactFloatWarning, options
from .processes import AffineGBM, Diffusion, LampertiDiffusion, hartman_watson
from .tables import table
from .version import __version__ as __version__

__all__ = [
    "DCHE",
    "AffineGBM",
    "ConvergenceError",
    "Diffusion",
    "HeunEquation",
    "InexactFloatWarning",
    "LampertiDiffusion",
    "LinearODE",
    "asian_call",
    "asian_greeks",
    "asian_implied_volatility",
    "asian_put",
    "average_strike_call",
    "average_strike_put",
    "connection",
    "eigenfunction",
    "eigenvalue",
    "european_call",
    "european_put",
    "hartman_watson",
    "heunb",
    "heunb_from_maple",
    "heunc",
    "heunc_from_maple",
    "heund",
    "heund_from_maple",
    "heung",
    "heung_from_maple",
    "heunt",
    "heunt_from_maple",
    "invert_laplace",
    "invert_laplace2",
    "options",
    "table",
    "verify",
]
