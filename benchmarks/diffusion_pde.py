"""The solver of `pde.py` for any drift and variance, from X(0) = 1. Paths that reach 0 stay there."""

import math

import numpy as np
from pde import RESOLUTIONS, ROUNDING, Grid

E_FOLDS_PER_DEVIATION = 1.3  # Of the far end. The survey's models pass it with a chance below the solver's rounding.


class GeneralGrid(Grid):
    def __init__(self, drift, variance, is_absorbed, t, resolution):
        self.t, self.resolution = t, resolution
        even_below, far = 0.25 if is_absorbed else 0.02, math.exp(E_FOLDS_PER_DEVIATION * resolution.deviations)
        with np.errstate(divide="ignore"):  # The drift at 0 is not used.
            self.discretize(drift, variance, even_below, far, stops_at_zero=True)


def estimate(drift, variance, is_absorbed, method, t, argument):
    """That method of `Diffusion` at (t, argument), and its error by two resolutions; None if a series is too long."""
    values = []
    for resolution in RESOLUTIONS[1:3] if method != "joint_laplace" else RESOLUTIONS[2:4]:
        grid = GeneralGrid(drift, variance, is_absorbed, t, resolution)
        if method == "joint_laplace":
            values.append(float(grid.solve(1, argument * grid.x)[0].real))
        elif found := grid.quantities(argument):
            values.append(found[method.removeprefix("integral_")])
        else:
            return None
    return values[1], abs(values[1] - values[0]) + 10 * ROUNDING
