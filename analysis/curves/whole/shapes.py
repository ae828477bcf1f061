"""The family of curves: two straight lines of strength, each with its own scatter, that blend at a knee.

With x = lg S and y = lg N, a notch has broken with the probability F(z), where

    z = −(v/σ) ln(exp(−D₁/v) + exp(−D₂/v)),   D₁ = x − a + b (y − y_k),   D₂ = (x − a + r b (y − y_k))/ρ.

z rises with both x and y whatever the parameters, so every probability's curve falls with life, and none cross. A
straight line (r = ρ = 1) may instead fan out: σ then grows by c·b for each decade of life, as it does for many gears.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.kernel.families import Distribution, Floats, standard_quantile, standard_spread

Values = Floats | float

LEAST_SCATTER = 0.25
"""Towards short lives a fan narrows to this share of σ, and no further."""
LN2 = math.log(2)
"""The blend of a line with itself lies this many widths below it."""
LAWS: tuple[Distribution, ...] = ("lognormal", "weibull")


def to_law(law: Distribution, z: Floats) -> Floats:
    """z has the mean 0 and the deviation 1 under both laws, so that one curve means nearly the same under each."""
    return z * standard_spread(law) - np.euler_gamma if law == "weibull" else z


def z_of(law: Distribution, probability: float, notches: int = 1) -> float:
    return float(standard_quantile(law, probability, notches) - to_law(law, np.zeros(()))) / standard_spread(law)


@dataclass(frozen=True)
class Shapes:
    """Many curves, one in each place of the arrays. Arguments broadcast against them along the last axis."""

    level: Floats
    """a"""
    lg_knee: Floats
    """y_k"""
    fall: Floats
    """b = 1/k"""
    flatter: Floats
    """r, up to 1"""
    width: Floats
    """v: above 0 the curve flattens towards long lives, below 0 towards short ones."""
    scatter: Floats
    """σ"""
    scatter_ratio: Floats
    """ρ"""
    fanning: Floats
    """c. Beyond z = 1/c the fan's lines would rise, and are level instead."""

    @classmethod
    def joined(cls, parts: Sequence["Shapes"]) -> "Shapes":
        return cls(*(np.concatenate(column) for column in zip(*(vars(part).values() for part in parts), strict=True)))

    def take(self, which: np.ndarray | slice) -> "Shapes":
        return Shapes(*(column[which] for column in vars(self).values()))

    def shifted(self, lg_factor: Values) -> "Shapes":
        """With every strength that many decades higher."""
        return replace(self, level=self.level + lg_factor)

    @property
    def _straight(self) -> bool:
        return bool((self.flatter == 1).all() and (self.scatter_ratio == 1).all())

    def z(self, lg_stress: Values, lg_cycles: Values) -> tuple[Floats, Floats]:
        """z, and its derivative in lg N."""
        t = (lg_stress - self.level) / self.width
        s = (lg_cycles - self.lg_knee) * (self.fall / self.width)
        if self._straight:
            value = t + s - LN2
            rate = np.ones_like(value)
        else:
            later = self.flatter / self.scatter_ratio
            value, share = _blend(t + s, t / self.scatter_ratio + later * s)
            rate = later + share * (1 - later)
        if not self.fanning.any():
            return value * (self.width / self.scatter), rate * (self.fall / self.scatter)
        scatter = self.scatter_at(lg_cycles)
        z = value * self.width / scatter
        rate -= self.fanning * z * (scatter > LEAST_SCATTER * self.scatter)
        return z, np.maximum(rate, 1e-12) * self.fall / scatter

    def scatter_at(self, lg_cycles: Values) -> Floats:
        growth = self.fanning * self.fall * (lg_cycles - self.lg_knee)
        return np.maximum(self.scatter + growth, LEAST_SCATTER * self.scatter)

    def lg_strength(self, lg_cycles: Values, z: Values = 0.0, steps: int = 60) -> Floats:
        s = (lg_cycles - self.lg_knee) * (self.fall / self.width)
        inverse = 1 / self.scatter_ratio
        value = self._falling(z) * self.scatter_at(lg_cycles) / self.width
        t = value - s + LN2 if self._straight else _solve(s, 1.0, self.flatter * inverse * s, inverse, value, steps)
        return self.level + self.width * t

    def lg_life(self, lg_stress: Values, z: Values = 0.0) -> Floats:
        t = (lg_stress - self.level) / self.width
        later = self.flatter / self.scatter_ratio
        z = self._falling(z)

        def with_scatter(share: float, growth: Floats | float) -> Floats:
            value = z * share * self.scatter / self.width
            s = _solve(t, 1 - growth, t / self.scatter_ratio, later - growth, value, 60)
            return self.lg_knee + s * self.width / self.fall

        found = with_scatter(1, self.fanning * z)
        narrowest = self.scatter_at(found) <= LEAST_SCATTER * self.scatter
        return np.where(narrowest, with_scatter(LEAST_SCATTER, 0), found) if narrowest.any() else found

    def _falling(self, z: Values) -> Floats:
        return np.asarray(np.minimum(z, 0.999 / np.maximum(self.fanning, 1e-12)))


def _blend(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The soft minimum of the two, and its derivative in the first."""
    total = 1 + np.exp(np.minimum(np.maximum(first - second, -50), 50))
    return np.minimum(first, second + 50) - np.log(total), 1 / total


def _solve(
    first: Floats, rate: Floats | float, second: Floats, second_rate: Floats, value: Floats, steps: int
) -> Floats:
    """Where the blend of two rising lines reaches `value`. It is concave, so Newton's steps never overshoot."""
    at = np.maximum((value - first) / rate, (value - second) / second_rate)
    for _ in range(steps):
        reached, share = _blend(first + rate * at, second + second_rate * at)
        step = (value - reached) / (second_rate + share * (rate - second_rate))
        at += step
        if (np.abs(step) <= 1e-7 * (1 + np.abs(at))).all():
            break
    return np.asarray(at)
