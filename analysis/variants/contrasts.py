"""What follows from weighted draws of each variant's strength or life: ratios, a ranking, and the factors' effects."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from analysis.curves.whole.posterior import quantiles
from analysis.kernel.families import Floats

LOOKS = 10
"""A ranking is settled at this many times less risk than asked for, since one looks at it after every test."""
FURTHEST = 30
"""In decades. A life beyond a fatigue limit is as good as endless."""

Factors = Mapping[str, Mapping[str, str]]
"""For each variant, its level of each factor."""


@dataclass(frozen=True)
class Ratio:
    """With its two-sided interval."""

    ratio: float
    lower: float
    upper: float


@dataclass(frozen=True)
class Ranking:
    order: Sequence[str]
    """The best first."""
    not_apart: Mapping[str, Sequence[str]]
    """For each variant, those that it cannot be told from."""
    settled: bool


@dataclass(frozen=True)
class Effect:
    """Of changing one factor from `base` to `level`, while the others stay."""

    factor: str
    base: str
    level: str
    mean: Ratio
    given: Sequence[tuple[Mapping[str, str], Ratio]]
    """For each setting of the other factors."""
    depends: bool | None
    """Whether those ratios are shown to differ; None where there is only one."""


@dataclass(frozen=True, eq=False)
class Contrasts:
    """`values` holds each variant's draws, as logarithms. The first variant is the reference."""

    values: Mapping[str, Floats]
    weights: Floats
    confidence: float

    def median(self, name: str) -> float:
        return float(10 ** min(float(quantiles(self.values[name], self.weights, 0.5)), FURTHEST))

    def over_reference(self, name: str) -> Floats:
        return self.values[name] - next(iter(self.values.values()))

    def ratio(self, name: str) -> Ratio:
        return self._ratio(self.over_reference(name))

    def ranking(self) -> Ranking:
        """All that it tells apart holds together with the confidence, however many pairs there are."""
        order = sorted(self.values, key=lambda name: -self.median(name))
        pairs = list(combinations(order, 2))
        differences = np.array([self.values[a] - self.values[b] for a, b in pairs])
        risk = 1 - self.confidence
        shown, sure = (dict(zip(pairs, row, strict=True)) for row in self._signs(differences, (risk, risk / LOOKS)))
        not_apart = {a: [b for b in order if shown.get((a, b), shown.get((b, a), 1)) <= 0] for a in order}
        return Ranking(order, not_apart, all(sure[pair] > 0 for pair in pairwise(order)))

    def needs(self, order: Sequence[str], tests: Mapping[str, int]) -> dict[str, float]:
        """For each variant, how much one more specimen would help to put neighbours in their order.

        One more takes 1/(n + 1) off its variance. Of a difference's variance it explains the squared correlation, and
        each difference counts by the chance that its sign is wrong.
        """
        trimmed = {name: np.clip(v, *quantiles(v, self.weights, (0.01, 0.99))) for name, v in self.values.items()}
        needs = dict.fromkeys(order, 0.0)
        for better, worse in pairwise(order):
            wrong = self.weights @ (self.values[better] <= self.values[worse]) + 1 / len(self.weights)
            for name in (better, worse):
                spread = np.cov(trimmed[name], trimmed[better] - trimmed[worse], aweights=self.weights)
                needs[name] += float(wrong * spread[0, 1] ** 2 / spread.diagonal().prod() / (tests[name] + 1))
        return needs

    def effects(self, factors: Factors) -> list[Effect]:
        """From the reference's level to each other one, wherever two variants differ in that alone."""
        named = {frozenset(factors[name].items()): name for name in self.values}
        found = []
        for factor, base in factors[next(iter(self.values))].items():
            changes: dict[str, list[tuple[dict[str, str], Floats]]] = {}
            for name, own in self.values.items():
                level, others = factors[name].get(factor, base), {f: v for f, v in factors[name].items() if f != factor}
                if level != base and (twin := named.get(frozenset({**others, factor: base}.items()))):
                    changes.setdefault(level, []).append((others, own - self.values[twin]))
            for level, each in changes.items():
                gaps = np.array([a - b for (_, a), (_, b) in combinations(each, 2)])
                depends = bool(self._signs(gaps, [1 - self.confidence]).any()) if len(gaps) else None
                mean = self._ratio(np.mean([change for _, change in each], axis=0))
                found.append(Effect(factor, base, level, mean, [(o, self._ratio(c)) for o, c in each], depends))
        return found

    def _ratio(self, difference: Floats) -> Ratio:
        shares = 0.5, (1 - self.confidence) / 2, (1 + self.confidence) / 2
        return Ratio(*(10 ** np.clip(quantiles(difference, self.weights, shares), -FURTHEST, FURTHEST)).tolist())

    def _signs(self, differences: Floats, risks: Sequence[float]) -> np.ndarray:
        """For each risk, the sign of each difference, or 0 where its simultaneous interval holds zero.

        Each interval leaves out the same tail, so small that a draw lies outside any of them with the risk. For normal
        draws these are Tukey's intervals.
        """
        order = np.argsort(differences, axis=1)
        below = np.empty_like(differences)
        np.put_along_axis(below, order, np.cumsum(self.weights[order], axis=1) - self.weights[order] / 2, axis=1)
        tails = quantiles(np.minimum(below, 1 - below).min(0), self.weights, risks)[:, None]
        return np.asarray(((differences <= 0) @ self.weights < tails) * 1 - ((differences >= 0) @ self.weights < tails))
