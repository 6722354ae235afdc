"""The Lamperti diffusion as a doubly-confluent equation."""

from typing import Any

from ...dche.recursions import Parameters


def lamperti_parameters(mu: Any, sigma: Any, s: Any) -> Parameters:
    """The equation (generator − s) y = 0, times 2z/sigma²."""
    scale = 2 / (sigma * sigma)
    return Parameters(scale * s, 0 * mu, scale * mu, scale, 0 * mu)
