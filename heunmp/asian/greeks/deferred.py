"""Sums of derivatives of the expected payoff, for a contract whose averaging has not begun.

As in `payoff.py`, parity turns an option in the money into the forward and the other option. Today's spot enters a
forward start only through the density at the start, so its derivatives take other weights for the same payoffs.
The derivatives in the parameters are difference quotients. See docs/methods/asian.md#the-greeks-of-a-forward-start.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from ...affine import marginal
from ...affine.cancelling import EXACTLY_ONE, Row, cancelling_sums, weighted_sum
from ...inversion.bivariate.magnitudes import log2_of
from ...inversion.estimates import closed_form, plain
from ...precision import GUARD_BITS, ONE, ROUGH_BITS, ZERO, Estimate, Exact, Number, Work
from ..amounts import certain_amount
from ..contract import Contract
from ..forward_start import SpotRule, can_integrate_put, product
from ..prices import certain_surplus, expected_payoff
from .closed_forms import Kink, end_form
from .forward import log2_gain
from .partials import Partial, Term, Weights
from .payoff import Payoff, Sensitivity
from .weighted_sums import Need, Sum, Values

_FIELDS = {Partial.X: "spot", Partial.XX: "spot", Partial.MU: "rate", Partial.SIGMA: "sigma"}
_CENTRAL = {1: {1: ONE / 2, -1: -ONE / 2}, 2: {1: ONE, 0: -2 * ONE, -1: ONE}}
_ONE_SIDED = {0: -3 * ONE / 2, 1: 2 * ONE, 2: -ONE / 2}
_DEPTH_BITS = 6  # Of a first price, which only shows how deep in a tail the level lies.
_BITS_PER_ORDER = 3  # By so much a derivative is expected to lie below the bound from its scale.


class DeferredPayoff(Values[Term]):
    """What `Payoff` is for an average that has begun."""

    def __init__(self, contract: Contract) -> None:
        super().__init__()
        self.contract = contract
        self._integrals = [Payoff(contract.model, t, 1) for t in (contract.maturity, contract.start)]
        self._rules: dict[tuple[Exact, int], SpotRule] = {}

    def are_alike_in_cost(self, work: Work, y: Exact) -> bool:
        """Each derivative is found by itself, so none is found before it is asked for."""
        return False

    def sensitivities(self, work: Work, wanted: Sequence[Sensitivity]) -> list[Estimate]:
        """Each to the target or the `atol` of the work."""
        wanted = [Sensitivity({key: weight for key, weight in weights.items() if weight}, y) for weights, y in wanted]
        if not self.contract.is_random:
            return [self._certain(work, *each) for each in wanted]
        return self.sums(work, [self._by_parity(work, *each) for each in wanted])

    def compute(self, work: Work, needs: Mapping[Term, Need]) -> dict[Term, Estimate]:
        return {term: self._derivative(work.aiming_at(*need), term) for term, need in needs.items()}

    def _certain(self, work: Work, weights: Weights, y: Exact) -> Estimate:
        """The payoff is the forward or zero."""
        contract = self.contract
        gap = certain_surplus(work.aiming_at(work.target), contract, y).value
        if not gap and y and weights.keys() - {Partial.VALUE}:
            raise Kink("the average is certain to equal the strike")
        if (contract.sign * gap >= 0) != (contract.sign > 0):
            return plain(work, ZERO)
        signed = {key: contract.sign * weight for key, weight in weights.items()}
        # For a stock that is ruined before the start, `_forward` would subtract two equal integrals.
        at_start = end_form(work, contract.model, contract.start)
        return self._forward(work, signed, y) if at_start.partials else at_start.sum(work, signed, y)

    def _by_parity(self, work: Work, weights: Weights, y: Exact) -> Sum[Term]:
        contract, side = self.contract, self._side(work, y)
        terms = {Term(key, y, side): weight for key, weight in weights.items() if y or side > 0}
        signed = {key: contract.sign * weight for key, weight in weights.items()}
        return Sum(terms, None if side == contract.sign else partial(self._forward, weights=signed, y=y), work.atol)

    def _side(self, work: Work, y: Exact) -> int:
        """The sign of the option that is computed: that out of the money, unless ruin is in the way."""
        contract = self.contract
        if contract.is_european and contract.cash_dividend:
            return contract.sign
        with work.at(ROUGH_BITS) as rough:
            is_low = rough.mp(y) < rough.mp(certain_amount(rough, contract))
        return -1 if not y or (is_low and can_integrate_put(work, contract, y, 2 * work.target)) else 1

    def _forward(self, work: Work, weights: Weights, y: Exact) -> Estimate:
        """Of the derivatives of the mean amount less y."""
        contract = self.contract
        if contract.is_european:
            return end_form(work, contract.model, contract.maturity).sum(work, weights, y)

        def difference(part: Work, _: object) -> list[Row]:
            half = part.aiming_at(part.target, part.atol / 2)
            whole, before = (each.sensitivities(half, [Sensitivity(weights, ZERO)])[0] for each in self._integrals)
            return [[(ONE, whole), (-ONE, before), (-y * weights.get(Partial.VALUE, ZERO), EXACTLY_ONE)]]

        return cancelling_sums(work, [None], difference, GUARD_BITS // 2)[0]

    def _derivative(self, work: Work, term: Term) -> Estimate:
        contract, order = replace(self.contract, sign=term.sign), term.partial.order
        if not order:
            return expected_payoff(work, contract, term.y)
        if not contract.is_european and term.partial in (Partial.X, Partial.XX):
            return _accurate(work, partial(self._in_spot, term), _BITS_PER_ORDER * order)
        if not (contract.is_european or contract.cash_dividend) and term.partial is Partial.KAPPA:
            return _accurate(work, partial(self._in_first_cash, term), 2 * _BITS_PER_ORDER)
        price = expected_payoff(work.aiming_at(_DEPTH_BITS, work.atol.scaled(-work.target)), contract, term.y)
        log2_scale = _log2_scale(contract, term.partial, _depth(term, price))
        extra = math.ceil((work.target + 2 * _BITS_PER_ORDER * order + 1) * (1 + order / 2)) - work.target
        return _accurate(work, partial(_difference_quotient, contract, term, log2_scale), extra)

    def _rule(self, work: Work, term: Term) -> SpotRule:
        """Its absolute error is far below that of the work, which is a derivative's."""
        rule, atol = self._rules.get((term.y, term.sign)), (work.atol * self.contract.spot).scaled(-work.target)
        if not rule or rule.work.target < work.target or rule.work.atol > atol:
            rule = SpotRule(work.aiming_at(work.target, atol), replace(self.contract, sign=term.sign), term.y)
            self._rules[term.y, term.sign] = rule
        return rule

    def _in_spot(self, term: Term, work: Work) -> Estimate:
        """The payoffs at the nodes stay, and the density is differentiated."""
        contract, rule, order = self.contract, self._rule(work, term), term.partial.order
        depth = _depth(term, rule.payoff) + work.target
        gain = log2_gain(contract.model, contract.start, depth)
        step = Exact(1).scaled(math.floor(contract.spot.log2() - gain - work.target / 2))
        part = work.aiming_at(work.target + order * (work.target // 2 + 2 * _BITS_PER_ORDER))
        pairs = [(contract.start, node.spot) for node in rule.nodes]
        rows: list[list[tuple[Exact, Estimate]]] = [[] for _ in pairs]
        for place, weight in _CENTRAL[order].items():
            moved = replace(contract.model, x0=contract.spot + place * step)
            for row, density in zip(rows, marginal.densities(part, moved, pairs), strict=True):
                row.append((weight / step**order, density))
        truncation = step**2 / (contract.spot * Exact.polar(-gain)) ** (order + 2)  # As a share of the density.
        values = [
            product(work, weighted_sum(part, [*row, (truncation, Estimate(0, node.density.value))]), node.payoff)
            for row, node in zip(rows, rule.nodes, strict=True)
        ]
        return rule.integral(work, values)

    def _in_first_cash(self, term: Term, work: Work) -> Estimate:
        """The derivative in kappa at 0: cash before the start changes the density, and cash after it the payoffs."""
        contract, rule = self.contract, self._rule(work, term)
        part, nodes = work.aiming_at(work.target), rule.nodes
        weights = [Exact.from_mp(node.density.value) * node.length for node in nodes]
        size = Exact.from_mp(rule.payoff.value)
        # The whole is about the payoff over the spot, times the time for which the cash is paid, or more.
        atol = max((size * contract.maturity / contract.spot).scaled(-work.target), work.atol) / len(nodes)
        running = Payoff(replace(contract.model, x0=ONE), contract.period, term.sign)
        wanted = [Sensitivity({Partial.KAPPA: w}, term.y / node.spot) for w, node in zip(weights, nodes, strict=True)]
        values = []
        for node, after in zip(nodes, running.sensitivities(work.aiming_at(work.target, atol), wanted), strict=True):
            slope = closed_form(part, partial(_density_by_kappa, contract, node.spot))
            before = product(work, slope, node.payoff)
            rounding = Estimate(0, abs(after.value) * node.density.error / node.density.value)
            values.append(weighted_sum(work, [(ONE, before), (1 / node.length, after), (1 / node.length, rounding)]))
        return rule.integral(work, values)


def _depth(term: Term, payoff: Estimate) -> float:
    """The bits by which a payoff lies below its level, as far as it is known."""
    return max(0.0, term.y.log2() - log2_of(abs(payoff.value) + payoff.error))


def _accurate(work: Work, estimate: Callable[[Work], Estimate], extra: int) -> Estimate:
    """An estimate that falls short of the target which it is given, with as many more bits as it takes."""
    return cancelling_sums(work, [None], lambda part, _: [[(ONE, estimate(part))]], extra)[0]


def _difference_quotient(contract: Contract, term: Term, log2_scale: float, work: Work) -> Estimate:
    """At the step at which the truncation error is no more than the errors of the payoffs."""
    order = term.partial.order
    step = Exact(1).scaled(math.floor(log2_scale - work.target / (order + 2)))
    part = work.aiming_at(work.target, work.atol * step**order / 8)
    name, stencil = _FIELDS.get(term.partial, "cash_dividend"), _CENTRAL[order]
    divisor = -step if term.partial is Partial.KAPPA else step**order
    if term.partial is Partial.KAPPA and contract.cash_dividend <= step:
        stencil = _ONE_SIDED
    row = []
    for place, weight in stencil.items():
        moved = replace(contract, **{name: getattr(contract, name) + place * step})
        value, error = expected_payoff(part, moved, term.y)
        row.append((weight / divisor, Estimate(value, error + work.ctx.ldexp(abs(value) + error, -work.target))))
    return weighted_sum(work, row)


def _log2_scale(contract: Contract, variable: Partial, depth: float) -> float:
    """A change of the variable over which a payoff at that depth in bits changes by less than an e-fold."""
    model, maturity = contract.model, contract.maturity
    noisy_time = contract.start + contract.period / 3
    if model.kappa:  # The noise has only until ruin to act.
        noisy_time = min(noisy_time, model.x0 / -model.kappa)
    gain, variance = log2_gain(model, noisy_time, depth), model.sigma**2 * maturity
    if variable is Partial.SIGMA:
        return model.sigma.log2() - math.log2(4 + 3 * depth) - max(0.0, variance.log2())
    if variable is Partial.MU:
        return -gain - maturity.log2()
    if variable is Partial.KAPPA:  # Cash weighs more where the stock has fallen.
        return model.x0.log2() - gain - maturity.log2() - 2 * max(0.0, float(variance - model.mu * maturity))
    return model.x0.log2() - gain


def _density_by_kappa(contract: Contract, x: Exact, work: Work) -> Number:
    """∂p/∂kappa at kappa = 0, for the density p at the start. It is −(x·p·I)′.

    By the Brownian bridge, I = E(∫du/X | X = x) is (start/x0) ∫₀¹ exp(a·d·v − a²v²/2) dv, with a = σ√start and
    d = a/2 − log(x/x0)/a.
    """
    ctx, model, t = work.ctx, contract.model, contract.start
    with work.extra(int(2 * abs((model.sigma**2 * t).log2()))):
        a, logarithm = ctx.sqrt(work.mp(model.sigma**2 * t)), ctx.log(work.mp(x / model.x0))
        d, z = a / 2 - logarithm / a, (logarithm - work.mp(model.mu * t)) / a + a / 2
        mass = ctx.ncdf(a - d) - ctx.ncdf(-d) if d > 0 else ctx.ncdf(d) - ctx.ncdf(d - a)
        bridge = mass / (a * ctx.npdf(d))
        bridge_by_d = d * bridge + (1 - ctx.exp(a * d - a * a / 2)) / a
        return work.mp(t / (model.x0 * x)) * ctx.npdf(z) * (z * bridge + bridge_by_d) / (a * a)
