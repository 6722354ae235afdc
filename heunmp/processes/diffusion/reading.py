"""Read a drift and a volatility with sympy, and refuse what lies outside the class.

See docs/methods/processes.md#boundaries.
"""

import math
import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from mpmath import MPContext

from ...heun import LinearODE
from ...ode.zeros import factorize, roots
from ...precision import ZERO, Argument, Exact, number, real
from ...precision.counts import abridged
from .coefficients import Coefficients
from .feller import boundaries, lowest_term

_HIGHEST_DEGREE = 40  # A limit of cost: a Taylor step takes time in proportion, and the search for zeros far more.
_ZERO_BITS = 24  # Of a zero, beside its distance from the others. It only limits the length of steps.
# Irrational coefficients are sampled to so many bits in the search for zeros. What cancels half of them is zero.
_SAMPLE_BITS = 256


class Reading(NamedTuple):
    """The drift β and the variance γ², as rational functions of a positive symbol."""

    x: Any
    drift: Any
    variance: Any
    floats: list[Argument]

    def coefficients(self) -> Coefficients:
        x, half = self.x, self.variance / 2
        poles = _zeros_elsewhere(sympy.denom(self.drift), x, "the drift has a pole")
        _zeros_elsewhere(sympy.denom(self.variance), x, "the volatility has a pole")
        degenerate = _zeros_elsewhere(
            sympy.numer(self._bracket_determinant()), x, "Hörmander's condition fails, since the volatility vanishes"
        )
        if number("volatility", self.variance.subs(x, 1)).value < 0:
            raise ValueError("volatility must be real, but its square is negative")
        common = sympy.lcm(sympy.denom(self.drift), sympy.denom(half))
        unit = lowest_term(sympy.cancel(half * common), x)[0]
        noise, drift, denominator = (sympy.cancel(each * common / unit) for each in (half, self.drift, 1))
        return Coefficients(
            _arguments("volatility", noise, x),
            _arguments("drift", drift, x),
            _arguments("volatility", denominator, x),
            (*poles, *degenerate, *[ZERO] * (lowest_term(noise, x)[1] > 0)),
            boundaries(self.drift, self.variance, x),
            self.floats,
        )

    def scale_density(self) -> Any:
        x, primitive = self.x, sympy.integrate(sympy.cancel(2 * self.drift / self.variance), self.x)
        return sympy.exp(sympy.expand(primitive.subs(x, 1) - primitive))

    def _bracket_determinant(self) -> Any:
        """Of the field X₁ of the noise of (X, Y) and its bracket with the field X₀ of the drift.

        Hörmander's condition holds where it is not zero. Where it is, γ vanishes, and X cannot pass.
        """
        variables, volatility = sympy.Matrix([self.x, sympy.Dummy("y")]), sympy.sqrt(self.variance)
        noise = sympy.Matrix([volatility, 0])
        drift = sympy.Matrix([self.drift - self.variance.diff(self.x) / 4, self.x])
        bracket = noise.jacobian(variables) * drift - drift.jacobian(variables) * noise
        return sympy.cancel(noise[0] * bracket[1] - noise[1] * bracket[0])


def expression(name: str, given: Any) -> Any:
    """An expression as it is, and any other number as one of sympy's."""
    if isinstance(given, sympy.Expr):
        return given
    try:
        argument = real(name, given)
    except (TypeError, ValueError):
        if isinstance(given, str) or callable(given):
            raise TypeError(
                f"{name} must be a sympy expression or a number, not {abridged(given)}. Text is never evaluated: "
                "build the expression from x = sympy.Symbol('x')"
            ) from None
        raise
    if not argument.is_rational:
        raise TypeError(f"{name} = {argument} is irrational: give it as one of sympy's numbers, such as sympy.pi")
    return sympy.Float(given) if isinstance(given, float) else as_sympy(argument)


def as_sympy(argument: Argument) -> Any:
    """A rational number as itself, and any other as a symbol of its name."""
    value = argument.value
    return (value.re + sympy.I * value.im) / value.den if argument.is_rational else sympy.Symbol(argument.name)


def read(drift: Any, volatility: Any) -> Reading:
    """From two sympy expressions."""
    symbols = sorted(drift.free_symbols | volatility.free_symbols, key=str)
    if len(symbols) > 1:
        raise ValueError(
            f"drift and volatility must be in one symbol, not in {', '.join(map(str, symbols))}: "
            "substitute numbers for the parameters. Symbols of one name differ if their assumptions do"
        )
    x, floats, functions = sympy.Symbol(symbols[0].name if symbols else "x", positive=True), [], []
    for name, given, power in (("drift", drift, 1), ("volatility", volatility, 2)):
        if given.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
            raise ValueError(f"{name} must be finite, not {given}")
        floats += [number(name, float(f)) for f in given.atoms(sympy.Float) if f._prec == sys.float_info.mant_dig]
        exact = given.xreplace({f: sympy.Rational(f) for f in given.atoms(sympy.Float)} | dict.fromkeys(symbols, x))
        functions.append(_rational(name if power == 1 else "the square of volatility", exact**power, x))
    if functions[1] == 0:
        raise ValueError("volatility must not be zero")
    return Reading(x, functions[0], functions[1], floats)


def forward_equation(reading: Reading, s: Any, w: Any, parameters: Sequence[Argument]) -> LinearODE:
    """The `parameters` that are irrational may stand in the reading as symbols."""
    x, values = reading.x, {as_sympy(argument): argument for argument in parameters if not argument.is_rational}
    variables = []
    for name, given in (("s", s), ("w", w)):
        if not getattr(given, "free_symbols", None):
            values[symbol := sympy.Dummy(name)] = number(name, given)
            given = symbol
        elif x.name in map(str, given.free_symbols):
            raise ValueError(f"{name} must not depend on {x}")
        variables.append(given)
    q, killing = sympy.Function("q")(x), variables[0] + variables[1] * x
    second, drift = reading.variance / 2, reading.drift
    first, zeroth = 2 * second.diff(x) - drift, second.diff(x, 2) - drift.diff(x)
    left = second * q.diff(x, 2) + sympy.cancel(first) * q.diff(x) + (sympy.cancel(zeroth) - killing) * q
    return LinearODE(left, q).subs({symbol: value for symbol, value in values.items() if left.has(symbol)})


def _rational(name: str, function: Any, x: Any) -> Any:
    if any(abs(power.exp) > 2 * _HIGHEST_DEGREE for power in function.atoms(sympy.Pow) if power.exp.is_Rational):
        raise ValueError(f"{name} must have a degree of {_HIGHEST_DEGREE} at most")
    if not function.is_rational_function(x):
        function = sympy.simplify(sympy.expand(function))
    if not function.is_rational_function(x):
        raise ValueError(f"{name} must be a rational function of {x}, not {function}")
    parts = [sympy.Poly(part, x) for part in sympy.fraction(sympy.cancel(function))]
    if max(part.degree() for part in parts) > _HIGHEST_DEGREE:
        raise ValueError(f"{name} must have a degree of {_HIGHEST_DEGREE} at most")
    # A coefficient may be zero without looking so.
    above, below = (sum(c * x**j for (j,), c in part.terms() if real(name, c).value) for part in parts)
    return sympy.cancel(sympy.S(above) / below)


def _arguments(name: str, polynomial: Any, x: Any) -> list[Argument]:
    """The coefficients, constant term first."""
    return [number(name, c) for c in reversed(sympy.Poly(polynomial, x).all_coeffs())]


def _zeros_elsewhere(polynomial: Any, x: Any, fault: str) -> list[Exact]:
    """The zeros other than 0. A positive one is refused, as this fault."""
    coefficients = _arguments("volatility", polynomial, x)[lowest_term(polynomial, x)[1] :]
    noise_bits = math.inf if all(c.is_rational for c in coefficients) else _SAMPLE_BITS / 2
    factors = factorize([[c.at(_SAMPLE_BITS) for c in coefficients]], noise_bits=noise_bits)
    zeros = [zero for row in roots(MPContext(), tuple(factor for factor, _ in factors), _ZERO_BITS) for zero in row]
    if inside := [zero for zero in zeros if zero > 0 and not zero.im]:
        raise ValueError(f"{fault} at {x} = {float(min(inside)):.6g}, inside (0, ∞)")
    return zeros
