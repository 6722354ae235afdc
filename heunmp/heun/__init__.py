"""The five Heun functions. Start at `family.py`."""

from .family import heunb, heunc, heund, heung, heunt
from .maple import heunb_from_maple, heunc_from_maple, heunt_from_maple

__all__ = [
    "heunb",
    "heunb_from_maple",
    "heunc",
    "heunc_from_maple",
    "heund",
    "heung",
    "heunt",
    "heunt_from_maple",
]
