"""Proof by counting: how many specimens must survive a requirement, and what a count of survivors shows.

The binomial distribution assumes nothing of the lives. With an agreed scatter, fewer specimens may run for longer
instead; they are then credited by the less favourable of a lognormal and a Weibull distribution with that scatter.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from scipy.special import bdtr, bdtrc, bdtrin, log_ndtr, ndtri

from analysis.errors import InputError
from analysis.kernel.families import LN10, standard_spread
from analysis.messages import Message
from analysis.observations import RUNOUT_SHARE, Observation, for_life_fits
from analysis.requirements.requirement import Requirement

MOST_FAILURES = 1000
SAME_STRESS = 1.001
"""Levels within this ratio are the required stress: no rig sets its load better."""


@dataclass(frozen=True)
class ProofTest:
    """The requirement is met if at most `failures` of `specimens` break within `cycles` at its stress."""

    specimens: int
    failures: int
    cycles: float


@dataclass(frozen=True)
class Count:
    """Each risk is the chance of such a count, or a more extreme one, if the requirement were only just met."""

    survivors: int
    failures: int
    """Of the tests that speak for the requirement or against it."""
    risk_of_met: float
    risk_of_not_met: float


def proof_test(requirement: Requirement, *, failures: int = 0, life_factor: float = 1) -> ProofTest:
    """The fewest specimens, each run to `life_factor` times the required life."""
    if not (0 <= failures <= MOST_FAILURES and failures % 1 == 0):
        raise InputError(
            Message(
                "proof_test.failures_range",
                "The failures allowed are a whole number from 0 to {most_failures}.",
                most_failures=MOST_FAILURES,
            ),
            field="failures",
        )
    if not 1 <= life_factor <= 1000:
        raise InputError(
            Message("proof_test.life_factor_range", "A proof test runs from 1 to 1000 times the required life."),
            field="life_factor",
        )
    if life_factor > 1 and (failures or not requirement.assumed_sd_lg):
        raise InputError(
            Message(
                "proof_test.needs_scatter", "A longer test needs an agreed scatter of lg N, and allows no failure."
            ),
            field="assumed_sd_lg",
        )
    risk = 1 - requirement.confidence
    if failures:
        specimens = bdtrin(failures, risk, requirement.probability)
    else:
        specimens = math.log(risk) / _ln_survival(requirement, life_factor)
    return ProofTest(max(math.ceil(specimens - 1e-9), failures + 1), failures, requirement.cycles * life_factor)


def passing_chance(test: ProofTest, share: float) -> float:
    """If this share of all such specimens would break within the test's cycles."""
    return float(bdtr(test.failures, test.specimens, share))


def count_results(requirement: Requirement, observations: Iterable[Observation]) -> Count:
    """At the requirement's own stress and life. A doubtful test counts against whichever verdict is being tried."""
    stress, cycles, p = requirement.stress, requirement.cycles, requirement.probability
    tests = [(o.applied_stress or stress, o) for o in for_life_fits(observations)]
    # A failure whose life is unknown, or known only between two inspections, may have come early.
    early = [(s, o) for s, o in tests if o.failed and (o.intact_cycles or o.cycles or 0) < cycles]
    lasted = [(s, o) for s, o in tests if _lasted(o) >= (cycles if o.failed else RUNOUT_SHARE * cycles)]
    survivors = [o for s, o in lasted if s * SAME_STRESS >= stress]
    met = float(bdtr(len(early), len(early) + len(survivors), p)) if survivors else 1.0
    if requirement.assumed_sd_lg and survivors and not any(o.failed for _, o in tests):
        met = math.exp(sum(_ln_survival(requirement, max(_lasted(o) / cycles, 1)) for o in survivors))
    against = sum(s <= stress * SAME_STRESS and (o.cycles or math.inf) < cycles for s, o in early)
    per_bar = 1 - (1 - p) ** max((o.notches for _, o in tests), default=1)
    not_met = float(bdtrc(against - 1, len(early) + len(lasted), per_bar)) if against else 1.0
    return Count(len(survivors), len(early), met, not_met)


def _lasted(test: Observation) -> float:
    return test.intact_cycles or test.cycles or 0


def _ln_survival(requirement: Requirement, life_factor: float) -> float:
    """Of a specimen that runs so many times the required life, if the requirement were only just met."""
    at_life = math.log1p(-requirement.probability)
    if life_factor == 1 or not requirement.assumed_sd_lg:
        return at_life
    deviations = math.log10(life_factor) / requirement.assumed_sd_lg
    weibull = at_life * math.exp(min(deviations * standard_spread("weibull"), 100 * LN10))
    return max(weibull, float(log_ndtr(-ndtri(requirement.probability) - deviations)))
