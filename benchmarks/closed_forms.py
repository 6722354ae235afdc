"""Laws of some diffusions in closed form, at mpmath's precision. They use nothing of heunmp.

Sources: J. C. Cox, J. E. Ingersoll and S. A. Ross, Econometrica 53 (1985), for the square-root model and its bonds;
M. Broadie and Ö. Kaya, Operations Research 54 (2006), for its integral given the end; P. Carr and J. Sun, Review of
Derivatives Research 10 (2007), for the 3/2 model. The rest follows from the squared Bessel process.
"""

from typing import NamedTuple

from mpmath import mp


class SquareRoot(NamedTuple):
    """dX = (a − b·X) dt + sigma·√X dB. It is reflected at 0 unless `is_absorbed`, for which a < sigma²/2."""

    a: object
    b: object
    sigma: object
    x0: object
    is_absorbed: bool = False

    @property
    def index(self):
        return 2 * self.a / self.sigma**2 - 1

    def weighted_density(self, t, x, w=0, of_reciprocal=0):
        """E[exp(−w·∫X − of_reciprocal·∫1/X); X_t ∈ dx]/dx. Each logarithm is continuous in w."""
        _, b, sigma, x0, is_absorbed = self
        rate, order = mp.sqrt(b**2 + 2 * sigma**2 * w), abs(self.index) if is_absorbed else self.index
        if of_reciprocal:
            order = mp.sqrt(order**2 + 8 * of_reciprocal / sigma**2)
        # rate/(σ² sinh(rate·t/2)) is the factor of the Bessel function, and of half its argument.
        log_factor = mp.log(2 / sigma**2) + (mp.log(rate) - mp.log(-mp.expm1(-rate * t)) if rate else -mp.log(t))
        log_factor -= rate * t / 2
        log_half = log_factor + mp.log(x * x0) / 2
        spread = rate * mp.coth(rate * t / 2) if rate else 2 / t
        exponent = (b * (x0 - x + self.a * t) - (x0 + x) * spread) / sigma**2 + self.index * mp.log(x / x0) / 2
        bessel = mp.hyp0f1(order + 1, mp.exp(2 * log_half)) * mp.rgamma(order + 1)
        return mp.exp(log_factor + exponent + order * log_half) * bessel

    def cdf(self, t, x):
        """Without absorption, a Poisson mixture of gamma laws."""
        scale = self._scale(t)
        mean, total, k = self.x0 * mp.exp(-self.b * t) / scale, 0, 0
        while True:
            term = mp.exp(-mean) * mean**k / mp.factorial(k)
            term *= mp.gammainc(self.index + 1 + k, 0, x / scale, regularized=True)
            total, k = total + term, k + 1
            if term < mp.eps * total:
                return total

    def ruin_probability(self, t):
        return mp.gammainc(-self.index, self.x0 * mp.exp(-self.b * t) / self._scale(t), regularized=True)

    def bond(self, t, w):
        """E exp(−w·Y_t), if X is reflected or a = 0."""
        a, b, sigma, x0, _ = self
        rate = mp.sqrt(b**2 + 2 * sigma**2 * w)
        decayed = mp.exp(-rate * t)
        share = (rate + b + (rate - b) * decayed) / (2 * rate)
        return mp.exp(a / sigma**2 * ((b - rate) * t - 2 * mp.log(share)) - x0 * w * (1 - decayed) / (rate * share))

    def _scale(self, t):
        return self.sigma**2 / 2 * (-mp.expm1(-self.b * t) / self.b if self.b else t)


class PowerOfSquareRoot(NamedTuple):
    """dX = (mu·X + c·X^(2β−1)) dt + sigma·X^β dB, for β ≠ 1. X^(2−2β) is a square-root process.

    c = 0 gives the constant-elasticity model, and β = 3/2 the 3/2 model. A regular boundary at 0 absorbs.
    """

    mu: object
    c: object
    sigma: object
    beta: object
    x0: object

    @property
    def root(self):
        power = 2 - 2 * self.beta
        a = power * self.c + power * (power - 1) * self.sigma**2 / 2
        sigma = abs(power) * self.sigma
        return SquareRoot(a, -power * self.mu, sigma, self.x0**power, is_absorbed=a < sigma**2 / 2)

    def weighted_density(self, t, x, w=0):
        """For w ≠ 0 it needs β = 3/2."""
        power = 2 - 2 * self.beta
        return self.root.weighted_density(t, x**power, of_reciprocal=w) * abs(power) * x ** (power - 1)

    def bond(self, t, w):
        """For β = 3/2."""
        root = self.root
        order = mp.sqrt(root.index**2 + 8 * w / root.sigma**2)
        power, z = (order - root.index) / 2, root.x0 * mp.exp(-root.b * t) / root._scale(t)
        return mp.gammaprod([order + 1 - power], [order + 1]) * z**power * mp.hyp1f1(power, order + 1, -z)


def inverse(transform, y):
    """By the Euler algorithm of Abate and Whitt, ORSA J. Computing 7 (1995); None if it does not settle.

    The damping and the terms grow until two results agree to mp.dps digits.
    """
    digits, before = mp.dps, mp.inf
    for round_ in range(6):
        aliasing, averaged, plain = digits + 4 * (round_ + 1), 2 * digits + 8 * round_, 25 << round_
        with mp.workdps(2 * aliasing + 10):
            damping, total, sums = aliasing * mp.ln10, 0, []
            for k in range(plain + averaged + 1):
                total += (-1) ** k * mp.re(transform(mp.mpc(damping / 2, k * mp.pi) / y)) / (1 if k else 2)
                sums.append(total)
            mean = mp.fsum(mp.binomial(averaged, j) * sums[plain + j] for j in range(averaged + 1)) / 2**averaged
            value = mp.exp(damping / 2) * mean / y
        if abs(value - before) < abs(value) * mp.mpf(10) ** -digits:
            return value
        before = value
    return None
