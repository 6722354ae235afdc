"""Invert a user's Laplace transform in one or two variables."""

from collections.abc import Callable, Sequence
from typing import Any

from ..inversion.error_control import invert_unknown
from ..inversion.sampling import Node, Sampler, UsersTransform
from ..precision import (
    ZERO,
    Estimate,
    Input,
    Inputs,
    Points,
    Work,
    begin,
    deliver,
    non_negative,
    positive,
    real,
    whole_number,
)
from ..precision.progress import Progress
from . import scan, textbook
from .rules import REAL_NODES, RULES


def invert_laplace(
    F: Callable[[Any], Any],
    t: Inputs,
    method: str = "auto",
    *,
    degree: int | None = None,
    abscissa: Input = 0,
    frequency: Input = 0,
    error: bool = False,
) -> Any:
    """f(t) for t > 0, from F(p) = ∫ exp(−pt) f(t) dt. f may be complex, and must be smooth near t.

    F is called at a raised `mp.dps` and must be accurate to it. "auto" stays to the right of the
    abscissa and controls its error. "talbot", "stehfest", "dehoog", "cohen" (mpmath's rules), "euler"
    and "gaver" (the paper's) are run at rising degrees until they settle. With a `degree` the
    rule is run once, as in the textbook, and nothing is promised about the digits.

    No method can see a singularity to the right of its contour: if F has any with Re p > 0, give
    their largest real part as `abscissa`. A negative one, if true, makes far tails cheap. Singularities close
    to the imaginary axis are sought up to about |Im p| = 3000·`mp.dps`/t, except by the real rules "stehfest"
    and "gaver"; for higher or very faint ones, give their largest |Im p| as `frequency`.

    >>> print(invert_laplace(lambda p: 1 / (p**2 + 1), 100))
    -0.506365641109759
    >>> print(invert_laplace(lambda p: 1 / (p - 1), 50, abscissa=1))
    5.18470552858707e+21
    """
    inversion = _Inversion(F, [method], [degree], [abscissa], [frequency], error)
    times = Points("t", t, positive)
    estimates = [inversion.at([time]) for time in times.arguments]
    return deliver(inversion.work, estimates, times.many, error)


def invert_laplace2(
    F: Callable[[Any, Any], Any],
    t1: Input,
    t2: Input,
    method: str | tuple[str, str] = "auto",
    *,
    degree: int | tuple[int, int] | None = None,
    abscissa: Input | tuple[Input, Input] = 0,
    frequency: Input | tuple[Input, Input] = 0,
    error: bool = False,
) -> Any:
    """f(t1, t2) from F(p1, p2) = ∫∫ exp(−p1·t1 − p2·t2) f dt1 dt2.

    The arguments are those of `invert_laplace`, each as one value for both variables or as a pair.
    Degrees count as in Abate and Whitt's two-variable framework and in the paper, so "stehfest"
    with degree M has 2M nodes, like "gaver". Singularities are not sought here: state any to the
    right of the imaginary axes as `abscissa`, and fast oscillation as `frequency`.

    >>> print(invert_laplace2(lambda p, q: 1 / ((p + 1) * (q + 2)), 1, 1))
    0.0497870683678639
    """
    methods = ["gaver" if name == "stehfest" else name for name in _pair("method", method)]
    degrees, abscissas = _pair("degree", degree), _pair("abscissa", abscissa)
    inversion = _Inversion(F, methods, degrees, abscissas, _pair("frequency", frequency), error)
    return deliver(inversion.work, [inversion.at([positive("t1", t1), positive("t2", t2)])], False, error)


class _Inversion:
    def __init__(
        self,
        F: Callable[..., Any],
        methods: Sequence[str],
        degrees: Sequence[Any],
        abscissas: Sequence[Input],
        frequencies: Sequence[Input],
        error: bool,
    ) -> None:
        if not callable(F):
            raise TypeError(f"F must be a function, not {type(F).__name__}")
        for method in methods:
            if not isinstance(method, str) or method not in ("auto", *RULES):
                raise ValueError(f"method must be one of auto, {', '.join(RULES)}; not {method!r}")
        self.is_auto = "auto" in methods
        if self.is_auto and set(methods) != {"auto"}:
            raise ValueError('method "auto" cannot be paired with a textbook rule')
        has_degree = any(degree is not None for degree in degrees)
        if has_degree and self.is_auto:
            raise ValueError('degree needs a named method, such as method="talbot"; "auto" chooses its own')
        if has_degree and error:
            raise ValueError("error=True cannot go with a fixed degree: one run of a rule has no error estimate")
        self.degrees = [whole_number("degree", degree, least=1) for degree in degrees] if has_degree else None
        self.transform, self.methods = UsersTransform(F), methods
        self.abscissas = tuple(real("abscissa", abscissa).value for abscissa in abscissas)
        self.frequencies = [non_negative("frequency", frequency).value for frequency in frequencies]
        self.work: Work = begin()

    def at(self, arguments: Sequence[Any]) -> Estimate:
        times: Node = tuple(map(self.work.sample, arguments))
        real_nodes_only = any(method in REAL_NODES for method in self.methods)
        with Progress("inverting", self.work.options.progress) as progress:
            sampler = Sampler(self.work, self.transform, progress)
            is_real = scan.is_real(sampler, times, self.abscissas, real_nodes_only)
            if self.degrees:
                value = textbook.at_degrees(sampler, times, self.methods, self.degrees, self.abscissas, is_real)
                return Estimate(value, self.work.mp(ZERO))
            phases = [float(frequency * t) for frequency, t in zip(self.frequencies, times, strict=True)]
            if len(times) == 1 and not (real_nodes_only or phases[0]):
                phases = [scan.hidden_phase(sampler, times[0], self.abscissas[0], is_real)]
            if self.is_auto:
                return invert_unknown(sampler, times, self.abscissas, phases, is_real)
            return textbook.until_settled(sampler, times, self.methods, self.abscissas, phases, is_real)


def _pair(name: str, given: Any) -> Sequence[Any]:
    if not isinstance(given, tuple | list):
        return given, given
    if len(given) != 2:
        raise ValueError(f"{name} must be one value or a pair, not {len(given)} values")
    return given
