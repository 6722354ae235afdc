"""Plain forms of expressions with square roots, where those of sympy are slow or missing."""

from typing import Any

import sympy


def expanded(expression: Any) -> Any:
    """Unless it divides by a root that has no radicals: such fractions would swell, for they never combine."""
    if any(power.exp.is_negative and power.has(sympy.CRootOf) for power in expression.atoms(sympy.Pow)):
        return expression
    return sympy.expand(expression)


def square_roots(expression: Any) -> list[Any]:
    powers = expression.atoms(sympy.Pow)
    return sorted({sympy.sqrt(power.base) for power in powers if power.exp.is_Rational and power.exp.q == 2}, key=str)


def denested(square: Any) -> Any:
    """The root of A + B·√d as p + q·√d, if it is one, as the exponents at Kerr's horizons are; else None.

    Then p² and q²·d are (A ± √(A² − B²d))/2, and 2pq = B.
    """
    radicands = {root.base for root in square_roots(square)}
    if len(radicands) != 1:
        return _rational_root(square)
    d, t = radicands.pop(), sympy.Dummy()
    odd = {
        power: d ** (power.exp - sympy.S.Half) * t
        for power in square.atoms(sympy.Pow)
        if power.base == d and not power.exp.is_Integer
    }
    linear = sympy.expand(square.xreplace(odd))
    a, b = linear.subs(t, 0), linear.diff(t)
    if b.has(t) or (norm := _rational_root(a * a - b * b * d)) is None:
        return None
    for sign in (1, -1):
        p, q = _rational_root((a + sign * norm) / 2), _rational_root((a - sign * norm) / (2 * d))
        if p is not None and q is not None:
            return p + (q if factored(2 * p * q - b) == 0 else -q) * sympy.sqrt(d)
    return None


def _rational_root(square: Any) -> Any:
    """The root of a rational function with Gaussian coefficients, term by term, if it is one too; else None."""
    numerator, denominator = factored(square).as_numer_denom()
    if numerator == 0:
        return numerator
    try:
        ring, left = sympy.sring(
            sympy.expand(numerator * denominator),
            sympy.Dummy(),
            *sorted(square.free_symbols, key=str),
            domain=sympy.QQ_I,
        )
        first = ring(
            {tuple(n // 2 for n in left.LM): sympy.QQ_I.from_sympy(sympy.sqrt(sympy.QQ_I.to_sympy(left.LC)).expand())}
        )
    except (sympy.PolynomialError, sympy.CoercionFailed):
        return None
    root = first
    while remainder := left - root * root:
        term, rest = remainder.leading_term().div(2 * first)
        if rest or term.LM >= first.LM:
            return None
        root += term
    return factored(root.as_expr() / denominator)


def factored(expression: Any) -> Any:
    """i is set aside as a symbol, since sympy factors slowly over the Gaussian numbers."""
    i = sympy.Dummy()
    return sympy.factor(sympy.expand(expression).xreplace({sympy.I: i})).xreplace({i: sympy.I})
