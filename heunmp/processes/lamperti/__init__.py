"""The Lamperti diffusion. Start at `process.py`, the public class; `transforms.py` has its formulas."""

from .process import LampertiDiffusion

__all__ = ["LampertiDiffusion"]
