"""What `options(proved=True)` refuses."""

import subprocess
import sys

import pytest
from mpmath import mp

import heunmp
from heunmp import DCHE, AffineGBM, HeunEquation, LampertiDiffusion, options

PROCESS = AffineGBM("0.05", "0.3", "-0.02", 1)
EQUATION = HeunEquation.confluent(1, 2, "0.5", "0.25", 3)
ESTIMATES = {
    "inversion": lambda: heunmp.invert_laplace(lambda s: 1 / s, 1),
    "eigenvalue": lambda: heunmp.eigenvalue(lambda q: (EQUATION.basis(0)[0], EQUATION.basis(1)[0]), 1),
    "multipliers": lambda: EQUATION.multipliers(0),
    "closed form": lambda: heunmp.asian_call(1, 0, "0.05", "0.3", 1),
    "limit": lambda: PROCESS.ruin_probability(0),
    "density": lambda: LampertiDiffusion("0.8", 1, 1).density(1, 3),
    "coefficients": lambda: DCHE(1, 2, 3, 4).coefficients("y1", 3),
    "function": lambda: DCHE(1, 2, 1, -2).solve_bvp(1, f=mp.sin),
    "start at zero": lambda: AffineGBM(0, 1, 1, 0).resolvent(1, 1),
}


@pytest.mark.parametrize("call", ESTIMATES.values(), ids=ESTIMATES)
def test_an_estimate_is_never_passed_for_a_proof(call):
    pytest.importorskip("flint")
    with options(proved=True), pytest.raises(NotImplementedError, match="What can be proved"):
        call()


def test_nor_is_one_that_is_read_later():
    pytest.importorskip("flint")
    greeks = heunmp.asian_greeks("call", 1, 0, "0.05", "0.3", 1)
    assert greeks.delta > 0
    with options(proved=True), pytest.raises(NotImplementedError):
        greeks.delta  # noqa: B018


def test_without_the_extra_the_option_names_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "flint", None)
    with pytest.raises(ImportError, match="extra `proofs`"), options(proved=True):
        pass
    with pytest.raises(TypeError, match="proved"), options(proved="yes"):
        pass


def test_estimates_do_not_import_flint():
    script = "import heunmp, sys; heunmp.heunc(1, 1, 2, 3, -1, -3); heunmp.DCHE(1, 2, 3, 4).y1(1); print(*sys.modules)"
    assert (
        "flint" not in subprocess.run([sys.executable, "-c", script], capture_output=True, check=True).stdout.decode()
    )
