"""Look at a user's transform before inverting it: is f real, and does it oscillate?"""

import math

from ..inversion.sampling import Node, Sampler
from ..precision import Exact, I

_OCTAVES = 11
_ORDER = 16
_ROUGH = 1e-6
_SCAN_BITS = 64


def is_real(sampler: Sampler, times: Node, abscissas: Node, real_nodes_only: bool) -> bool:
    """Whether F is real on the real axis, tried at three unremarkable nodes, and mirrors about it."""
    offsets = [Exact(187, 0, 8), Exact(331, 0, 8), Exact(77, 0, 16) if real_nodes_only else Exact(211, 97, 8)]
    nodes = [
        tuple(p + (offset + j) / t for j, (p, t) in enumerate(zip(abscissas, times, strict=True))) for offset in offsets
    ]
    mirrored = [tuple(p.conjugate() for p in node) for node in nodes]
    with sampler.work.at(2 * sampler.work.target + 64) as work:
        values = [row[0].to_mp(work.ctx) for row in sampler([*nodes, mirrored[-1]], [None], work.bits)]
        pairs = zip(values[:3], [*values[:2], values[3]], strict=True)
        return all(abs(u - v.conjugate()) <= work.ctx.ldexp(abs(u), 16 - work.bits) for u, v in pairs)


def hidden_phase(sampler: Sampler, t: Exact, abscissa: Exact, real: bool) -> float:
    """t times the height of singularities near the imaginary axis that a short series would miss, or 0.

    Away from singularities and zeros, log|F| is smooth on every octave of a vertical line. If it
    is rough on the highest one too, the roughness does not end, and it is enough to meet the first.
    """
    lowest = sampler.work.target / 2
    cosines = [math.cos(math.pi * j / _ORDER) for j in range(_ORDER + 1)]
    octaves = [(n, sign) for n in range(_OCTAVES) for sign in ((1,) if real else (1, -1))]
    heights = [Exact.of(sign * lowest * 2**n * (1.5 + 0.55 * cosine)) for n, sign in octaves for cosine in cosines]
    rows = sampler([(abscissa + (I * height + 4) / t,) for height in heights], [None], _SCAN_BITS)
    logs = [row[0].log2() for row in rows]
    rough = [n for i, (n, _) in enumerate(octaves) if _is_rough(logs[i * len(cosines) : (i + 1) * len(cosines)])]
    if not rough:
        return 0.0
    return lowest * 2 ** (rough[0 if rough[-1] == _OCTAVES - 1 else -1] + 1)


def _is_rough(values: list[float]) -> bool:
    """Whether the last two Chebyshev coefficients of these samples are large."""
    if -math.inf in values:
        return False
    halved = [value / 2 if j in (0, _ORDER) else value for j, value in enumerate(values)]
    tail = (
        math.fsum(v * math.cos(math.pi * j * k / _ORDER) for j, v in enumerate(halved)) for k in (_ORDER - 1, _ORDER)
    )
    return max(map(abs, tail)) > _ROUGH + 1e-9 * (max(values) - min(values))
