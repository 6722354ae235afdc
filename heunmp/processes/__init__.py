"""The diffusions, one folder for each: parameters → equation → transform → inversion.

Start at `affine/process.py`. The modules here serve both: `grids.py` runs a law over sequences, `estimates.py` leads to
the inversions, `flux.py` gives distribution functions, and `quantiles.py` inverts those with `roots.py` and
`interpolation.py`.
"""

from .affine import AffineGBM, hartman_watson
from .lamperti import LampertiDiffusion

__all__ = ["AffineGBM", "LampertiDiffusion", "hartman_watson"]
