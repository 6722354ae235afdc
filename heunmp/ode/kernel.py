"""The inner loop: run a linear recurrence with polynomial coefficients on fixed-point integers.

Taylor steps and the series at singular points all come down to

    lead(n) · t[n] = lag₁(n) · t[n−1] + lag₂(n) · t[n−2] + … + lead(n) · push[n].

A polynomial in n is held as its forward differences, so it advances by additions alone. A loop
over lags and parts would spend most of its time in the interpreter; so, as `dataclasses` does,
we write out the loop for each shape of recurrence. Only the shape, a few counts, enters that text.
See docs/methods/ode.md#the-integer-kernel-and-taylor-steps.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, chain, repeat
from typing import Any, NamedTuple

from mpmath.libmp import MPZ

from ..precision import Exact

NOISE_BITS = 10
"""Terms below this many bits end the series. Rounding down can keep a few units alive for ever; this is far above."""

SUM_GUARD_BITS = NOISE_BITS + 8
"""What a sum carries beyond the bits that it owes: the noise, and room for the rounding of 2**8 terms."""

_GMP_PAYS_FROM_BITS = 500  # A rule of thumb: for shorter integers, gmpy2's overhead outweighs its faster products.

Differences = Sequence[int]


class Recurrence(NamedTuple):
    lead: Differences
    lags_re: Sequence[Differences]
    lags_im: Sequence[Differences]


class Terms(NamedTuple):
    """Fixed-point numbers. `im` is empty if they are real."""

    re: list[int]
    im: list[int]

    def sums(self) -> tuple[Exact, Exact]:
        """Σ t[n] and Σ n·t[n]. The second is the sum of the tails, which takes no multiplication."""
        re, im = (list(accumulate(reversed(part))) or [0] for part in self)
        return Exact(int(re.pop()), int(im.pop())), Exact(int(sum(re)), int(sum(im)))


class _Shape(NamedTuple):
    lead: int
    lags_re: tuple[int, ...]
    lags_im: tuple[int, ...]
    is_complex: bool
    is_pushed: bool


def extend(recurrence: Recurrence, seeds: Terms, push: Terms | None, most: int) -> Terms | None:
    """The seeds and the terms after them, until these die out; None if `most` terms are not enough.

    >>> halving = Recurrence(lead=[2], lags_re=[[1]], lags_im=[[]])
    >>> extend(halving, Terms([8000], []), None, most=100).re
    [8000, 4000, 2000, 1000]
    """
    lead = _trimmed(recurrence.lead)
    lags_re = [_trimmed(lag) for lag in recurrence.lags_re]
    lags_im = [_trimmed(lag) for lag in recurrence.lags_im]
    while len(lags_re) > 1 and not (lags_re[-1] or lags_im[-1]):
        del lags_re[-1], lags_im[-1]
    is_complex = any(seeds.im) or any(lags_im) or bool(push and any(push.im))
    shape = _Shape(len(lead), tuple(map(len, lags_re)), tuple(map(len, lags_im)), is_complex, bool(push))

    re, im = list(seeds.re), list(seeds.im or [0] * len(seeds.re)) if is_complex else []
    zeros = [0] * len(lags_re)
    latest = [*(zeros + re)[-len(zeros) :], *((zeros + im)[-len(zeros) :] if is_complex else ())]
    numbers = [*latest, *lead, *chain(*lags_re), *chain(*lags_im)]
    if max(latest).bit_length() > _GMP_PAYS_FROM_BITS:
        numbers = list(map(MPZ, numbers))
    steps: Any = range(most)
    if push:
        steps = zip(steps, chain(push.re, repeat(0)), chain(push.im, repeat(0)), strict=False)
    converged = _loop(shape)(steps, len(push.re) if push else 0, re.append, im.append, *numbers)
    return Terms(re, im) if converged else None


def _trimmed(differences: Differences) -> Differences:
    while differences and not differences[-1]:
        differences = differences[:-1]
    return differences


@lru_cache(maxsize=256)
def _loop(shape: _Shape) -> Callable[..., bool]:
    namespace: dict[str, Any] = {}
    exec(_source(shape), namespace)
    return namespace["loop"]


def _source(shape: _Shape) -> str:
    """The loop for one shape. Term n−j is xj + i·yj, and its coefficient is aj_0 + i·bj_0.

    >>> print(_source(_Shape(2, (2, 1), (0, 0), is_complex=False, is_pushed=False)))
    def loop(steps, least, keep_x, keep_y, x2, x1, c_0, c_1, a1_0, a1_1, a2_0):
        for n in steps:
            x0 = (a1_0*x1 + a2_0*x2) // c_0
            keep_x(x0)
            x2 = x1
            x1 = x0
            if -1024 < x1 < 1024 and -1024 < x2 < 1024 and n >= least: return True
            c_0 += c_1
            a1_0 += a1_1
        return False
    """
    lags = range(1, len(shape.lags_re) + 1)
    parts = "xy" if shape.is_complex else "x"
    polynomials = {"c": shape.lead}
    polynomials |= {f"a{j}": size for j, size in zip(lags, shape.lags_re, strict=True)}
    polynomials |= {f"b{j}": size for j, size in zip(lags, shape.lags_im, strict=True)}

    body = []
    for part, other, sign in (("x", "y", "-"), ("y", "x", "+"))[: len(parts)]:
        products = [f" + a{j}_0*{part}{j}" for j in lags if polynomials[f"a{j}"]]
        products += [f" {sign} b{j}_0*{other}{j}" for j in lags if polynomials[f"b{j}"]]
        body += [f"{part}0 = (0{''.join(products)}) // c_0" + f" + push_{part}" * shape.is_pushed]
    for part in parts:
        body += [f"keep_{part}({part}0)", *(f"{part}{j} = {part}{j - 1}" for j in reversed(lags))]
    noise = 1 << NOISE_BITS
    small = " and ".join(f"-{noise} < {part}{j} < {noise}" for part in parts for j in lags)
    body += [f"if {small} and n >= least: return True"]
    body += [f"{name}_{i} += {name}_{i + 1}" for name, size in polynomials.items() for i in range(size - 1)]

    arguments = [f"{part}{j}" for part in parts for j in reversed(lags)]
    arguments += [f"{name}_{i}" for name, size in polynomials.items() for i in range(size)]
    return "\n".join(
        [
            f"def loop(steps, least, keep_x, keep_y, {', '.join(arguments)}):",
            f"    for n{', push_x, push_y' * shape.is_pushed} in steps:",
            *(f"        {line}" for line in body),
            "    return False",
        ]
    ).replace("(0 + ", "(")
