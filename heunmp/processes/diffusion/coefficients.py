"""What is known of a diffusion once its coefficients have been read, before any precision is chosen."""

from collections.abc import Sequence
from typing import NamedTuple

from ...precision import Argument, Exact
from .model import Model


class Boundaries(NamedTuple):
    """Feller's classes of the two ends: each is "regular", "exit", "entrance" or "natural"."""

    zero: str
    infinity: str


class Coefficients(NamedTuple):
    """γ²/2 = noise/denominator and β = drift/denominator, as polynomials with the constant term first."""

    noise: Sequence[Argument]
    drift: Sequence[Argument]
    denominator: Sequence[Argument]
    singular_points: tuple[Exact, ...]
    boundaries: Boundaries
    floats: Sequence[Argument] = ()
    """Those that the user's expressions held, so that they can draw their warning."""

    @property
    def arguments(self) -> list[Argument]:
        return [*self.noise, *self.drift, *self.denominator, *self.floats]

    def model(self, bits: int, x0: Exact, boundary: str | None) -> Model:
        """With irrational coefficients sampled to so many bits."""
        noise, drift, denominator = (tuple(c.at(bits + c.hidden_bits) for c in polynomial) for polynomial in self[:3])
        return Model(noise, drift, denominator, self.singular_points, boundary or self.boundaries.zero, x0)
