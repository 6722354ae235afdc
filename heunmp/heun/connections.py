from .spectral import connection

__all__ = ["connection"]
