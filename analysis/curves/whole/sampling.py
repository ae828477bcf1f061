"""Weighted draws from a density, by adaptive importance sampling on a fixed lattice.

Nothing is random and nothing is accepted or rejected, so the draws are a continuous function of the density: the same
data gives the same answer, and nearly the same data nearly the same.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.special import gammaincinv, ndtri

from analysis.kernel.families import Floats

FREEDOM = 6
"""Of the Student's t that proposes. Its tails must outlast the density's."""
PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23)


def lattice(size: int, axis: int) -> Floats:
    """Evenly spread over (0, 1), and independent of the other axes."""
    return np.asarray((0.5 + np.arange(1, size + 1) * math.sqrt(PRIMES[axis])) % 1)


@cache
def _standard(size: int, dimensions: int) -> tuple[Floats, Floats]:
    """Points of the standard Student's t, a column each, and their log densities."""
    half = ndtri(np.array([lattice(size // 2, axis + 1) for axis in range(dimensions)]))
    half /= np.sqrt(gammaincinv(FREEDOM / 2, lattice(size // 2, 0)) * 2 / FREEDOM)
    points, power = np.concatenate([half, -half], axis=1), (FREEDOM + dimensions) / 2
    constant = math.lgamma(power) - math.lgamma(FREEDOM / 2) - dimensions / 2 * math.log(FREEDOM * math.pi)
    return points, constant - power * np.log1p((points**2).sum(0) / FREEDOM)


def propose(centre: Floats, root: Floats, size: int) -> tuple[Floats, Floats]:
    """Points, and the log of the volume that each stands for."""
    points, density = _standard(size, len(centre))
    return centre[:, None] + root @ points, np.log(np.diag(root)).sum() - density - math.log(len(density))


def adapt(
    log_density: Callable[[Floats], Floats], centre: Floats, root: Floats, *, size: int, rounds: int
) -> tuple[Floats, Floats]:
    """Moves a proposal, given by its centre and the Cholesky root of its scale, onto the density."""
    for _ in range(rounds):
        points, volume = propose(centre, root, size)
        weights = _tempered(log_density(points) + volume, 8 * len(centre))
        centre = points @ weights
        off = points - centre[:, None]
        root = np.asarray(np.linalg.cholesky((off * weights) @ off.T + 0.01 * root @ root.T))
    return centre, root


def effective_size(weights: Floats) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


def _tempered(log_weights: Floats, least: float) -> Floats:
    """The weights to the highest power, up to 1, that leaves `least` effective points."""
    log_weights = np.fmax(log_weights - np.fmax.reduce(log_weights), -1e12)
    power, size = 1.0, effective_size(np.exp(log_weights))
    while size < least and power > 1e-12:
        last, power = size, power / 2
        size = effective_size(np.exp(power * log_weights))
        if size >= least:
            power *= 2 ** ((size - least) / (size - last))
    weights = np.exp(power * log_weights)
    return np.asarray(weights / weights.sum())
