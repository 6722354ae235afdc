from .spectral import eigenvalue

__all__ = ["eigenvalue"]
