"""Reproduce the paper's numbers, compute their true values, and check its formulas."""

import sys
from collections.abc import Iterator
from decimal import Decimal

from mpmath import mp

from ..affine.transforms import Model, backward_parameters
from ..dche import DCHE
from ..inversion.sampling import Sampler
from ..laplace import Euler, invert_laplace, textbook
from ..precision import ZERO, Argument, Exact, Number, begin, documented, options, whole_number
from ..precision.options import can_prove
from ..precision.progress import Progress
from ..precision.text import parse
from ..processes import AffineGBM, LampertiDiffusion
from ..tables.digits import error_of_shown, for_showing, show
from . import printed
from .report import Finding, PrintedValue, Proof, Report

_LEAST_DIGITS_TO_JUDGE = 5  # The paper's tables print five.
_SECOND_OPINION_DIGITS = 12  # The default of `verify`; odefun is too slow for many more.
_JUDGING_DIGITS = 25  # Ten more than the longest printed value has.
_GUARD_DIGITS = 10  # For a plain mpmath sum or product, in which little cancels.
_LAMPERTI_DECIMALS = 4  # The agreement that Section 5 reports between its two rules.
_SHORT_RULE_DIGITS = 20  # Gaver-Stehfest of degree 8 needs 2.2 · 8 digits.
_SHOWN_DIGITS = 8  # Enough to see where the two short rules part from the density.


@documented()
def verify(digits: int = 12) -> Report:
    """Check the paper: reproduce its numbers, compute their true values, and test its formulas with sympy.

    Everything is computed on each run. With the extra ``proofs`` installed, h̃(0.01) and h̃(100) are also proved in
    ball arithmetic. Use `options` for an executor or for progress.

    Parameters
    ----------
    digits : int, optional
        Of the converged values.

    Returns
    -------
    Report
        It prints as the text of ``heunmp verify``, shows as a table in a notebook, and has ``passed``, ``as_dict()``
        and ``as_text(verbose=False)``.

    Raises
    ------
    {raises}

    Examples
    --------
    >>> verify(4).passed  # doctest: +SKIP
    True

    References
    ----------
    {paper}
    """
    digits = whole_number("digits", digits, least=1)
    with for_showing(digits):
        begin()  # Refuses too many digits before any time is spent.
    values, numeric = [], []
    for value, finding in (*_tables(digits), *_resolvents(digits)):
        values.append(value)
        numeric.append(finding)
    if can_prove():
        numeric += _proofs(digits)
    _announce("symbolic checks")
    symbolic = tuple(_symbolic())
    _announce("second opinions")
    with mp.workdps(min(digits, _SECOND_OPINION_DIGITS)):
        numeric += [_both_integrators(), *_section_3()]
    return Report(digits, tuple(values), symbolic, (*numeric, _section_5()))


def _announce(stage: str) -> None:
    if begin().options.progress:
        print(f"verify: {stage}", file=sys.stderr, flush=True)


def _tables(digits: int) -> Iterator[tuple[PrintedValue, Finding]]:
    for sign, point, texts in printed.TABLES:
        name = f"p({','.join(map(str, point))})"
        _announce(name)
        with for_showing(max(digits, _LEAST_DIGITS_TO_JUDGE)):
            value, error = AffineGBM.standard(printed.NU, printed.X0, sign).joint_density(*point, error=True)
        for (rule, title), text in zip(printed.RULES, texts, strict=True):
            reproduced = show(_by_the_papers_rule(sign, point, rule), _length(text))
            row = _judged(f"{name}, {title}", text, reproduced, value, error, digits)
            yield row, Finding(f"{name} by {title} and Gaver-Stehfest is as printed", reproduced == text)


def _by_the_papers_rule(sign: int, point: tuple[int, int, int], rule: str) -> Number:
    model = Model(2 * parse(printed.NU) + 2, Exact(2), Exact(sign), Exact(printed.X0))
    t, x, y = map(Exact, point)
    with for_showing(8):
        work = begin()
    with Progress.of(work) as progress, work.at(2 * work.target) as fine:
        sampler, degrees = Sampler(work, model.density, progress), [printed.DEGREE] * 2
        total = textbook.at_degrees(sampler, (t, y), (rule, "gaver"), degrees, (ZERO, ZERO), is_real=True, point=x)
        return mp.convert(total * model.weight(fine, x))


def _resolvents(digits: int) -> Iterator[tuple[PrintedValue, Finding]]:
    mu, sigma, kappa = map(parse, printed.STOCK.values())
    equation = DCHE(
        *(Argument("parameter", p) for p in backward_parameters(mu, sigma, kappa, Exact(printed.S), Exact(printed.W)))
    )
    for x, series, text in printed.RESOLVENTS:
        with mp.workdps(max(digits, _length(text)) + _GUARD_DIGITS):
            value, error = AffineGBM(x0=x, **printed.STOCK).resolvent(printed.S, printed.W, error=True)
            terms = equation.coefficients(
                series, printed.SERIES_TERMS, theta=f"1/{printed.S}", f=Argument("f", -2 / sigma**2)
            )
            total = mp.fsum(term * mp.mpf(x) ** (k if series == "C" else -k - 1) for k, term in enumerate(terms))
            row = _judged(f"h̃({x})", text, show(total, _length(text)), value, error, digits)
        units = abs(Decimal(row.reproduced) - Decimal(text)).scaleb(-int(Decimal(text).as_tuple().exponent))
        name = f"h̃({x}) by {printed.SERIES_TERMS} terms is within one unit of the last printed place"
        yield row, Finding(name, units <= 1, f"off by {units:.0f}")


def _proofs(digits: int) -> Iterator[Proof]:
    """The estimate of each h̃ must lie within its tolerance of the proved ball."""
    for x, _, text in printed.RESOLVENTS:
        resolvent, shown = AffineGBM(x0=x, **printed.STOCK).resolvent, max(digits, _length(text))
        with mp.workdps(shown + _GUARD_DIGITS):
            estimate: Number = resolvent(printed.S, printed.W)
            with options(proved=True):
                ball: Number = resolvent(printed.S, printed.W, error=True)
            value, radius = ball
            passed = abs(estimate - value) <= radius + abs(value) * mp.mpf(10) ** -mp.dps
            # Rounding to these digits adds half a unit at most, and the radius is far below another half.
            unit = f"1e{Decimal(show(value, shown)).as_tuple().exponent}"
            yield Proof(f"h̃({x}) is proved in ball arithmetic", bool(passed), f"{show(value, shown)} ± {unit}")


def _judged(name: str, text: str, reproduced: str, value: Number, error: Number, digits: int) -> PrintedValue:
    """A printed value has n right digits if it is within half a unit of the n-th digit of the true one."""
    true = Decimal(show(value, _JUDGING_DIGITS))
    gap = abs(Decimal(text) - true)
    right = sum(2 * gap <= Decimal(1).scaleb(true.adjusted() - n) for n in range(_length(text)))
    return PrintedValue(name, text, reproduced, show(value, digits), error_of_shown(value, error, digits), right)


def _length(text: str) -> int:
    return len(Decimal(text).as_tuple().digits)


def _symbolic() -> Iterator[Finding]:
    from .. import symbolic

    for check in symbolic.checks():
        name = f"{check.name} is wrong" if check.is_misprint else check.name
        detail = f"residual {check.residual}" if check.residual != 0 else ""
        yield Finding(name, check.passed, detail, check.is_misprint)


def _agreement(name: str, ours: Number, theirs: Number) -> Finding:
    passed = abs(ours - theirs) <= abs(theirs) * mp.mpf(10) ** -mp.dps
    return Finding(name, bool(passed), f"{show(ours, mp.dps)} and {show(theirs, mp.dps)}")


def _both_integrators() -> Finding:
    process, values = AffineGBM.standard(printed.NU, printed.X0), []
    for integrator in ("taylor", "odefun"):
        with options(integrator=integrator):
            values.append(process.green(8, 6, 4))
    return _agreement("q(8,6,4) by the Taylor recurrence and by odefun", *values)


def _section_3() -> Iterator[Finding]:
    process, (s, x, w) = AffineGBM.standard(printed.NU, 1, sign=0), (1, 6, 2)
    with mp.extradps(2 * _GUARD_DIGITS):
        nu = mp.mpf(printed.NU)
        order = mp.sqrt(2 * s + nu**2)
        bessel = x ** (nu / 2 - 1) * mp.besseli(order, mp.sqrt(2 * w)) * mp.besselk(order, mp.sqrt(2 * w * x))
    yield _agreement("Section 3: q(1,6,2) by the equation and by Bessel functions", process.green(s, x, w), bessel)

    t, y = 1, 4

    def in_time(p: Number) -> Number:
        nu = mp.mpf(printed.NU)
        return (
            x ** (nu / 2 - 1)
            * mp.exp(mp.mpf(-1 - x) / (2 * y))
            * mp.besseli(mp.sqrt(2 * p + nu**2), mp.sqrt(x) / y)
            / (2 * y)
        )

    with options(executor=None):
        direct = invert_laplace(in_time, t, "talbot")
    yield _agreement(
        "Section 3: Yor's p(1,6,4) by Hartman-Watson and by Talbot's rule", process.joint_density(t, x, y), direct
    )


def _section_5() -> Finding:
    process, (t, z) = LampertiDiffusion(**printed.LAMPERTI), (1, 3)
    with mp.workdps(_SHORT_RULE_DIGITS), options(executor=None):
        gaver: Number = invert_laplace(lambda s: process.green(s, z), t, "gaver", degree=8)
        euler = mp.invertlaplace(
            lambda s: process.green(s, z), t, method=Euler, degree=11, plain=15, damping=printed.EULER_DAMPING
        )
    with mp.workdps(_SHOWN_DIGITS + 2):
        density: Number = process.density(t, z)
    passed = max(abs(gaver - density), abs(euler - density)) < 10.0**-_LAMPERTI_DECIMALS / 2
    detail = f"{show(gaver, _SHOWN_DIGITS)} and {show(euler, _SHOWN_DIGITS)}; converged {show(density, _SHOWN_DIGITS)}"
    return Finding(
        f"Section 5: p(1,1,3) by Gaver-Stehfest and by Euler, to {_LAMPERTI_DECIMALS} decimals", bool(passed), detail
    )
