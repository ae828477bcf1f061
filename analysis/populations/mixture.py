"""Lives at one level of which each part has its share of the notches: P(N) = Σ w F((lg N − μ)/σ).

Two parts whose shares add up to 1 are a mixture. One part with a share up to 1 is a cause of failure that not every
notch need have, such as an inclusion (after Chan and Meeker's limited failure population). F is normal or Weibull's.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import expit, log_expit, ndtr

from analysis.curves.whole import sampling
from analysis.curves.whole.posterior import FEWEST_EFFECTIVE, leanings, quantiles
from analysis.curves.whole.priors import Prior
from analysis.curves.whole.shapes import LAWS, to_law
from analysis.errors import NotEstimable
from analysis.kernel.families import LN_ROOT_2PI, Distribution, Floats, standard_spread
from analysis.kernel.lives import Lives
from analysis.kernel.newton import Index
from analysis.messages import Message

STAGES = (800, 1200, 2000)
CLASSES = 100
"""More lives than twice this are counted in so many classes of lg N, so that a table of any size costs the same."""
LN_SCATTER = Prior(math.log(0.2), 1.5)
LN_SCATTER_RATIO = Prior(0.0, 0.7)
"""Between two parts. It keeps a few lives that happen to agree from claiming a part without scatter."""
DECADES_OFF = Prior(0.0, 2.0)
"""Of a part's mean, from that of its failures."""
LOGIT_AT_RISK = Prior(2.0, 2.5)
"""Of a cause's share. That of a mixture's part is uniform."""


@dataclass(frozen=True, eq=False)
class Mixture:
    """A `Risk`. The arrays have a row for each part, and a column for each draw."""

    shares: Floats
    means: Floats
    deviations: Floats
    law: Index
    weights: Floats

    @cached_property
    def weightings(self) -> Sequence[Floats]:
        return [self.weights, *leanings(self.weights, self.law)]

    @property
    def likelier_law(self) -> Distribution:
        return LAWS[int(self.weights @ self.law > 0.5)]

    def parts(self) -> list[dict[str, float]]:
        columns = {"share": self.shares, "mean_lg": self.means, "sd_lg": self.deviations}
        return [
            {name: float(quantiles(values[part], self.weights, 0.5)) for name, values in columns.items()}
            for part in range(len(self.shares))
        ]

    def log_intact(self, which: Index) -> Callable[[Floats], Floats]:
        shares, means, deviations = (values[:, which] for values in (self.shares, self.means, self.deviations))

        def at(y: Floats) -> Floats:
            broken = np.choose(self.law[which], [_broken(law, (y - means) / deviations) for law in LAWS])
            return _log(1 - (shares * broken).sum(0))

        return at


def fit_mixture(lives: Lives, groups: Sequence[Floats]) -> Mixture:
    """`groups` are lg N of the failures that seem to belong to each of one or two parts. They only start the search."""
    model, found = _Model(_counted(lives), np.array([group.mean() for group in groups])), []
    failures = np.array([len(group) for group in groups])
    share = failures[0] / (lives.notches.sum() + 1)
    start = [math.log(share / (1 - share)), *(math.log(max(g.std(), 0.02)) for g in groups), *np.zeros(len(groups))]
    spread = np.diag(1.5 / np.sqrt(np.minimum([failures.min(), *failures, *failures], 100)))
    for law in LAWS:
        first = sampling.Mixture(np.ones(1), np.array([start]), spread[None])
        draws = sampling.Draws(sampling.located(partial(model.log_density, law), first, 300)[0])
        points, logs = np.empty((len(start), 0)), np.empty(0)
        for size in STAGES:
            if len(logs):
                draws.refit(logs)
            more = draws.more(size)
            points, logs = np.hstack([points, more]), np.append(logs, model.log_density(law, more))
        found.append((points, logs + draws.log_volumes, np.full(len(logs), LAWS.index(law))))
    points, logs, laws = (np.hstack(of_laws) for of_laws in zip(*found, strict=True))
    weights = np.exp(logs - logs.max())
    if sampling.effective_size(weights) < FEWEST_EFFECTIVE:
        raise NotEstimable(Message("mixture.unsettled", "These lives do not settle its distribution. Test more."))
    return Mixture(*model.parts(points), laws, weights / weights.sum())


def _counted(lives: Lives) -> Floats:
    """The columns: lg N when last intact and at the end, whether broken, notches, and how many such bars."""
    y, half = np.log10(lives.cycles), lives.width / 2
    before, after = y - half, y + half
    if len(lives) > 2 * CLASSES:
        first, step = y[lives.failed].min(), max(np.ptp(y[lives.failed]), 1e-3) / CLASSES
        before, after = (first + step * np.floor((at - first) / step) for at in (before, after))
        after += step * lives.broken
    rows, count = np.unique(np.column_stack([before, after, lives.broken, lives.notches]), axis=0, return_counts=True)
    return np.column_stack([rows, count])


@dataclass(frozen=True)
class _Model:
    """A point holds the logit of the first share, each ln σ, and each μ in its σ from its centre."""

    rows: Floats
    centres: Floats

    def parts(self, points: Floats) -> tuple[Floats, Floats, Floats]:
        ln_deviations, off = np.split(points[1:], 2)
        deviations = np.exp(np.clip(ln_deviations, -30, 30))
        shares = expit(np.array([points[0], -points[0]]))[: len(off)]
        return shares, self.centres[:, None] + deviations * off, deviations

    def log_density(self, law: Distribution, points: Floats) -> Floats:
        shares, means, deviations = self.parts(points)
        ln_deviations = np.log(deviations)
        total = (DECADES_OFF.normal(means - self.centres[:, None]) + ln_deviations).sum(0)
        total += LN_SCATTER.normal(ln_deviations.mean(0))
        if len(shares) == 1:
            total += LOGIT_AT_RISK.normal(points[0])
        else:
            total += log_expit(points[0]) + log_expit(-points[0]) + LN_SCATTER_RATIO.normal(np.subtract(*ln_deviations))
            total[means[0] > means[1]] = -1e300

        def intact(y: float) -> Floats:
            return np.asarray(np.maximum(1 - (shares * _broken(law, (y - means) / deviations)).sum(0), 0))

        for before, after, broken, notches, count in self.rows:
            if not broken:
                total += count * notches * _log(intact(after))
            elif after - before > 1e-6:
                total += count * _log(intact(before) ** notches - intact(after) ** notches)
            else:
                density = (shares * _density(law, (after - means) / deviations) / deviations).sum(0)
                total += count * _log(density * intact(after) ** (notches - 1) if notches > 1 else density)
        return np.asarray(total)


def _broken(law: Distribution, z: Floats) -> Floats:
    return np.asarray(-np.expm1(-np.exp(np.minimum(to_law(law, z), 5))) if law == "weibull" else ndtr(z))


def _density(law: Distribution, z: Floats) -> Floats:
    z = np.clip(to_law(law, z), -600, 600)
    return np.asarray(np.exp(z - np.exp(z) if law == "weibull" else -z * z / 2 - LN_ROOT_2PI) * standard_spread(law))


def _log(chance: Floats) -> Floats:
    return np.asarray(np.log(np.maximum(chance, 1e-300)))
