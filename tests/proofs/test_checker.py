"""The checker against Arb's own functions, with proposals so poor that each bound is tight enough to fail."""

import ast
import cmath
import random
from pathlib import Path as File

import pytest
from flint import acb, acb_poly, arb

from heunmp.precision import Exact, I
from heunmp.proofs import INFINITY, NOUGHT, UNIT, Equation, Integral, Point, Scalar, Solution, Undecided, checker
from heunmp.proofs.checker import zeros
from heunmp.proofs.checker.asymptotic import phase
from heunmp.proofs.checker.cuts import Cut, crossed
from heunmp.proofs.checker.local import taylor_series
from heunmp.proofs.checker.paths import Path
from heunmp.proofs.checker.scalars import precision
from heunmp.proofs.checker.solution import nearest, recessive
from heunmp.proofs.checker.steps import Patch, Step

BITS = 200
CASES = 400
ORIGIN = Point(NOUGHT, (1, 0, 0))


@pytest.fixture(autouse=True)
def _precision():
    with precision(BITS):
        yield


def near(z):
    """A short number that is no integer."""
    return Scalar(Exact(2 * round(32 * z.real) + 1, round(64 * z.imag), 64))


def some(draw, size):
    return near(complex(draw.uniform(-size, size), draw.choice([0, draw.uniform(-size, size)])))


def equation(*polynomials, points=()):
    return Equation([[NOUGHT + c for c in p] for p in polynomials], points)


def kummer(a, c):
    return equation([0, 1], [c, -1], [-a], points=[ORIGIN])


class Tally:
    """Asserts that each ball holds its truth, and notes how close the error comes to the radius."""

    def __init__(self):
        self.shares = []

    def check(self, balls, truths):
        for ball, truth in zip(balls, truths, strict=True):
            assert truth.rel_accuracy_bits() > 60
            assert ball.overlaps(truth)
            if ball.rad() > 1e6 * truth.rad():
                self.shares.append(float(abs(ball.mid() - truth) / ball.rad()))

    def is_telling(self, share):
        """Whether many cases were decided, and a bound that were smaller by this factor would have failed."""
        return len(self.shares) > CASES / 4 and max(self.shares) > share


def test_a_step_with_wrong_or_missing_terms():
    tally = Tally()
    for seed in range(CASES):
        draw = random.Random(seed)
        a, c, start = some(draw, draw.choice([0.2, 5])), some(draw, 5), 1 + some(draw, 0.7) * 4
        end = start * (1 + some(draw, draw.choice([0.05, 0.4])))
        solved = kummer(a, c)

        def truth(x, a=a.ball, c=c.ball):
            return [x.hypgeom_1f1(a, c), x.hypgeom_1f1(a + 1, c + 1) * a / c]

        series = taylor_series(solved.polynomials, start, *map(Scalar, truth(start.ball)))
        terms = [
            (term * (end - start) ** n).ball for n, (term, _) in enumerate(series.coefficients(draw.randint(2, 14)))
        ]
        if len(terms) > 2 and seed % 2:
            terms[draw.randrange(2, len(terms))] *= draw.choice([0, -1, 1.001])
        try:
            patch = Patch(Step(solved.balls, start, end), acb_poly(terms), BITS, Integral.PLAIN)
        except Undecided:
            continue
        x = draw.choice([end, (start + 2 * end) / 3])
        before, after = (each.ball.hypgeom_1f1(a.ball - 1, c.ball - 1) for each in (start, x))
        tally.check(patch.at(x), [*truth(x.ball), (after - before) * (c.ball - 1) / (a.ball - 1)])
    assert tally.is_telling(0.1)


def test_an_error_that_grows_as_fast_as_the_bound_allows():
    """y″ = 8y′, from the proposal t. The residual is 8, and the error of the slope is exp(8) − 1."""
    patch = Patch(Step(equation([1], [-8], [0]).balls, NOUGHT, UNIT), acb_poly([0, 1]), BITS)
    assert patch.at(UNIT)[1].contains(arb(8).exp())
    # y″ = 64y, from the proposal 1.
    patch = Patch(Step(equation([1], [0], [-64]).balls, NOUGHT, UNIT), acb_poly([1]), BITS)
    assert patch.at(UNIT)[1].contains(8 * arb(8).sinh())


def test_a_step_over_a_singular_point_and_a_point_beside_a_step_are_refused():
    balls = kummer(UNIT, UNIT).balls
    with pytest.raises(Undecided):
        Step(balls, -UNIT, UNIT / 8)
    patch = Patch(Step(balls, UNIT, UNIT * 5 / 4), acb_poly([1]), BITS)
    for x in (2 * UNIT, UNIT / 2, UNIT + I / 8):
        with pytest.raises(Undecided):
            patch.at(x)


def partial_states(solution, x, terms, bearing=None):
    try:
        series = solution.partial_sum(x, bearing)
        series.extend(terms)
        return series.state()
    except Undecided:
        return None


def test_a_convergent_series_with_too_few_terms():
    tally = Tally()
    for seed in range(CASES):
        draw = random.Random(seed)
        a, b, c, x = some(draw, 3), some(draw, 3), some(draw, draw.choice([3, 20])), some(draw, 0.8)
        gauss = equation([0, 1, -1], [c, -(a + b + 1)], [-a * b], points=[ORIGIN, Point(UNIT, (1, 0, 0))])
        if state := partial_states(Solution(gauss, gauss.pair(ORIGIN)[0]), x, draw.randint(1, 30)):
            a, b, c, x = a.ball, b.ball, c.ball, x.ball
            tally.check(state, [x.hypgeom_2f1(a, b, c), x.hypgeom_2f1(a + 1, b + 1, c + 1) * a * b / c])
    assert tally.is_telling(0.3)


def test_a_logarithmic_series_with_too_few_terms():
    """Bessel's K_n, less the multiple of I_n that removes its plain term in xⁿ (DLMF 10.31.1)."""
    tally = Tally()
    for seed in range(CASES):
        draw = random.Random(seed)
        n, x = draw.randint(0, 4), some(draw, 3)
        bessel = equation([0, 0, 1], [0, 1], [-n * n, 0, -1], points=[Point(NOUGHT, (2, 0, 0))])
        home = nearest(bessel.pair(bessel.points[0]), Scalar(-n), 1)
        if state := partial_states(Solution(bessel, home), x, draw.randint(2, 14)):
            share = (-1) ** n * (arb(2).log() + (arb(1).digamma() + arb(n + 1).digamma()) / 2)
            scale, x = 2 ** arb(1 - n) / arb(n).gamma() if n else -1, x.ball
            value = x.bessel_k(n) - share * x.bessel_i(n)
            slope = -x.bessel_k(n + 1) - share * x.bessel_i(n + 1) + n * value / x
            tally.check(state, [scale * value, scale * slope])
    assert tally.is_telling(0.05)


def tricomi(draw):
    a, c = (some(draw, draw.choice([0.5, 4])) for _ in range(2))

    def truth(x, a=a.ball, c=c.ball):
        return [x.hypgeom_u(a, c), -a * x.hypgeom_u(a + 1, c + 1)]

    return kummer(a, c), truth, 60, cmath.pi


def airy(draw):
    """The rank is 3, in the root of x."""

    def truth(x):
        return [each * 2 * arb.pi().sqrt() for each in x.airy()[:2]]

    return equation([1], [0], [0, -1]), truth, 9, 2.3


def tricomi_at_zero(draw):
    """U(a, c, 1/x²), of rank 2 at a finite point."""
    a, c = some(draw, 2), some(draw, 2)

    def truth(x, a=a.ball, c=c.ball):
        return [(x**-2).hypgeom_u(a, c), 2 * a * (x**-2).hypgeom_u(a + 1, c + 1) / x**3]

    return equation([0, 0, 0, 0, 1], [0, 2, 0, 3 - 2 * c], [-4 * a], points=[Point(NOUGHT, (4, 0, 0))]), truth, -7, 1.5


@pytest.mark.parametrize("example", [tricomi, airy, tricomi_at_zero])
def test_an_asymptotic_series_that_starts_too_near_or_has_too_few_terms(example):
    tally = Tally()
    for seed in range(CASES):
        draw = random.Random(seed)
        solved, truth, size, widest = example(draw)
        x = near(cmath.rect(draw.uniform(0.5, abs(size)), draw.uniform(-widest, widest)))
        x, point = (x, INFINITY) if size > 0 else (1 / x, solved.points[0])
        solution = Solution(solved, recessive(solved.pair(point), UNIT))
        bearing = (phase(solution.home, solution.lift(x), solution.sector) * draw.uniform(-0.1, 0.7)).mid()
        if state := partial_states(solution, x, draw.randint(0, 12), bearing):
            tally.check(state, truth(x.ball))
    assert tally.is_telling(0.3)


def test_an_asymptotic_series_outside_its_sector_is_refused():
    solved = airy(None)[0]
    solution = Solution(solved, recessive(solved.pair(INFINITY), UNIT))
    for bearing in range(-30, 31):
        assert partial_states(solution, Scalar(-100), 10, arb(bearing) / 10) is None


def test_an_integral_with_a_poor_primitive():
    """∫ₓ^∞ U(a, c, t) dt = U(a − 1, c − 1, x)/(a − 1), and the same to a point farther out."""
    tally = Tally()
    for seed in range(CASES // 2):
        draw = random.Random(seed)
        a, c, x = near(draw.uniform(1.1, 4) + 0j), some(draw, 2), Scalar(draw.randint(20, 99))
        solved = kummer(a, c)
        solution = Solution(solved, recessive(solved.pair(INFINITY), UNIT))
        series = solution.partial_sum(x, arb(0))
        series.extend(draw.randint(0, 5))
        series.primitive = acb_poly([term / (a.ball - 1 + n) for n, term in enumerate(series.terms[: seed % 5])])
        here, there = (each.ball.hypgeom_u(a.ball - 1, c.ball - 1) / (a.ball - 1) for each in (x, 2 * x))
        tally.check([series.integral(), series.integral(solution.lift(2 * x))], [here, here - there])
    assert tally.is_telling(0.3)


def test_a_path_that_ends_on_another_sheet_is_refused():
    solved = kummer(UNIT, UNIT / 2)
    solution = Solution(solved, solved.pair(ORIGIN)[1])
    series = solution.partial_sum(UNIT / 2, None)
    series.extend(20)

    def along(*corners):
        path = Path.start(solution, series)
        for corner in corners:
            path = path.moved(near(corner), path.coordinates)
        return path.state()

    along(1j, -1)
    along(1j, -1 - 1j, -2 + 1j)
    for corners in ([1j, -1, -1 - 1j], [-1j, -1], [1j, -1, -1j, 1]):
        with pytest.raises(Undecided, match="cuts"):
            along(*corners)


def test_a_commutator_is_no_null_path():
    """It winds round neither point, yet no homotopy undoes it."""
    cuts, word, here = [Cut(UNIT, UNIT), Cut(-UNIT, -UNIT)], (), NOUGHT
    right, left = [1 - 1j, 2, 1 + 1j], [-1 + 1j, -2, -1 - 1j]
    for corner in [*right, 0, *left, 0, *right[::-1], 0, *left[::-1], 0]:
        word, here = crossed(word, cuts, here, near(corner + 0j)), near(corner + 0j)
    assert len(word) == 4


def test_roots_from_poor_approximations():
    cubic = [Scalar(c) for c in (-2, 0, 0, 1)]
    close = [Exact.of(1.25), Exact.of(-0.63, 1.1), Exact.of(-0.63, -1.1)]
    real, upper, _ = zeros.roots(cubic, close)
    assert not real.imag
    assert real.ball.contains(arb(2).root(3))
    assert upper.ball.contains(arb(2).root(3) * (acb(2) / 3).exp_pi_i())
    for wrong in (close[:2], [close[0], Exact.of(1.26), close[1]]):
        with pytest.raises(Undecided):
            zeros.roots(cubic, wrong)


@pytest.mark.parametrize("file", sorted(File(checker.__file__).parent.glob("*.py")), ids=lambda file: file.name)
def test_the_checker_holds_no_float_and_imports_no_engine(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        assert not (isinstance(node, ast.Constant) and isinstance(node.value, float | complex))
        assert not (isinstance(node, ast.Name) and node.id in ("float", "complex", "cmath"))
        assert not (isinstance(node, ast.Attribute) and node.attr in ("log2", "polar"))
        if isinstance(node, ast.ImportFrom) and node.level > 1:
            assert node.module.startswith("precision")
