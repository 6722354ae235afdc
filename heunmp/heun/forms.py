"""Heun's equation and its confluent forms as p2·y″ + p1·y′ + p0·y = 0, and Maple's parameters for them.

The conventions are Mathematica's. Coefficients are listed constant term first, in + − × ÷ alone,
so sympy can run and check them.
"""

from typing import Any

from ..ode.transformations import Polynomials


def general(a: Any, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any) -> Polynomials:
    epsilon = alpha + beta + 1 - gamma - delta
    p1 = [gamma * a, -(gamma * (1 + a) + delta * a + epsilon), alpha + beta + 1]
    return [0, a, -(1 + a), 1], p1, [-q, alpha * beta]


def confluent(q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any) -> Polynomials:
    return [0, -1, 1], [-gamma, gamma + delta - epsilon, epsilon], [-q, alpha]


def doubly_confluent(q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any) -> Polynomials:
    return [0, 0, 1], [gamma, delta, epsilon], [-q, alpha]


def biconfluent(q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any) -> Polynomials:
    return [0, 1], [gamma, delta, epsilon], [-q, alpha]


def triconfluent(q: Any, alpha: Any, gamma: Any, delta: Any, epsilon: Any) -> Polynomials:
    return [1], [gamma, delta, epsilon], [-q, alpha]


def maple_doubly_confluent(alpha: Any, beta: Any, gamma: Any, delta: Any) -> Polynomials:
    """The equation of Maple's HeunD, whose irregular points are ±1."""
    return [-1, 0, 3, 0, -3, 0, 1], [alpha, 2, 0, -4, -alpha, 2], [delta, 2 * alpha + gamma, beta]


def confluent_from_maple(alpha: Any, beta: Any, gamma: Any, delta: Any, eta: Any) -> tuple[Any, ...]:
    q = ((beta + 1) * (alpha - gamma) - beta) / 2 - eta
    return q, delta + alpha * (beta + gamma + 2) / 2, beta + 1, gamma + 1, alpha


def biconfluent_from_maple(alpha: Any, beta: Any, gamma: Any, delta: Any) -> tuple[Any, ...]:
    return (delta + beta * (alpha + 1)) / 2, gamma - alpha - 2, alpha + 1, -beta, 0 * alpha - 2


def triconfluent_from_maple(alpha: Any, beta: Any, gamma: Any) -> tuple[Any, ...]:
    return -alpha, beta - 3, -gamma, 0 * alpha, 0 * alpha - 3
