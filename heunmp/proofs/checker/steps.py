"""One step: the errors of proposed polynomials, from their residuals.

With x = start + size·t the equation is q2·y″ + q1·y′ + q0·y = 0, and Gronwall's inequality bounds the error on
0 ≤ t ≤ 1. See docs/methods/proofs.md#a-step for the inequality and its proof.
"""

from collections.abc import Sequence
from enum import Enum

from flint import acb, acb_poly, arb

from .scalars import UNIT, Ball, Scalar, disc, precision, require, total_size

_PIECES = 2  # Of [0, 1], each with its own bounds. With one, three singular points close by would spoil them.
_BOUND_BITS = 53  # Bounds need few digits.


class Integral(Enum):
    """What a path carries beside y and y′."""

    NONE = "nothing"
    PLAIN = "∫y"
    TURNED = "∫y, which is the same along every ray on which y is recessive"
    WEIGHTED = "a disc that holds ∫y·weight for every weight of modulus 1 at most"


class Step:
    """The segment from `start` to `end`. Making it proves that no singular point lies on it."""

    def __init__(self, polynomials: Sequence[Ball], start: Scalar, end: Scalar) -> None:
        self.start, self.end, self.size = start, end, (end - start).ball
        line = acb_poly([start.ball, self.size])
        self._local = [p(line) * self.size**order for order, p in enumerate(polynomials)]
        with precision(_BOUND_BITS):
            floors, drifts, pushes, potentials = zip(*map(self._bounds, range(_PIECES)), strict=True)
            self._floor = min(floors)
            weight = max(arb(1), max(potentials).sqrt().upper())
            self.stiffness = sum(drifts) / _PIECES + weight
            """The e-folds or radians that a solution can go through."""
            self.growth = sum(pushes) / _PIECES + weight
            """The e-folds by which an error can grow."""

    def _bounds(self, piece: int) -> tuple[Ball, Ball, Ball, Ball]:
        """Exact numbers for one piece: below |q2|, and above |q1/q2|, max(0, −Re q1/q2) and |q0/q2|."""
        line = acb_poly([2 * piece + 1, 1]) * (acb(1) / (2 * _PIECES))
        q2, q1, q0 = (q(line) for q in self._local)
        floor = (q2[0].abs_lower() - total_size(q2.coeffs()[1:])).lower()
        require(floor > 0, "that a step stays clear of the singular points")
        middle = (q1[0] / q2[0]).mid()
        spread, potential = (total_size(q.coeffs()) / floor for q in (q1 - q2 * middle, q0))
        require(spread.is_finite() and potential.is_finite(), "that the coefficients are finite")
        return floor, (abs(middle) + spread).upper(), max(arb(0), (spread - middle.real).upper()), potential.upper()

    def error(self, proposal: Ball) -> Ball:
        """A bound on |e| and |de/dt| in [0, 1], against the solution that has the proposal's value and slope at 0."""
        q2, q1, q0 = self._local
        first = proposal.derivative()
        residual = (q2 * first.derivative() + q1 * first + q0 * proposal).coeffs()
        with precision(_BOUND_BITS):
            return self.growth.exp() * total_size(residual) / self._floor


class Patch:
    """One solution over a step: that which starts as the proposed polynomial does. It is worked at `bits`."""

    def __init__(self, step: Step, proposal: Ball, bits: int, integral: Integral = Integral.NONE) -> None:
        self.step, self.bits = step, bits
        self.initial = proposal[0], proposal[1] / step.size
        """y and y′ at the start."""
        with precision(bits):
            self._error = disc(step.error(proposal))
            self._polynomials = [proposal, proposal.derivative()]
            if integral is Integral.WEIGHTED:
                self._polynomials.append(acb_poly([disc(total_size(proposal.coeffs()))]))
            elif integral is not Integral.NONE:
                self._polynomials.append(proposal.integral())

    def at(self, x: Scalar) -> list[Ball]:
        """y, y′ and perhaps ∫y from the start, at a point of the step."""
        step, t = self.step, UNIT
        if x is not step.end:
            t = (x - step.start) / (step.end - step.start)
            require(not t.imag and t.sign >= 0 and (t - 1).sign <= 0, "that a point lies on a step")
        with precision(self.bits):
            value, slope, *integral = (p(t.ball) + self._error for p in self._polynomials)
            return [value, slope / step.size, *(each * step.size for each in integral)]
