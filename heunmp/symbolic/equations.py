"""The equations, written as they are published and apart from the code that computes with them."""

from typing import NamedTuple

from sympy import Eq, Expr, Function, Poly, Symbol, cancel, diff, expand, latex, simplify, symbols, sympify

x = Symbol("x", positive=True)
k = Symbol("k")
a, b, c, d, nu, q, lam = symbols("a b c d nu q lambda")
alpha, beta, gamma, delta, epsilon, eta = symbols("alpha beta gamma delta epsilon eta")


class Operator(NamedTuple):
    """y ↦ second·y″ + first·y′ + zeroth·y, in the variable `x`.

    Call it on a sympy expression to apply it. Jupyter shows it as an equation.

    Parameters
    ----------
    second, first, zeroth : sympy expression
        The three coefficients.

    Examples
    --------
    >>> Operator(1, 0, -x)(x**2)
    2 - x**3
    """

    second: Expr
    first: Expr
    zeroth: Expr

    def __call__(self, y: Expr) -> Expr:
        return self.second * diff(y, x, 2) + self.first * diff(y, x) + self.zeroth * y

    def subs(self, *replacements: object) -> "Operator":
        """sympy's ``subs`` on each coefficient."""
        return Operator(*(sympify(part).subs(*replacements) for part in self))

    def times(self, factor: Expr) -> "Operator":
        """Each coefficient times the factor."""
        return Operator(*(cancel(factor * part) for part in self))

    def gauged(self, factor: Expr) -> "Operator":
        """The equation for u, where y = factor · u."""
        rate = simplify(diff(factor, x) / factor)
        zeroth = self.second * (diff(rate, x) + rate**2) + self.first * rate + self.zeroth
        return Operator(self.second, expand(self.first + 2 * self.second * rate), expand(zeroth))

    def in_variable(self, old: Expr) -> "Operator":
        """The equation for w(x) = y(old), where `old` is a function of x."""
        second, first, zeroth = self.subs(x, old)
        slope = diff(old, x)
        return Operator(second / slope**2, first / slope - second * diff(old, x, 2) / slope**3, zeroth)

    def adjoint(self) -> "Operator":
        """u ↦ (second·u)″ − (first·u)′ + zeroth·u."""
        second, first, zeroth = map(sympify, self)
        return Operator(second, 2 * diff(second, x) - first, diff(second, x, 2) - diff(first, x) + zeroth)

    def mismatch(self, other: "Operator") -> Expr:
        """Zero exactly if the two equations are the same, up to a factor."""
        return sum(abs(cancel(sympify(self[j]) / self.second - sympify(other[j]) / other.second)) for j in (1, 2))

    def equation(self) -> Eq:
        """The homogeneous equation in y(x), as a sympy ``Eq``."""
        return Eq(self(Function("y")(x)), 0)

    def _repr_latex_(self) -> str:
        return f"${latex(self.equation())}$"

    @staticmethod
    def of(polynomials: object) -> "Operator":
        """From lists of coefficients, as the numeric code holds them."""
        return Operator(*(Poly(list(reversed(p)), x).as_expr() for p in polynomials))  # type: ignore[attr-defined]


DCHE = Operator(x**2, nu * x**2 + c * x + d, -(a * x + b))
PAPER = DCHE.subs(nu, 0)

_FUCHS = alpha + beta + 1 - gamma - delta
HEUN = {
    "G": Operator(1, gamma / x + delta / (x - 1) + _FUCHS / (x - a), (alpha * beta * x - q) / (x * (x - 1) * (x - a))),
    "C": Operator(1, gamma / x + delta / (x - 1) + epsilon, (alpha * x - q) / (x * (x - 1))),
    "D": Operator(x**2, gamma + delta * x + epsilon * x**2, alpha * x - q),
    "B": Operator(x, gamma + delta * x + epsilon * x**2, alpha * x - q),
    "T": Operator(1, gamma + delta * x + epsilon * x**2, alpha * x - q),
}

# From Maple's help pages for the five functions, with y′(0) as they state it.
MAPLE = {
    "G": (
        Operator(
            x * (x - 1) * (x - a),
            (alpha + beta + 1) * x**2 - (alpha + beta + 1 + a * (gamma + delta) - delta) * x + a * gamma,
            alpha * beta * x - q,
        ),
        q / (gamma * a),
    ),
    "D": (
        Operator(
            1,
            -(alpha * x**4 - 2 * x**5 + 4 * x**3 - alpha - 2 * x) / ((x + 1) ** 3 * (x - 1) ** 3),
            -(-(x**2) * beta + (-gamma - 2 * alpha) * x - delta) / ((x + 1) ** 3 * (x - 1) ** 3),
        ),
        0,
    ),
    "C": (
        Operator(
            1,
            -(-alpha * x**2 + (-beta + alpha - gamma - 2) * x + beta + 1) / (x * (x - 1)),
            -(
                ((-beta - gamma - 2) * alpha - 2 * delta) * x
                + (beta + 1) * alpha
                + (-gamma - 1) * beta
                - 2 * eta
                - gamma
            )
            / (2 * x * (x - 1)),
        ),
        ((-alpha + 1 + gamma) * beta + gamma - alpha + 2 * eta) / (2 * (beta + 1)),
    ),
    "B": (
        Operator(
            1,
            -(beta * x + 2 * x**2 - alpha - 1) / x,
            -((2 * alpha - 2 * gamma + 4) * x + beta * alpha + beta + delta) / (2 * x),
        ),
        (beta * alpha + beta + delta) / (2 * alpha + 2),
    ),
    "T": (Operator(1, -(3 * x**2 + gamma), -((-beta + 3) * x - alpha)), 0),
}
