"""Raise the precision until the balls are narrow enough, and hand them back as values with proved errors.

One run is enough, for its ball tells how many bits it lacks. See docs/methods/proofs.md#the-result.
"""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable, Sequence
from typing import Any

from flint import arb
from mpmath.libmp import from_man_exp

from ..precision import Argument, ConvergenceError, Number, Points, Work, begin, over_points
from ..precision.results import Enclosure, Outcome
from .checker.constants import Encloser
from .checker.scalars import Ball, Scalar, Undecided, precision

_FIRST_GUARD = 24  # Bits. A path of some dozen steps loses half of them.
_BITS_PER_GUARD_BIT = 32  # At many digits a few more cost little, and may spare a second run.
_SPARE_BITS = 16  # Beyond those that a run has shown to be lacking.
_BLIND_BITS = 64  # A ball that holds zero says nothing of what is lacking. The guard bits double, or rise by this many.
_MOST_DOUBTS = 4  # Runs that fail to verify a hypothesis. After so many doublings it is an exact tie, or false.
_ENCLOSING_BITS = 256  # Beyond those of a run, for the numbers that state the problem: a series may cancel as many.
_IRRATIONAL_FACTOR = 4  # A step amplifies the radius of a coefficient by up to three times the bits of the run.

_log = logging.getLogger(__name__)
_arb_precision = threading.RLock()  # python-flint has one precision for all threads.


class Run:
    """One attempt at a proof. `enclose` turns an argument into a scalar."""

    def __init__(self, work: Work) -> None:
        self.work, self.enclose = work, Encloser()


Formula = Callable[[Run, list[Scalar]], Sequence[Scalar]]
"""Values at some points."""


def prove(formula: Formula, points: Points, parameters: Sequence[Argument], error: bool) -> Any:
    """A whole public call under `options(proved=True)`: the counterpart of `precision.evaluate`."""
    return over_points(begin(provable=True), lambda work, at: enclosures(work, formula, at, parameters), points, error)


def enclosures(
    work: Work, formula: Formula, points: Sequence[Argument], parameters: Sequence[Argument]
) -> list[Outcome]:
    """The points whose balls are still too wide when a limit is met share that failure."""
    for parameter in parameters:
        parameter.warn_if_inexact()
    factor = 1 if all(parameter.is_rational for parameter in parameters) else _IRRATIONAL_FACTOR
    hidden = max((argument.hidden_bits for argument in (*parameters, *points)), default=0)
    best: dict[int, Enclosure] = {}
    pending, bits, doubts = list(range(len(points))), work.target + _FIRST_GUARD + work.target // _BITS_PER_GUARD_BIT, 0
    try:
        while pending:
            blind = max(_BLIND_BITS, bits - work.target)
            with (
                _arb_precision,
                precision(factor * bits + hidden + _ENCLOSING_BITS),
                work.at(bits, len(pending)) as part,
            ):
                part.terms_left *= 2  # Each step takes two solutions.
                run = Run(part)
                try:
                    values = formula(run, [run.enclose(points[i]) for i in pending])
                except Undecided as doubt:
                    _log.debug("At %d bits, could not verify %s", bits, doubt)
                    if (doubts := doubts + 1) == _MOST_DOUBTS:
                        raise ConvergenceError(
                            f"No proof was found: the checker could not verify {doubt}. If arguments are irrational, "
                            "give rational ones. Under options(proved=False) the call may have an estimate."
                        ) from None
                    bits += blind
                    continue
                lacking = {i: _lacking(work, value.ball, blind) for i, value in zip(pending, values, strict=True)}
                best |= {
                    i: _enclosure(work, v.ball) for i, v in zip(pending, values, strict=True) if v.ball.is_finite()
                }
            _log.debug("At %d bits, the balls lack up to %d", bits, max(lacking.values()))
            pending = [i for i in pending if lacking[i]]
            bits += max(lacking.values())
    except ConvergenceError as failure:
        if pending[0] in best:
            failure.offer(*best[pending[0]])
        return [failure if i in pending else best[i] for i in range(len(points))]
    return [best[i] for i in range(len(points))]


def _lacking(work: Work, ball: Ball, blind: int) -> int:
    """Zero if the error, with the rounding to come, meets the target or `atol`. Else the bits to add."""
    if not ball.is_finite():
        return blind
    radius = _centred(ball)[2]
    allowed = max(ball.abs_lower() * arb(2) ** -work.target, Scalar(work.atol).ball.abs_lower()) / 4
    if radius <= allowed:
        return 0
    if not allowed > 0:
        return blind
    lacking = int((radius / allowed).log_base(2).upper().ceil().fmpz()) + _SPARE_BITS
    return lacking if ball.abs_lower() > 0 else min(lacking, blind)


def _centred(ball: Ball) -> tuple[Ball, Ball, Ball]:
    """Three exact numbers: the parts of a value, and its error. A part that may be zero is dropped."""
    parts = ball.real, ball.imag
    re, im = (arb(0) if part.contains(0) else part.mid() for part in parts)
    re_error, im_error = (part.abs_upper() if part.contains(0) else part.rad() for part in parts)
    return re, im, (re_error + im_error).upper()


def _enclosure(work: Work, ball: Ball) -> Enclosure:
    re, im, radius = (from_man_exp(*map(int, part.man_exp())) for part in _centred(ball))
    value: Number = work.ctx.make_mpc((re, im))
    return Enclosure(value if value.imag else value.real, work.ctx.make_mpf(radius))
