"""The transition matrix of one step, from two proposed polynomials and their residuals.

With x = start + size·t the equation is q2·y″ + q1·y′ + q0·y = 0, and Gronwall's inequality bounds the error on
0 ≤ t ≤ 1. See docs/methods/proofs.md#a-step for the inequality and its proof.
"""

from collections.abc import Sequence

from flint import acb, acb_mat, acb_poly, arb

from .scalars import Ball, Scalar, disc, precision, require, total_size

_PIECES = 2  # Of [0, 1], each with its own bounds. With one, three singular points close by would spoil them.
_BOUND_BITS = 53  # Bounds need few digits.


class Step:
    """The segment from `start` to `end`. Making it proves that no singular point lies on it."""

    def __init__(self, polynomials: Sequence[Ball], start: Scalar, end: Scalar) -> None:
        self.start, self.end, self.size = start, end, (end - start).ball
        line = acb_poly([start.ball, self.size])
        self._local = [p(line) * self.size**order for order, p in enumerate(polynomials)]
        with precision(_BOUND_BITS):
            floors, drifts, potentials = zip(*map(self._bounds, range(_PIECES)), strict=True)
            self._floor = min(floors)
            self._weight = max(arb(1), max(potentials).sqrt().upper())
            self.growth = sum(drifts) / _PIECES + self._weight
            """The e-folds by which an error can grow."""

    def _bounds(self, piece: int) -> tuple[Ball, Ball, Ball]:
        """Exact numbers below |q2|, and above |q1/q2| and |q0/q2|, on one piece."""
        line = acb_poly([2 * piece + 1, 1]) * (acb(1) / (2 * _PIECES))
        q2, q1, q0 = (q(line).coeffs() for q in self._local)
        floor = (q2[0].abs_lower() - total_size(q2[1:])).lower() if q2 else arb(0)
        require(floor > 0, "that a step stays clear of the singular points")
        drift, potential = ((total_size(q) / floor).upper() for q in (q1, q0))
        require(drift.is_finite() and potential.is_finite(), "that the coefficients are finite")
        return floor, drift, potential

    def error(self, proposal: Ball, value: int, slope: int) -> Ball:
        """A bound on |e| and on |de/dt| in [0, 1], for the solution with this value and slope in t at 0."""
        q2, q1, q0 = self._local
        first = proposal.derivative()
        residual = (q2 * first.derivative() + q1 * first + q0 * proposal).coeffs()
        initial = abs(first[0] - slope) + self._weight * abs(proposal[0] - value)
        with precision(_BOUND_BITS):
            return self.growth.exp() * (initial + total_size(residual) / self._floor)


class Transition:
    """A step with proposals for the solutions that start like 1 and like t."""

    def __init__(self, step: Step, like_one: Ball, like_t: Ball, with_integral: bool) -> None:
        self.step = step
        self._errors = disc(step.error(like_one, 1, 0)), disc(step.error(like_t, 0, 1))
        self._rows = [(like_one, like_t), (like_one.derivative(), like_t.derivative())]
        if with_integral:
            self._rows.append((like_one.integral(), like_t.integral()))

    def matrix(self, x: Scalar | None = None) -> Ball:
        """What takes y, y′ and perhaps ∫y from the start to the end, or to a point between them."""
        step, t = self.step, acb(1)
        if x is not None:
            share = (x - step.start) / (step.end - step.start)
            require(not share.imag and share.sign >= 0 and (share - 1).sign <= 0, "that a point lies on a step")
            t = share.ball
        size = step.size
        (u, v), (du, dv), *integrals = (
            [p(t) + error for p, error in zip(row, self._errors, strict=True)] for row in self._rows
        )
        if not integrals:
            return acb_mat([[u, v * size], [du / size, dv]])
        ((of_u, of_v),) = integrals
        return acb_mat([[u, v * size, 0], [du / size, dv, 0], [of_u * size, of_v * size * size, 1]])
