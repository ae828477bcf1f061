"""Weighted draws from a density, by adaptive importance sampling on a fixed lattice.

A mixture of Student's t proposes. It is first led onto the density by tempering, however narrow that is, and then
refitted to all draws so far, which are weighted as if they had come from all proposals together (Cornuet and others
2012, adaptive multiple importance sampling). Nothing is random and nothing is accepted or rejected: the same data gives
the same answer, and nearly the same data nearly the same.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.special import gammaincinv, ndtri

from analysis.kernel.families import Floats

FREEDOM = 6
"""Of the Student's t that proposes. Its tails must outlast the density's."""
PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 23)
POINTS_PER_AXIS = 6
"""A part of the mixture is fitted to this many effective points for each dimension, and to at least seven times it."""
MOST_ROUNDS = 40
OFF_TIES = 1 - 1e-9
"""Equal shares add up to round numbers, where the last digit would decide, and with it the processor and the unit."""

LogDensity = Callable[[Floats], Floats]


def lattice(size: int, axis: int) -> Floats:
    """Evenly spread over (0, 1), and independent of the other axes."""
    return np.asarray((0.5 + np.arange(1, size + 1) * math.sqrt(PRIMES[axis])) % 1)


def effective_size(weights: Floats) -> float:
    return float(weights.sum() ** 2 / (weights @ weights))


@dataclass(frozen=True)
class Mixture:
    """For each part: its share, its centre, and the Cholesky root of its scale."""

    shares: Floats
    centres: Floats
    roots: Floats

    def draw(self, size: int, start: int = 0) -> tuple[Floats, Floats]:
        """About `size` points, a column each, from the lattice's `start` on; and how many each part gave."""
        counts = 2 * np.ceil(self.shares * size / 2 * OFF_TIES).astype(int)
        standard = _standard(1 << int(start + counts.max()).bit_length(), self.centres.shape[1])[:, start:]
        parts = zip(self.centres, self.roots, counts, strict=True)
        points = [c[:, None] + root @ np.roll(standard[:, :n], k, axis=0) for k, (c, root, n) in enumerate(parts)]
        return np.concatenate(points, axis=1), counts.astype(float)

    def densities(self, points: Floats) -> Floats:
        """Of each part, a row each. Student's tails fall slowly enough to need no logarithms."""
        inverse, heights = self._whitening
        off = inverse @ points - (inverse @ self.centres[:, :, None])
        base = FREEDOM / (FREEDOM + np.einsum("kdn,kdn->kn", off, off))
        return np.asarray(heights[:, None] * np.exp((FREEDOM + len(points)) / 2 * np.log(base)))

    def fitted(self, points: Floats, weights: Floats) -> "Mixture":
        """Each part to its own row of weights. Where those rest on few points, it keeps some of its old scale.

        Its spread is taken about its old centre, so that a part that is climbing a ridge stretches along it.
        """
        centres, roots = [], []
        for own, centre, root in zip(weights / weights.sum(1, keepdims=True), self.centres, self.roots, strict=True):
            off, kept = points - centre[:, None], 1 / (1 + effective_size(own) / 2)
            centres.append(points @ own)
            roots.append(np.linalg.cholesky((1 - kept) * (off * own) @ off.T + kept * root @ root.T))
        return Mixture(self.shares, np.array(centres), np.array(roots))

    @cached_property
    def _whitening(self) -> tuple[Floats, Floats]:
        axes = self.centres.shape[1]
        height = math.gamma((FREEDOM + axes) / 2) / math.gamma(FREEDOM / 2) / (FREEDOM * math.pi) ** (axes / 2)
        return np.asarray(np.linalg.inv(self.roots)), height / np.diagonal(self.roots, axis1=1, axis2=2).prod(1)


def located(log_density: LogDensity, mixture: Mixture, size: int) -> tuple[Mixture, float]:
    """The mixture moved onto the density, each part by itself; and a first estimate of the log of its integral."""
    arrived, highest = 0, -math.inf
    for _ in range(MOST_ROUNDS):
        points, counts = mixture.draw(size)
        parts = mixture.densities(points) * counts[:, None]
        log_weights = np.fmax(log_density(points) - np.log(parts.sum(0)), -1e300)
        weights, power = _tempered(log_weights, parts / parts.sum(0), len(points))
        mixture = mixture.fitted(points, weights)
        log_integral = float(np.logaddexp.reduce(log_weights))
        arrived += power > 0.3 and log_integral < highest + 1
        highest = max(highest, log_integral)
        if arrived == 2:
            break
    return mixture, log_integral


class Draws:
    """All points that were drawn for one density so far."""

    def __init__(self, mixture: Mixture) -> None:
        self._mixture = mixture
        self._used: list[tuple[Mixture, Floats]] = []
        self._points = np.empty((mixture.centres.shape[1], 0))
        self._crowding = np.empty(0)

    @property
    def log_volumes(self) -> Floats:
        """Of the space that each point stands for."""
        return -np.log(self._crowding)

    def more(self, size: int) -> Floats:
        """The new points."""
        points, counts = self._mixture.draw(size, start=sum(int(counts.max()) for _, counts in self._used))
        self._used.append((self._mixture, counts))
        earlier = self._crowding + counts @ self._mixture.densities(self._points)
        self._crowding = np.concatenate([earlier, sum(n @ one.densities(points) for one, n in self._used)])
        self._points = np.concatenate([self._points, points], axis=1)
        return points

    def refit(self, log_density: Floats) -> None:
        """One step of expectation and maximisation, given the density at every point so far."""
        parts = self._mixture.densities(self._points) * self._mixture.shares[:, None]
        parts /= parts.sum(0)
        log_weights = np.fmax(log_density + self.log_volumes, -1e300)
        fitted = self._mixture.fitted(self._points, _tempered(log_weights, parts, len(self._points))[0])
        shares = parts @ np.exp(log_weights - log_weights.max())
        self._mixture = Mixture(0.8 * shares / shares.sum() + 0.2 / len(shares), fitted.centres, fitted.roots)


@cache
def _standard(size: int, dimensions: int) -> Floats:
    """Points of the standard Student's t, a column each, every second one the mirror image of the one before."""
    half = ndtri(np.array([lattice(size // 2, axis + 1) for axis in range(dimensions)]))
    half /= np.sqrt(gammaincinv(FREEDOM / 2, lattice(size // 2, 0)) * 2 / FREEDOM)
    return np.stack([half, -half], axis=2).reshape(dimensions, size)


def _tempered(log_weights: Floats, parts: Floats, axes: int) -> tuple[Floats, float]:
    """For each part's points, the weights to the highest power, up to 1, that leaves enough effective points.

    Also the power of the part that holds the most weight.
    """
    log_weights = np.fmax(log_weights - log_weights.max(), -1e12)
    rows, powers = [], []
    for own in parts:
        log_own = np.log(own + 1e-300)

        def at(power: float, log_own: Floats = log_own) -> Floats:
            logs = log_own + power * log_weights
            return np.asarray(np.exp(np.maximum(logs - logs.max(), -100)))

        least = min(POINTS_PER_AXIS * max(axes, 7), effective_size(own + 1e-100) / 2)
        power, size = 1.0, effective_size(weights := at(1))
        while size < least and power > 1e-12:
            last, power = size, power / 3
            size = effective_size(weights := at(power))
            if size >= least:
                weights = at(power := power * 3 ** ((size - least) / (size - last)))
        rows.append(weights)
        powers.append(power)
    return np.array(rows), powers[int((parts @ np.exp(log_weights)).argmax())]
