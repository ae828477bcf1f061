"""The damage sum at failure that spectrum tests measure: each life over the one that Miner's rule gives for its peak.

The sums are taken as lognormal, with run-outs censored. Their median is uncertain through their own scatter and through
the S-N curve; the two margins are added in squares (Zou and Donner 2008, the recovery of variance estimates).
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.errors import NotEstimable
from analysis.kernel.interval import Interval
from analysis.life import fit_lognormal
from analysis.messages import Message
from analysis.observations import Observation
from analysis.spectra.damage import ENDLESS, Damage

METHOD = Message("interval.tests_and_curve", "from the tests' likelihood and the S-N curve's uncertainty")


@dataclass(frozen=True)
class DamageSum:
    median: float
    interval: Interval
    sd_lg: float
    of_tests: Sequence[float]
    """In the order of the tests. One that did not break bore at least this."""


def damage_sum(tests: Sequence[Observation], damage: Damage, form: str, confidence: float = 0.9) -> DamageSum:
    """`tests` are valid results with lives, whose levels are the spectrum's peak. The interval is two-sided."""
    if sum(test.failed for test in tests) < 2:
        raise NotEstimable(Message("damage_sum.too_few", "The damage sum needs two failures. Test more specimens."))
    lines = damage.lines
    by_peak = {peak: damage.lg_lives(peak, form) for peak in {test.applied_stress or 0 for test in tests}}
    calculated = {peak: lines.median(lives) for peak, lives in by_peak.items()}
    broke = [test.applied_stress or 0 for test in tests if test.failed]
    if max(calculated[peak] for peak in broke) >= ENDLESS:
        raise NotEstimable(
            Message("damage_sum.no_damage", "By this form there is no damage at a peak where a specimen broke.")
        )
    sums = [_over(test, 10 ** calculated[test.applied_stress or 0]) for test in tests]
    fit = fit_lognormal(sums)
    scatter = fit.mean_interval(confidence=confidence)
    shifts = sum((calculated[peak] - by_peak[peak] for peak in broke), np.zeros(())) / len(broke)
    tail = (1 + confidence) / 2
    below = math.hypot(fit.mean_lg - scatter.lower, min(lines.lower(shifts, tail), 0))
    above = math.hypot(scatter.upper - fit.mean_lg, min(lines.lower(-shifts, tail), 0))
    if max(below, above) > 3:
        raise NotEstimable(
            Message("damage_sum.too_uncertain", "By this form the results leave the damage sum open. Test more.")
        )
    interval = Interval(10 ** (fit.mean_lg - below), 10 ** (fit.mean_lg + above), confidence, METHOD)
    return DamageSum(10**fit.mean_lg, interval, fit.sd_lg, [one.cycles or 0 for one in sums])


def _over(test: Observation, life: float) -> Observation:
    """The test with its counts as shares of that life, so that all peaks are one level."""
    intact = test.intact_cycles and test.intact_cycles / life
    return replace(test, stress=None, measured_stress=None, cycles=(test.cycles or 0) / life, intact_cycles=intact)
