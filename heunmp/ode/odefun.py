"""One step by `mpmath.odefun`: the second opinion on the Taylor recurrence."""

from collections.abc import Sequence

from ..precision import ONE, Exact, Number, Work
from .equation import State, Step, horner

_SUBSTEP_BITS = 10  # For the rounding in odefun's own substeps, beside 2 for each e-fold that a solution may fall.


class OdefunPatch:
    """A solution over one step. `odefun` only goes forward and its error is absolute,
    so it is given the variable t in [0, 1] and a solution scaled to size 1.
    """

    def __init__(self, work: Work, step: Step, state: State, bits: int) -> None:
        self.work, self.step, self.forcing = work, step, state.forcing
        self.bits = bits + 2 * int(step.stiffness) + _SUBSTEP_BITS
        with work.at(self.bits) as fine:
            ctx, start, size = fine.ctx, fine.mp(step.start), fine.mp(step.size)
            p2, p1, p0 = ([fine.mp(c) for c in p] for p in step.equation.polynomials)
            value, slope = state.to_mp(fine)
            source = step.source(fine, state.forcing) if state.forcing else 0
            self.scale = max(abs(value), abs(slope * size), abs(source)) or ctx.one
            amplitude, decay = map(fine.mp, state.forcing) if state.forcing else (0, 0)

            def motion(t: Number, y: Sequence[Number]) -> list[Number]:
                work.spend(1)
                x = start + size * t
                force = amplitude * ctx.exp(-decay * x) / self.scale if amplitude else 0
                return [y[1], ((force - horner(p0, x) * y[0]) * size - horner(p1, x) * y[1]) * size / horner(p2, x)]

            self.solution = ctx.odefun(motion, 0, [value / self.scale, slope * size / self.scale])

    def end(self) -> State:
        return self.at(ONE, with_slope=True)

    def at(self, t: Exact, with_slope: bool) -> State:
        with self.work.at(self.bits) as fine:
            value, rise = self.solution(fine.mp(t))
            return State.from_mp(fine, value * self.scale, rise * self.scale / fine.mp(self.step.size), self.forcing)


def advance(work: Work, step: Step, states: Sequence[State], bits: int) -> list[OdefunPatch]:
    return [OdefunPatch(work, step, state, bits) for state in states]
