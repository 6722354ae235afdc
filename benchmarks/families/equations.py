"""The doubly-confluent equation and the five Heun functions."""

from fractions import Fraction

from cases import by_name, signed, spread, text
from mpmath import mp

import heunmp
from heunmp.tables.catalogue import lookup


def equation(draw, complex_share=0.4):
    return {
        "a": signed(draw, 1e-6, 1e4, complex_share, 0.15),
        "b": signed(draw, 1e-6, 1e4, complex_share, 0.3),
        "c": signed(draw, 0.1, 50, complex_share / 2),
        "d": signed(draw, 1e-6, 1e2),
        "x": text(spread(draw, 1e-6, 1e6)),
    }


def solution_name(draw):
    return draw.choice(["y1", "y2", "y1'", "y2'"])


def solutions(draw):
    arguments = equation(draw)
    return solution_name(draw), arguments | draw.choice([{}] * 8 + [{"a": "0"}, {"d": "0"}])


def solutions_in_the_plane(draw):
    arguments = equation(draw) | {"d": signed(draw, 1e-6, 1e2, 0.5), "x": signed(draw, 1e-6, 1e6, 0.7)}
    return solution_name(draw), arguments | {"nu": draw.choice(["0", signed(draw, 1e-2, 1e2, 0.4)])}


def next_to_a_zero(draw):
    """A point within a relative 1e-10 to 1e-40 of a zero, found where a < 0 makes y1 oscillate."""
    arguments = {
        "a": text(-spread(draw, 0.5, 100)),
        "b": signed(draw, 0.1, 20),
        "c": signed(draw, 0.1, 5),
        "d": signed(draw, 0.1, 5),
    }
    y1 = heunmp.DCHE(**arguments).y1
    grid = [Fraction(j * j, 16) for j in range(4, 200)]
    values = y1(grid)
    j = next(j for j in range(len(grid) - 1) if values[j] * values[j + 1] < 0)
    with mp.workdps(50):
        ends = [mp.mpf(x.numerator) / x.denominator for x in grid[j : j + 2]]
        root = mp.findroot(lambda x: y1(x) / values[j], ends, solver="anderson", verify=False)
        return "y1", arguments | {"x": mp.nstr(root, draw.randint(10, 40))}


def special_exponents(draw):
    """Series that terminate or very nearly do, and whole or half-whole λ."""
    arguments, c, n = equation(draw, 0), Fraction(draw.randint(-200, 200), 10), draw.randint(0, 30)
    b = draw.choice(
        [n * (n - 1 + c), (n + 1) * (n + 2 - c), (n * n - (c - 1) ** 2) / 4, (n * n - 4 * (c - 1) ** 2) / 16]
    )
    b += draw.choice([0, 0, Fraction(1, 10 ** draw.randint(10, 60))])
    return solution_name(draw), arguments | {"b": str(b), "c": str(c)} | draw.choice([{}, {"a": "0"}, {"d": "0"}])


def green_and_boundary(draw):
    arguments = equation(draw)
    if draw.random() < 0.5:
        return "dche_green", arguments | {"x0": text(spread(draw, 1e-6, 1e6))}
    a = arguments["a"] if "j" in arguments["a"] else arguments["a"].lstrip("-")
    theta = signed(draw, 0.1, 10) if arguments["d"].startswith("-") else "none"
    return draw.choice(["solve_bvp", "solve_bvp'"]), arguments | {"a": a, "theta": theta, "f": signed(draw, 0.1, 10)}


def heun_family(draw):
    form = draw.choice("gcdbt")
    names = ["alpha", "beta", "gamma", "delta"] if form == "g" else ["alpha", "gamma", "delta", "epsilon"]
    arguments = {name: signed(draw, 0.01, 30, 0.3) for name in names} | {"q": signed(draw, 0.01, 1e4, 0.3)}
    near = [0, 1]
    if form == "g":
        offset = complex(signed(draw, 1e-8, 100, 0.5))
        arguments["a"] = f"{1 + offset.real:.12f}{offset.imag:+.4g}j"
        near.append(complex(arguments["a"]))
    z = draw.choice(near) + complex(signed(draw, 1e-8, 1e4 if form in "gcd" else 1e2, 0.6))
    return f"heun{form}" + draw.choice(["", "'"]), arguments | {"z": f"{z.real:.14g}{z.imag:+.14g}j"}


def by_odefun(name, arguments):
    with heunmp.options(integrator="odefun", max_seconds=6):
        return lookup(name)(arguments)


FAMILIES = {
    "solutions": by_name(solutions, 2000, second_opinion=by_odefun, every=50),
    "plane": by_name(solutions_in_the_plane, 600, second_opinion=by_odefun, every=50),
    "zeros": by_name(next_to_a_zero, 60),
    "special": by_name(special_exponents, 500),
    "green": by_name(green_and_boundary, 600, second_opinion=by_odefun, every=50),
    "heun": by_name(heun_family, 1000, second_opinion=by_odefun, every=40),
}
