"""The paper's numbers: printed, reproduced and converged.

`printed` holds what the paper prints, `verification` recomputes it, and `report` shows the outcome.
Start at `verification.verify`.
"""

from .report import Report
from .verification import verify

__all__ = ["Report", "verify"]
