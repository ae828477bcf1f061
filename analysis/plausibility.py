"""A quick look at whether a new life fits the earlier ones. It catches a slipped digit before it is saved."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import geometric_mean

import numpy as np

from analysis.observations import Observation

FAR_OFF = 10
"""A life this many times longer or shorter than expected is worth a second look, however wide the scatter."""

_SAME_LEVEL = 0.01
_REACH = 0.15
_COVERAGE = 0.95
_USUAL_SD_LG, _USUAL_WEIGHT = 0.2, 3
"""The scatter of a few results is pooled with that of an ordinary series, worth three degrees of freedom."""


@dataclass(frozen=True)
class PlausibleLives:
    usual: float
    shortest: float
    longest: float


def plausible_lives(observations: Iterable[Observation], stress: float | None) -> PlausibleLives | None:
    """Student's 95 % prediction interval for the next life, from the scatter of the earlier failures.

    It reaches at least half a decade from the usual life, since within that a slipped zero explains nothing, and at
    most a whole one. None where there is no `typical_life`, and no earlier failure at this very level.
    """
    from scipy.special import stdtrit  # slow to load

    failures = fresh_failures(observations)
    if stress is None:
        return None
    if (usual := typical_life(failures, stress)) is None:
        failures = [o for o in failures if abs(math.log((o.stress or 1) / stress)) <= _SAME_LEVEL]
        if not failures:
            return None
        usual = geometric_mean(o.central_cycles or 1 for o in failures)
    x = np.log([(o.stress or 1) / stress for o in failures])
    y = np.log10([o.central_cycles or 1 for o in failures])
    terms = np.vander(x, 2 if len(x) > 2 and np.ptp(x) > _SAME_LEVEL else 1)
    residuals = y - terms @ np.linalg.lstsq(terms, y, rcond=None)[0]
    variance, freedom = pooled_variance(residuals @ residuals, len(y) - terms.shape[1])
    there = int((np.abs(x) <= _SAME_LEVEL).sum())
    leverage = 1 / there if there >= 3 else np.linalg.pinv(terms.T @ terms)[-1, -1]
    reach_lg = stdtrit(freedom, (1 + _COVERAGE) / 2) * math.sqrt(variance * (1 + leverage))
    factor = min(max(10 ** min(float(reach_lg), 9), math.sqrt(FAR_OFF)), FAR_OFF)
    return PlausibleLives(usual, usual / factor, usual * factor)


def pooled_variance(squares: float, freedom: int) -> tuple[float, int]:
    """Of lg N, with its degrees of freedom, once that of an ordinary series is added."""
    return (squares + _USUAL_WEIGHT * _USUAL_SD_LG**2) / (freedom + _USUAL_WEIGHT), freedom + _USUAL_WEIGHT


def fresh_failures(observations: Iterable[Observation]) -> list[Observation]:
    """Without a specimen's later tests, and without a crack of which no earlier count is known."""
    failures = (o for o in observations if o.failed and o.cycles and o.stress)
    return [o for o in failures if not (o.retested or o.survived_stress or o.intact_cycles == 1)]


def typical_life(observations: Iterable[Observation], stress: float | None) -> float | None:
    """The life that earlier failures suggest at this stress, or None where they are too few or too far away.

    It is the median of the failures at the same level, and otherwise read off their least-squares line.
    """
    failures = fresh_failures(observations)
    if stress is None or len(failures) < 3:
        return None
    x = np.log([o.stress for o in failures if o.stress]) - np.log(stress)
    y = np.log([o.central_cycles or 1 for o in failures])
    same_level = np.abs(x) <= _SAME_LEVEL
    if same_level.sum() >= 3:
        return float(np.exp(np.median(y[same_level])))
    reach = min(_REACH, 2 * np.ptp(x))
    if np.ptp(x) <= _SAME_LEVEL or not x.min() - reach <= 0 <= x.max() + reach:
        return None
    slope, at_stress = np.polyfit(x, y, 1)
    return float(np.exp(at_stress if slope < 0 else np.median(y)))
