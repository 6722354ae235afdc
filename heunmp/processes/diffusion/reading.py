"""Read a drift and a volatility with sympy, refuse what lies outside the class, and classify the two ends.

See docs/methods/processes.md#boundaries.
"""

import sys
from collections.abc import Sequence
from typing import Any, NamedTuple

import sympy
from mpmath import MPContext

from ...heun import LinearODE
from ...precision import Argument, Exact, number, real
from ...precision.counts import abridged
from .coefficients import Boundaries, Coefficients

_HIGHEST_DEGREE = 40  # A limit of cost: a Taylor step takes time in proportion, and the search for zeros far more.
_ROOT_BITS = 256  # Of the zeros of the coefficients.
_ON_AXIS_BITS = 100  # A zero this near to the axis, beside its modulus, may be a multiple one that rounding has split.
_KEPT_BITS = 30  # Of a singular point, below its distance from the positive axis.


class Reading(NamedTuple):
    """The drift β and the variance γ², as rational functions of a positive symbol."""

    x: Any
    drift: Any
    variance: Any
    floats: list[Argument]

    def coefficients(self) -> Coefficients:
        x, half = self.x, self.variance / 2
        for name, function in (("drift", self.drift), ("volatility", self.variance)):
            _refuse_zeros(sympy.denom(function), x, f"the {name} has a pole at {x.name} = {{}}, inside (0, ∞)")
        _refuse_zeros(
            sympy.numer(self._bracket_determinant()),
            x,
            f"the volatility vanishes at {x.name} = {{}}, inside (0, ∞), where Hörmander's condition fails",
        )
        if number("volatility", self.variance.subs(x, 1)).value < 0:
            raise ValueError("volatility must be real, but its square is negative")
        common = sympy.lcm(sympy.denom(self.drift), sympy.denom(half))
        unit = _lowest_term(sympy.cancel(half * common), x)[0]
        noise, drift, denominator = (sympy.cancel(each * common / unit) for each in (half, self.drift, 1))
        return Coefficients(
            _arguments("volatility", noise, x),
            _arguments("drift", drift, x),
            _arguments("volatility", denominator, x),
            tuple(map(_shortened, _zeros(noise, x))),
            self.boundaries(),
            self.floats,
        )

    def boundaries(self) -> Boundaries:
        """By Itô's formula, ∞ is to X what 0 is to 1/X."""
        x = self.x
        of_reciprocal = ((self.variance / x - self.drift) / x**2).subs(x, 1 / x), self.variance.subs(x, 1 / x) * x**4
        return Boundaries(_class_of_zero(self.drift, self.variance, x), _class_of_zero(*of_reciprocal, x))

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


def _class_of_zero(drift: Any, variance: Any, x: Any) -> str:
    """Feller's integrals converge or not by the lowest terms of pull = 2xβ/γ² and of clock = 2x²/γ²."""
    clock = 2 - _lowest_term(variance, x)[1]
    pull, order = _lowest_term(2 * x * drift / variance, x)
    if order < 0:
        return "natural" if clock <= order else "entrance" if _sign(pull) > 0 else "exit"
    if clock <= 0:
        return "natural"
    # The scale density is like x^(−pull), and the speed density like x^(pull + clock − 2).
    pull = pull if order == 0 else 0
    return "entrance" if _sign(pull - 1) >= 0 else "regular" if _sign(pull + clock - 1) > 0 else "exit"


def _lowest_term(function: Any, x: Any) -> tuple[Any, int]:
    """Its coefficient and its power."""
    ((power,), above), ((other,), below) = (
        sympy.Poly(part, x).terms()[-1] for part in sympy.fraction(sympy.cancel(function))
    )
    return above / below, power - other if above else 0


def _sign(constant: Any) -> int:
    value = number("drift", sympy.S(constant)).value
    return (value > 0) - (value < 0)


def _arguments(name: str, polynomial: Any, x: Any) -> list[Argument]:
    return [number(name, c) for c in reversed(sympy.Poly(polynomial, x).all_coeffs())]


def _refuse_zeros(polynomial: Any, x: Any, message: str) -> None:
    for zero in _zeros(polynomial, x):
        if zero > 0 and zero.imag.log2() < zero.log2() - _ON_AXIS_BITS:
            raise ValueError(message.format(f"{float(zero):.6g}"))


def _zeros(polynomial: Any, x: Any) -> list[Exact]:
    """Each once, or as a cluster where sympy does not see that it is multiple."""
    ctx, zeros = MPContext(), []
    ctx.prec = _ROOT_BITS
    for factor, _ in sympy.factor_list(polynomial, x)[1]:
        coefficients = [c.at(4 * _ROOT_BITS) for c in _arguments("volatility", factor, x)]
        if len(coefficients) == 2:
            zeros.append(-coefficients[0] / coefficients[1])
            continue
        # In this unit the product of the zeros is about 1, as the tolerance of `polyroots` is absolute.
        unit = round((coefficients[0] / coefficients[-1]).log2() / (len(coefficients) - 1))
        with ctx.workprec(4 * _ROOT_BITS):
            balanced = [c.scaled(unit * j).to_mp(ctx) for j, c in enumerate(coefficients)][::-1]
        try:
            roots = ctx.polyroots(balanced, maxsteps=4 * _ROOT_BITS, extraprec=3 * _ROOT_BITS)
        except ctx.NoConvergence:
            raise ValueError(f"the zeros of {factor} lie too close together or too far apart to be found") from None
        zeros += [Exact.from_mp(root).scaled(unit) for root in roots]
    return zeros


def _shortened(zero: Exact) -> Exact:
    return zero.rounded(_KEPT_BITS + (int(zero.log2() - zero.imag.log2()) if zero > 0 else 0))
