"""Whether the results suit the curve that was fitted to them: single outliers, and levels that lie off it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc, ndtri

from analysis.curves.whole.curve import Curve, points_of
from analysis.curves.whole.points import MOST_POINTS, log_survivals
from analysis.curves.whole.posterior import Posterior
from analysis.kernel.families import LN_ROOT_2PI, Floats
from analysis.life.outliers import LEAST_FACTOR, MOST_SUSPECTS, SIGNIFICANCE, Outlier
from analysis.observations import Observation, for_life_fits

FEWEST_FAILURES = 6
GROUPS = 6
MISFIT = 0.01
"""The p value below which the curve is said not to fit."""


@dataclass(frozen=True)
class Misfit:
    p_value: float
    stresses: tuple[float, float]
    """Of the results that lie furthest off the curve."""
    earlier: bool


def curve_outliers(curve: Curve, observations: Iterable[Observation]) -> tuple[Outlier, ...]:
    """Failures, and survivors, that the curve through all other results would hardly ever give.

    The strangest is left out and predicted from the rest, then the next, so that one cannot hide another.
    """
    rest = sorted(for_life_fits(observations), key=lambda o: (o.applied_stress or 0, o.cycles or 0, o.specimen))
    failures = curve.reach.failures
    suspects: list[Outlier] = []
    for _ in range(min(MOST_SUSPECTS, 1 + failures // 12) if failures >= FEWEST_FAILURES else 0):
        timed = [o for o in rest if o.cycles and not o.survived_stress]
        tails = _tails(curve.posterior.thinned(200 if failures <= MOST_POINTS else 10), timed)
        if tails.min() > (0.02 if suspects else 0.1) or (failures > 100 and tails.min() * failures > 1):
            break
        suspect = timed[int(tails.round(12).argmin())]
        rest.remove(suspect)
        curve = curve.refitted(points=points_of(rest, curve.runout_cycles)[1])
        p_value = min(1.0, 2 * failures * float(_tails(curve.posterior, [suspect])[0]))
        suspects.append(_outlier(curve, suspect, p_value))
    while suspects and suspects[-1].p_value >= SIGNIFICANCE:
        suspects.pop()
    return tuple(s for s in suspects if not 1 / LEAST_FACTOR < s.factor < LEAST_FACTOR)


def _tails(posterior: Posterior, results: list[Observation]) -> Floats:
    """The lesser chance of a life as short as each, or as long, under the law that explains it best."""
    rows = np.array(
        [(o.applied_stress, o.intact_cycles or o.cycles, o.cycles, o.notches, o.failed) for o in results], dtype=float
    )
    x, before, after = np.log10(rows[:, :3]).T
    leaning = np.array(posterior.leaning).T
    late, intact = (np.exp(_log_intact(posterior, x, y, rows[:, 3])) @ leaning for y in (before, after))
    return np.asarray(np.minimum(late, 1 - intact * rows[:, 4:]).max(1, initial=0))


def _outlier(without: Curve, suspect: Observation, p_value: float) -> Outlier:
    stress, cycles = suspect.applied_stress or 0, suspect.cycles or 0
    median = without.posterior.median(without.lg_lives(stress, 0.5, suspect.notches))
    expected = min(median, math.log10(max(without.reach.lives[1], cycles)))
    factor = 10 ** max(min(math.log10(cycles) - expected, 30), -30)
    return Outlier(suspect.specimen, stress, cycles, factor, p_value, suspect.failed)


def _log_intact(posterior: Posterior, x: Floats, y: Floats, notches: Floats) -> Floats:
    z, _ = posterior.shapes.z(x[:, None], y[:, None])
    return np.asarray(notches[:, None] * np.choose(posterior.law, log_survivals(z)))


def curve_misfit(curve: Curve) -> Misfit | None:
    """A score test for a shift of each group of neighbouring levels. None where there are too few to tell."""
    points, few = curve.points, curve.posterior.thinned(200)
    broke = points.broken > 0
    order = np.repeat(points.x[broke], np.ceil(points.count[broke]).astype(int))
    borders = np.unique(np.quantile(order, np.arange(1, GROUPS) / GROUPS, method="lower"))
    group = np.searchsorted(borders + 1e-9, points.x)
    if curve.reach.failures < FEWEST_FAILURES or (freedom := len(np.unique(group[broke])) - 2) < 1:
        return None
    x, y = points.middle
    intact = np.clip(np.exp(_log_intact(few, x, y, points.notches)) @ few.weights, 1e-12, 1 - 1e-12)
    z = -ndtri(intact)
    hazard = np.exp(-0.5 * z * z - LN_ROOT_2PI) / intact
    score = np.bincount(group, points.count * np.where(broke, z, hazard))
    information = np.bincount(group, points.count * np.where(broke, 1, hazard * (hazard - z)))
    off = score / np.sqrt(np.maximum(information, 1))
    worst = int(np.abs(off).argmax())
    there = (
        10 ** points.x[(group == worst) & broke] if (broke & (group == worst)).any() else 10 ** points.x[group == worst]
    )
    return Misfit(float(chdtrc(freedom, off @ off)), (float(there.min()), float(there.max())), bool(off[worst] < 0))
