"""y1, y2, their Wronskian, Green's function and the boundary value problem, as enclosures.

Importing this module imports python-flint. See docs/methods/proofs.md#the-papers-equation.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from ..ode import Equation as SampledEquation
from ..ode.pace import Pace
from ..precision import LN2, Argument, Exact, Points
from ..proofs import INFINITY, NOUGHT, UNIT, Equation, Integral, Point, Prover, Run, Scalar, Solution, State, prove
from ..proofs.checker import laurent
from ..proofs.checker.paths import Path
from ..proofs.samples import sample
from ..proofs.stepping import Stepper
from .recessive import no_limit
from .recursions import Parameters

_ORIGIN = Point(NOUGHT, (2, 0, 0))
_DECAY_E_FOLDS_PER_BIT = 1  # Above ln 2, since the bound of the rest is crude.


def recessive(arguments: Sequence[Argument], name: str, points: Points, order: int, error: bool) -> Any:
    return prove(lambda run, at: _problem(run, arguments).derivatives(name, at, order), points, arguments, error)


def wronskian(arguments: Sequence[Argument], points: Points, error: bool) -> Any:
    return prove(lambda run, at: _problem(run, arguments).wronskian(at), points, arguments, error)


def green(arguments: Sequence[Argument], source: Argument, points: Points, error: bool) -> Any:
    def formula(run: Run, at: list[Scalar]) -> list[Scalar]:
        return _problem(run, arguments).green(run.enclose(source), at)

    return prove(formula, points, [*arguments, source], error)


def solve_bvp(
    arguments: Sequence[Argument], theta: Argument, f: Argument, points: Points, order: int, error: bool
) -> Any:
    def formula(run: Run, at: list[Scalar]) -> list[Scalar]:
        return _problem(run, arguments).boundary_values(run.enclose(theta), run.enclose(f), at, order)

    return prove(formula, points, [*arguments, theta, f], error)


class ProvedProblem:
    """x²y″ + (nu·x² + c·x + d) y′ − (a·x + b) y = 0 in one run of a proof. The parameters are scalars."""

    def __init__(self, run: Run, parameters: Parameters) -> None:
        self.run, self.parameters = run, parameters

    @cached_property
    def equation(self) -> Equation:
        return _equation(self.parameters, NOUGHT)

    def derivatives(self, name: str, points: Sequence[Scalar], order: int) -> list[Scalar]:
        """Of "y1" or "y2"."""
        values = self._prover(name).derivatives(points, order)
        if None in values:
            raise no_limit(name, order)
        return [value for value in values if value is not None]

    def wronskian(self, points: Sequence[Scalar]) -> list[Scalar]:
        pace = Pace(SampledEquation([list(map(sample, p)) for p in self.equation.polynomials], []))
        middle = Scalar(Exact.polar(pace.calm_radius(at_zero=False)))
        (one,), (two,) = (self._prover(name).states([middle]) for name in ("y1", "y2"))
        constant = one.wronskian(two) / self.abel(middle)
        return [constant and constant * self.abel(x) for x in points]

    def abel(self, x: Scalar) -> Scalar:
        """x^(−c) exp(d/x − nu·x), or its limit at 0."""
        _, _, c, d, nu = self.parameters
        if x:
            return Scalar(((d / x - nu * x).ball - c.ball * x.ball.log()).exp())
        if (d or c).sign < 0:
            return NOUGHT
        if d or c:
            raise ValueError("x = 0 is a singular point, and the Wronskian has no finite limit there")
        return UNIT

    def green(self, source: Scalar, points: Sequence[Scalar]) -> list[Scalar]:
        y1, y2 = self._prover("y1"), self._prover("y2")
        below = [x for x in points if x and (x - source).sign <= 0]
        above = [x for x in points if x and x not in below]
        (one, *left), (two, *right) = y1.states([source, *below]), y2.states([source, *above])
        if not (divisor := two.wronskian(one) * source * source):
            raise ValueError("y1 and y2 are proportional for these parameters, so there is no Green's function")
        found = {x: y.factor * y.value * two.factor * two.value for x, y in zip(below, left, strict=True)}
        found |= {x: y.factor * y.value * one.factor * one.value for x, y in zip(above, right, strict=True)}
        found |= {x: self.derivatives("y1", [x], 0)[0] * two.factor * two.value for x in points if not x}
        return [found[x].over(divisor) for x in points]

    def boundary_values(
        self, theta: Scalar, f: Scalar, points: Sequence[Scalar], order: int, decay: Scalar = NOUGHT
    ) -> list[Scalar]:
        """A derivative of the solution with the right side f·exp(−decay·x), y(∞) = 0 and, if Re d < 0, y(0) = theta.

        Only the value may have a decay. Y1 and Y2 are the recessive solutions of the adjoint equation times
        exp(−decay·x), and y = exp(−decay·x)·[Y2·(theta·d + f·∫₀ˣY1) + f·Y1·∫ₓ^∞ Y2] / (x²·W(Y1, Y2)).
        """
        _, _, c, d, nu = self.parameters
        inner, start = [x for x in points if x], theta * d if d.sign < 0 else NOUGHT
        # Without a decay, each falls or is like one power wherever it is recessive, so Cauchy's theorem applies.
        integral = Integral.NONE if not f else Integral.PLAIN if decay else Integral.TURNED
        adjoint = _equation(self.parameters.adjoint(), decay)
        from_zero = Prover(self.run.work, _recessive(adjoint, _ORIGIN), integral).states(inner)
        if _is_cut_short(self.run.work.bits, self.parameters.a, decay):
            from_infinity = [self._from_nearby(adjoint, decay, x) for x in inner]
        else:
            from_infinity = Prover(self.run.work, _recessive(adjoint, INFINITY), integral).states(inner)
        found = {x: self._at_zero(theta, f, order) for x in points if not x}
        for x, one, two in zip(inner, from_zero, from_infinity, strict=True):
            if not (divisor := one.wronskian(two) * x * x * Scalar((decay * x).ball.exp())):
                raise ValueError("y1 and y2 are proportional for these parameters, so the solution is not unique")
            left, right = start + f * (one.integral or NOUGHT), -f * (two.integral or NOUGHT)
            value = (two.factor * two.value * left + one.factor * one.value * right).over(divisor)
            slope = (two.factor * two.slope * left + one.factor * one.slope * right).over(divisor)
            found[x] = self._forced_derivative(x, value, slope + value * ((2 - c - d / x) / x - nu), f, order)
        return [found[x] for x in points]

    def _prover(self, name: str) -> Prover:
        return Prover(self.run.work, _recessive(self.equation, _ORIGIN if name == "y1" else INFINITY))

    def _from_nearby(self, adjoint: Equation, decay: Scalar, x: Scalar) -> State:
        """A multiple of Y2 with its integral. Beyond where the decay has made that negligible, it is only bounded."""
        work = self.run.work
        span = Exact.polar((_DECAY_E_FOLDS_PER_BIT * work.bits / sample(decay)).log2())
        far = span * ((8 * sample(x) / span).fixed(0)[0] + 9) / 8  # A short number, at least the span beyond x.
        plain = _recessive(_equation(self.parameters.adjoint(), NOUGHT), INFINITY)
        (state,) = Prover(work, plain, Integral.WEIGHTED).states([Scalar(far)])
        path = Path.resume(_recessive(adjoint, INFINITY), state._replace(slope=state.slope - decay * state.value))
        return Stepper(work, adjoint, Integral.PLAIN).walk(path, x).state()

    def _forced_derivative(self, x: Scalar, value: Scalar, slope: Scalar, f: Scalar, order: int) -> Scalar:
        p2, p1, p0 = (laurent.shifted(p, x) for p in self.equation.polynomials)
        found = [value, slope]
        for n in range(order - 1):  # The equation, differentiated n times.
            known = p1[0] * found[-1] + p0[0] * found[-2] + n * (p2[1] * found[-1] + p1[1] * found[-2])
            known += n * (n - 1) * p2[2] * found[-2]
            known += n * (p0[1] + (n - 1) * p1[2]) * found[-3] if n else NOUGHT
            found.append(((NOUGHT if n else f) - known) / p2[0])
        return found[order]

    def _at_zero(self, theta: Scalar, f: Scalar, order: int) -> Scalar:
        """The same equation at x = 0, where it gives each derivative from the two before."""
        a, b, c, d, nu = self.parameters
        if order and not d:
            raise ValueError("x must be positive for a derivative when d = 0")
        found = [NOUGHT, theta]
        for n in range(order):
            known = (n * (c + n - 1) - b) * found[-1] + n * ((n - 1) * nu - a) * found[-2]
            found.append(((NOUGHT if n else f) - known) / d)
        return found[-1]


def _problem(run: Run, arguments: Sequence[Argument]) -> ProvedProblem:
    return ProvedProblem(run, Parameters(*map(run.enclose, arguments)))


def _is_cut_short(bits: int, a: Scalar, decay: Scalar) -> bool:
    """Whether the decay ends the integral well before x = (bits·ln 2)²/(16|a|), where the series at ∞ starts."""
    if not (a and decay and sample(a) > 0):
        return False
    return (sample(decay) / sample(a)).log2() > math.log2(16 * _DECAY_E_FOLDS_PER_BIT / (bits * LN2**2)) + 1


def _equation(parameters: Parameters, decay: Scalar) -> Equation:
    """The equation for y·exp(−decay·x)."""
    a, b, c, d, nu = parameters
    drift, potential = [d, c, nu + 2 * decay], [decay * d - b, decay * c - a, decay * (decay + nu)]
    return Equation([[NOUGHT, NOUGHT, UNIT], drift, potential], [_ORIGIN])


def _recessive(equation: Equation, end: Point) -> Solution:
    """Where the two solutions are of one size on the positive axis, the principal root decides."""
    first, second = equation.pair(end)
    return Solution(equation, first if (first.gap.sign or first.gap.imag.sign) >= 0 else second)
