"""y1 and y2: the solutions that are recessive at 0 and at ∞, on the plane cut along (−∞, 0].

See docs/methods/dche.md#y1-and-y2.
"""

from __future__ import annotations

from ..ode.from_end import FromEnd
from ..precision import ONE, ZERO, Exact, Number
from .problem import Problem


class Recessive(FromEnd):
    """y2 if `at_infinity`, else y1."""

    def __init__(self, problem: Problem, at_infinity: bool, seek_polynomial: bool = True) -> None:
        home, away = (problem.infinity, problem.zero) if at_infinity else (problem.zero, problem.infinity)
        super().__init__(problem.work, problem.equation, home, lambda: away, seek_polynomial=seek_polynomial)
        self.problem, self.name = problem, "y2" if at_infinity else "y1"

    @staticmethod
    def y1(problem: Problem) -> Recessive:
        return Recessive(problem, at_infinity=False)

    @staticmethod
    def y2(problem: Problem) -> Recessive:
        return Recessive(problem, at_infinity=True)

    def at_zero(self) -> Exact | Number:
        """The limit as x → 0 along the positive axis."""
        return self._special_value(ZERO, 0)

    def _special_value(self, point: Exact, order: int) -> Exact | Number:
        work, (a, b, c, d, nu) = self.work, self.problem.parameters
        if self.name == "y2" and a and c < 1 and not (b or d or nu or order):  # The limit of x^(λ/2) K_λ(2√(ax)).
            gap = work.mp(1 - c)
            return work.ctx.gamma(gap) * work.mp(a) ** (0.25 - gap / 2) / work.ctx.sqrt(work.ctx.pi)
        return super()._special_value(point, order)

    def _no_limit(self, order: int) -> ValueError:
        return no_limit(self.name, order)


def no_limit(name: str, order: int) -> ValueError:
    subject = f"derivative {order} of {name}" if order else name
    return ValueError(f"x = 0 is a singular point, and {subject} has no finite limit there that is known")


def are_proportional(problem: Problem) -> bool:
    """Whether the series of y1 and y2 both terminate, in the same function."""
    y1, y2 = Recessive.y1(problem), Recessive.y2(problem)
    if not (y1.terminates and y2.terminates):
        return False
    one, two = y1.state(ONE), y2.state(ONE)
    return one.value * two.slope == one.slope * two.value
