"""The Lamperti diffusion. Start at `process.py`."""

from .process import LampertiDiffusion

__all__ = ["LampertiDiffusion"]
