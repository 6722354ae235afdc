"""From a sympy expression to three polynomials with integer coefficients. This is done once for an equation."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from ...precision import Argument
from ...precision.display import latex_number
from ...precision.expressions import misleading_floats, without_floats
from .definition import Coefficient, TypedForm


def read(equation: Any, function: Any) -> TypedForm:
    """The form of an expression or an `Eq` in y(x), or an error that says why it has none."""
    if not (isinstance(function, AppliedUndef) and len(function.args) == 1 and function.args[0].is_Symbol):
        raise TypeError(f"function must be an unknown sympy function of one symbol, such as y(x), not {function!r:.80}")
    if not isinstance(equation, sympy.Expr | sympy.Eq):
        hint = ": write Eq(left, right), not left == right" if isinstance(equation, bool) else ""
        raise TypeError(f"equation must be a sympy expression or Eq, not {type(equation).__name__}{hint}")
    expression = equation.lhs - equation.rhs if isinstance(equation, sympy.Eq) else equation
    # sympy takes 0.5 and 1/2 for equal in some releases, and floats of two precisions in others.
    return _read(expression, function, frozenset(each._mpf_ for each in expression.atoms(sympy.Float)))


def latex(form: TypedForm, given: Mapping[str, Argument]) -> str:
    """The equation as it was typed, and the values of its parameters."""
    values = [f"{sympy.latex(sympy.Symbol(name))} = {latex_number(value)}" for name, value in given.items()]
    return "$" + r", \quad ".join([f"{sympy.latex(form.expression)} = 0", *values]) + "$"


@lru_cache(maxsize=32)
def _read(expression: Any, function: Any, _floats: frozenset[Any]) -> TypedForm:
    x = function.args[0]
    symbols = {symbol.name: symbol for symbol in sorted(expression.free_symbols, key=str)}
    if len(symbols) < len(expression.free_symbols):
        raise ValueError("the equation holds two different symbols of one name; give them the same assumptions")
    second, *others = _coefficients(without_floats(expression).doit(), function)
    names: dict[Any, Any] = {}
    ratios = [_named(_rational(other / second, x), x, names) for other in others]
    constants = sorted(names, key=sympy.default_sort_key)
    field = sympy.field([x, *(names[constant] for constant in constants)], sympy.ZZ)[0]
    drift, potential = (field.from_expr(ratio) for ratio in ratios)
    p2 = drift.denom.lcm(potential.denom)
    polynomials = p2, drift.numer * p2.exquo(drift.denom), potential.numer * p2.exquo(potential.denom)
    factors = [factor for factor, _ in p2.factor_list()[1] if factor.degree(0) > 0]
    symbols.pop(x.name)
    # No coefficient holds these. As arguments they draw the warning that any such float draws.
    constants += sorted(filter(misleading_floats, expression.atoms(sympy.Float)))
    return TypedForm(
        tuple(map(_terms, polynomials)), tuple(constants), tuple(map(_terms, factors)), expression, function, symbols
    )


def _coefficients(expression: Any, function: Any) -> list[Any]:
    """Those of y″, y′ and y."""
    x = function.args[0]
    if expression.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        raise ValueError("the equation holds a number that is not finite")
    if strangers := expression.atoms(AppliedUndef) - {function}:
        raise ValueError(f"the equation holds {min(map(str, strangers))}; its only unknown function must be {function}")
    if expression.has(sympy.Integral):
        raise ValueError("the equation holds an integral; it must be a differential equation")
    orders = [each.derivative_count for each in expression.atoms(sympy.Derivative) if each.expr == function]
    if (order := max(orders, default=0)) != 2:
        raise ValueError(f"the equation must be of the second order in {function}, but its order is {order}")
    unknowns = {function.diff(x, 2): sympy.Dummy(), function.diff(x): sympy.Dummy(), function: sympy.Dummy()}
    plain, zeros = expression.xreplace(unknowns), dict.fromkeys(unknowns.values(), sympy.S.Zero)
    coefficients = [plain.diff(unknown) for unknown in zeros]
    if any(each.has(*zeros) for each in coefficients):
        plain = sympy.expand_mul(plain)
        coefficients = [sympy.simplify(plain.diff(unknown)) for unknown in zeros]
    if any(each.has(*zeros) for each in coefficients):
        raise ValueError(f"the equation is not linear in {function} and its derivatives")
    if (source := plain.xreplace(zeros)) != 0 and sympy.simplify(source) != 0:
        raise ValueError(f"the equation is not homogeneous: the term {source} is free of {function}")
    if sympy.expand(coefficients[0]) == 0:
        raise ValueError(f"the equation must be of the second order in {function}, but that derivative cancels")
    return coefficients


def _rational(ratio: Any, x: Any) -> Any:
    """The ratio of two coefficients, rid of what they share, such as the Δ**s of Teukolsky's equation."""
    for simplify in (sympy.sympify, lambda each: sympy.powsimp(sympy.factor_terms(each)), sympy.simplify):
        if not (culprits := _not_rational(ratio := simplify(ratio), x)):
            return ratio
    raise ValueError(
        f"the coefficients must be rational functions of {x}, and {culprits[0]} is not. "
        "A change of variable may make them so"
    )


def _not_rational(expression: Any, x: Any) -> list[Any]:
    if expression == x or not expression.has(x):
        return []
    if _is_arithmetic(expression):
        return [culprit for part in expression.args for culprit in _not_rational(part, x)]
    return [expression]


def _is_arithmetic(expression: Any) -> bool:
    return bool(expression.is_Add or expression.is_Mul or (expression.is_Pow and expression.exp.is_Integer))


def _named(expression: Any, x: Any, names: dict[Any, Any]) -> Any:
    """The expression with a new symbol for each constant that is no fraction. `names` collects them."""
    if expression == x or expression.is_Rational:
        return expression
    if _is_arithmetic(expression):
        return expression.func(*(_named(part, x, names) for part in expression.args))
    if expression.is_Pow and expression.exp.is_Rational:  # So that √a and 1/√a are one constant.
        root = sympy.Pow(expression.base, sympy.Rational(1, expression.exp.q), evaluate=False)
        return names.setdefault(root, sympy.Dummy()) ** expression.exp.p
    return names.setdefault(expression, sympy.Dummy())


def _terms(polynomial: Any) -> tuple[Coefficient, ...]:
    """By the power of the variable, which is the first generator."""
    rows: list[list[Any]] = [[] for _ in range(max(polynomial.degree(0), 0) + 1)]
    for (degree, *powers), whole in polynomial.terms():
        rows[degree].append((int(whole), tuple(i for i, power in enumerate(powers) for _ in range(power))))
    return tuple(map(tuple, rows))
