"""The diffusions as users see them: parameters → equation → transform → inversion.

Start at `affine_gbm.py`, whose mathematics is in the layer `affine`. `diffusion/` has the general
method, of which `lamperti` is a case. `grids.py` runs a law over sequences.
"""

from .affine_gbm import AffineGBM
from .diffusion import Diffusion
from .hartman_watson import hartman_watson
from .lamperti import LampertiDiffusion

__all__ = ["AffineGBM", "Diffusion", "LampertiDiffusion", "hartman_watson"]
