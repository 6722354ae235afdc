"""Every public function under a flat name, with keyword arguments."""

import inspect
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from difflib import get_close_matches
from typing import Any

from .. import asian, dche, heun, processes
from ..asian.greeks.option import NAMES as GREEKS
from ..heun.solutions import Solution
from ..precision import Input, number
from ..precision.options import current_options
from ..processes.grids import horizon

_COUNTS = ("derivative", "n")
_PROVABLE = (
    "y1",
    "y2",
    "wronskian",
    "dche_green",
    "solve_bvp",
    *(f"heun{form}" for form in "gcdbt"),
    "green",
    "resolvent",
)
WORDS: dict[str, dict[str, Any]] = {
    "kind": {"call": "call", "put": "put"},
    "upper": {"true": True, "false": False, "1": True, "0": False},
}
"""The arguments that are words: what each word stands for."""


@dataclass(frozen=True)
class Function:
    """A function, or a method of an object that one of the `builders` makes from further arguments.

    `point` is the argument that takes a sequence; None if the result is itself a list.
    """

    name: str
    target: Callable[..., Any]
    point: str | None
    builders: tuple[Callable[..., Any], ...] = ()
    derivative: int = 0
    attribute: str | None = None
    """The one that is read from the result, if that is an object."""

    def check_provable(self) -> None:
        """Refuse a proof that is not on offer, before a table is begun."""
        if current_options().proved and self.name.rstrip("'") not in _PROVABLE:
            raise NotImplementedError(f"{self.name} cannot be proved. These can: {', '.join(_PROVABLE)}")

    def signature(self, given: Collection[str] = ()) -> dict[str, Any]:
        """The arguments and their defaults, for the builder that best suits the names given."""
        merged = {**_parameters(self._builder(given)), **_parameters(self.target)}
        return {name: default for name, default in merged.items() if not (self.derivative and name == "derivative")}

    def required(self, given: Collection[str] = ()) -> list[str]:
        return [name for name, default in self.signature(given).items() if default is inspect.Parameter.empty]

    @property
    def all_names(self) -> list[str]:
        return list(
            dict.fromkeys([*(name for builder in self.builders for name in _parameters(builder)), *self.signature()])
        )

    def usage(self) -> str:
        required = self.required()
        return " ".join(name if name in required else f"[{name}]" for name in self.signature())

    def check_names(self, given: Collection[str]) -> None:
        known = self.signature(given)
        for name in given:
            if name in self.all_names and name not in known:
                raise ValueError(f"{self.name} takes either mu, sigma and kappa, or nu and sign; not a mixture")
            if name not in known:
                raise ValueError(
                    f"{self.name} has no argument {name!r}.{suggestion(name, known)} It takes: {self.usage()}"
                )
        if missing := [name for name in self.required(given) if name not in given]:
            raise ValueError(f"{self.name} also needs {', '.join(missing)}. It takes: {self.usage()}")

    def __call__(self, arguments: Mapping[str, Any], **keywords: Any) -> Any:
        self.check_names(arguments)
        values = {name: _typed(name, value) for name, value in arguments.items()}
        if self.derivative:
            values["derivative"] = self.derivative
        if not (builder := self._builder(arguments)):
            result = self.target(**values, **keywords)
            return getattr(result, self.attribute) if self.attribute else result
        subject = builder(**{name: values.pop(name) for name in _parameters(builder) if name in values})
        return self.target(subject, **values, **keywords)

    def _builder(self, given: Collection[str]) -> Callable[..., Any] | None:
        return max(self.builders, key=lambda builder: len(set(_parameters(builder)) & set(given)), default=None)


def lookup(name: str) -> Function:
    """The function of that name. Each ' at the end of the name takes a derivative."""
    base = name.rstrip("'").lower()
    if base not in FUNCTIONS:
        raise ValueError(f"there is no function {name!r}.{suggestion(base, FUNCTIONS)} `heunmp eval --help` lists them")
    function, order = FUNCTIONS[base], len(name) - len(base)
    if order and "derivative" not in function.signature():
        raise ValueError(f"{base} has no derivative here")
    return replace(function, name=name.lower(), derivative=order)


def suggestion(name: str, known: Iterable[str]) -> str:
    close = get_close_matches(name.lower(), list(known), n=1, cutoff=0.5)
    return f" Did you mean {close[0]}?" if close else ""


def is_forever(name: str, given: object) -> bool:
    """Whether this is t = ∞, the one argument that may be infinite."""
    try:
        return name == "t" and str(horizon(name, given)) == "inf"
    except (ValueError, TypeError):
        return False


def checked_word(name: str, given: object) -> str:
    """A word argument, checked and in our own spelling."""
    spelled = str(given).strip().lower()
    if spelled not in WORDS[name]:
        raise ValueError(f"{name} must be {' or '.join(list(WORDS[name])[:2])}, not {str(given)[:30]!r}")
    return spelled


def _parameters(function: Callable[..., Any] | None) -> dict[str, Any]:
    parameters = inspect.signature(function).parameters if function else {}
    return {name: p.default for name, p in parameters.items() if name not in ("self", "error")}


def _typed(name: str, value: Input) -> Any:
    if name == "theta" and str(value).lower() == "none":
        return None
    if name in WORDS:
        return WORDS[name][checked_word(name, value)]
    if name not in _COUNTS:
        return value
    exact = number(name, value).value
    if not exact.is_integer:
        raise ValueError(f"{name} must be an integer, not {value!r}")
    return exact.re


def _methods(builders: tuple[Any, ...], prefix: str = "", **points: str | None) -> list[Function]:
    return [Function(prefix + name, getattr(builders[0], name), point, builders) for name, point in points.items()]


_EQUATION = (dche.DCHE,)
_PROCESS = (processes.AffineGBM, processes.AffineGBM.standard)
_ALL = [
    *_methods(_EQUATION, y1="x", y2="x", wronskian="x", solve_bvp="x", coefficients=None),
    *_methods(_EQUATION, "dche_", green="x"),
    *(Function(f"heun{form}", getattr(heun, f"heun{form}"), "z") for form in "gcdbt"),
    *(Function(f"heun{form}_from_maple", getattr(heun, f"heun{form}_from_maple"), None) for form in "gcbt"),
    Function("heund_from_maple", Solution.__call__, "z", (heun.heund_from_maple,)),
    *_methods(_PROCESS, joint_density="x", green="x", joint_laplace="t", resolvent="s", density="x"),
    *_methods(_PROCESS, cdf="x", quantile="p", mean="t", ruin_probability="t"),
    *_methods(_PROCESS, integral_mean="t", integral_pdf="y", integral_cdf="y", integral_sf="y"),
    *_methods(_PROCESS, integral_quantile="p", integral_tail_mean="p"),
    *_methods(
        (processes.LampertiDiffusion,),
        "lamperti_",
        density="z",
        cdf="z",
        quantile="p",
        green="z",
        speed_density="z",
        scale_density="z",
        noise_free_path="t",
        joint_density="x",
        joint_laplace="t",
        integral_pdf="y",
        integral_cdf="y",
        integral_sf="y",
    ),
    Function("hartman_watson", processes.hartman_watson, "t"),
    *(
        Function(f"{contract}_{kind}", getattr(asian, f"{contract}_{kind}"), point)
        for contract, point in {"european": "strike", "average_strike": "spot", "asian": "strike"}.items()
        for kind in WORDS["kind"]
    ),
    Function("asian_greeks", asian.asian_greeks, None),
    *(Function(f"asian_{name}", asian.asian_greeks, "strike", attribute=name) for name in GREEKS),
    Function("asian_implied_volatility", asian.asian_implied_volatility, "price"),
]
FUNCTIONS = {function.name: function for function in _ALL}
