"""What is known of a contract's amount before its law: its value without noise, its mean, and bounds on it."""

from dataclasses import replace

from ..affine.cancelling import Row, cancelling_sums
from ..affine.means import integral_means, means
from ..affine.noise_free import certain_integral, free_path
from ..precision import GUARD_BITS, ONE, ZERO, Estimate, Exact, Number, Work
from .contract import Contract


def certain_amount(work: Work, contract: Contract) -> Exact | Number:
    """The amount if sigma were 0."""
    model = contract.model
    if not contract.start:
        return model.x0 if contract.is_european else certain_integral(work, model, contract.maturity)
    spot = free_path(work, model, contract.start) if model.x0 else ZERO
    if spot <= 0:  # The stock has been ruined.
        return ZERO
    if contract.is_european:
        return spot
    later = replace(model, x0=spot if isinstance(spot, Exact) else Exact.from_mp(spot))
    amount = certain_integral(work, later, contract.period)
    return amount if isinstance(spot, Exact) else work.mp(amount)


def mean_amount(work: Work, contract: Contract) -> Estimate:
    """For a contract that is random."""
    model, maturity, start = contract.model, contract.maturity, contract.start
    if contract.is_european or not start:
        return (means if contract.is_european else integral_means)(work, model, [maturity])[0]

    def difference(part: Work, _: object) -> list[Row]:
        whole, before = integral_means(part.aiming_at(part.target, part.atol / 2), model, [maturity, start])
        return [[(ONE, whole), (-ONE, before)]]

    return cancelling_sums(work, [None], difference, GUARD_BITS // 2 + int((maturity / contract.period).log2()))[0]
