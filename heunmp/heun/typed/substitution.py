"""Check a reduction to Heun's form by substitution. See docs/methods/ode.md#reduction-to-heuns-forms."""

from typing import Any

import sympy

from ...ode.equation import horner
from ...ode.transformations import Polynomials
from ...precision import Argument, Number
from .. import forms
from .algebraic import SYMPY_DIGITS

_CHECKED_DIGITS = 50
_CHECKED_POINTS = 0.3687 + 0.3855j, -2.0922 + 0.1764j, 4.4281 - 1.2616j  # Arbitrary, so no equation is singular there.


def verify(
    ctx: Any, x: Any, typed: Polynomials, form: str, arguments: list[Argument], variable: Any, factor: Any
) -> None:
    """Put y = factor·w(variable) into the typed equation, with w″ from Heun's. The terms in w and w′ must cancel."""
    w, dw = sympy.Dummy(), sympy.Dummy()
    parameters = {sympy.Dummy(): argument.value for argument in arguments}
    # Long constants get names, or sympy would ask itself about their signs at each step.
    parts = sympy.preorder_traversal(sympy.Tuple(variable, factor))
    names = {part: sympy.Dummy() for part in parts if part.args and getattr(part, "is_number", False)}
    variable, factor = variable.xreplace(names), factor.xreplace(names)
    h2, h1, h0 = (horner(p, variable) for p in getattr(forms, form)(*parameters))
    derivatives = [factor * w]
    for _ in range(2):
        last = derivatives[-1]
        derivatives.append(
            last.diff(x) + variable.diff(x) * (last.diff(w) * dw - last.diff(dw) * (h1 * dw + h0 * w) / h2)
        )
    terms = [horner(p, x) * each for p, each in zip(typed, reversed(derivatives), strict=True)]
    with ctx.workdps(2 * SYMPY_DIGITS):
        constants = {symbol: value.to_mp(ctx) for symbol, value in parameters.items()}
        constants |= {name: _value(ctx, part, constants) for part, name in names.items()}
        for point in _CHECKED_POINTS:
            for slope in (1, 2):
                known = constants | {x: ctx.mpc(point), w: ctx.one, dw: ctx.mpf(slope)}
                values = [_value(ctx, term, known) for term in terms]
                if abs(sum(values)) > sum(map(abs, values)) / 10**_CHECKED_DIGITS:
                    raise ArithmeticError(f"the reduction to the {form} form has failed its check by substitution")


def _value(ctx: Any, expression: Any, known: dict[Any, Number]) -> Number:
    """As `evalf`, but each part is evaluated once: on nested complex products that takes seconds."""
    if expression not in known:
        operations = {
            sympy.Add: lambda *a: sum(a),
            sympy.Mul: lambda *a: ctx.fprod(a),
            sympy.Pow: ctx.power,
            sympy.exp: ctx.exp,
        }
        if operation := operations.get(expression.func):
            known[expression] = operation(*(_value(ctx, part, known) for part in expression.args))
        else:
            known[expression] = ctx.mpc(*map(ctx.mpf, expression.evalf(ctx.dps).as_real_imag()))
    return known[expression]
