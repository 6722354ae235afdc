"""The former name of `LognormalFit`."""

from .lognormal import LognormalFit as Picture

__all__ = ["Picture"]
