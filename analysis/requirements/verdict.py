"""Whether results show a requirement: met, not met, or not yet shown.

It is met where the lower bound reaches it, and not met where the upper bound falls short. A design curve must be met at
every point, which needs no allowance for their number; to be not met one point is enough, so they share that risk.

Whoever stops at the first "met" tries many times. So a campaign that may stop early demands z·√(planned/done) standard
errors, with z at half the risk (O'Brien and Fleming). By the reflection principle, the chance that a random walk ever
crosses that boundary is twice the chance that it ends beyond it: the stated risk, however often one looks.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from scipy.special import ndtr, ndtri

from analysis.errors import Refusal, attempt
from analysis.observations import Observation
from analysis.requirements.proof import Count, count_results
from analysis.requirements.requirement import Requirement

SUREST = 0.9999
"""No bound is trusted further into its tail."""
MOST_FURTHER = 1000

Finding = Literal["met", "not_met", "not_yet_shown"]


@dataclass(frozen=True)
class Margin:
    """What the results support at one point, over what is required there: 1 is just enough.

    Each bound is one-sided. It is None where the tests do not reach the point from that side, and `gap` then says what
    to test.
    """

    lower: float | None
    estimate: float
    upper: float | None
    gap: str = ""


Evidence = Callable[[float, float, float], Margin]
"""For a stress, a life and a confidence. It raises NotEstimable where its model has no answer."""


@dataclass(frozen=True)
class Verdict:
    finding: Finding
    basis: Literal["bound", "count"]
    confidence: float | None
    """What was demanded for "met" at this stage; None while nothing can be enough."""
    stress: float
    cycles: float
    """The point that governs."""
    margin: Margin | None
    count: Count | None
    further_specimens: int | None
    """About how many more tests like these would settle it, if the estimate stays as it is."""
    obstacle: str = ""


def demanded_confidence(confidence: float, progress: float) -> float | None:
    """Of one look at a campaign that may stop early, after the share `progress` of its tests."""
    if progress <= 0:
        return None
    demanded = float(ndtr(ndtri((1 + confidence) / 2) / math.sqrt(min(progress, 1))))
    return demanded if demanded <= SUREST or progress >= 1 else None


def decide(
    requirement: Requirement,
    observations: Sequence[Observation],
    evidence: Evidence | None,
    *,
    progress: float = 1,
    stop_early: bool = False,
) -> Verdict:
    """By the bounds of `evidence`; without one, or where it refuses, by counting survivors.

    `progress` is the share of the planned tests that is done. Until it is 1, "met" needs `stop_early`.
    """
    final = progress >= 1 and not stop_early
    strict = requirement.confidence if final else demanded_confidence(requirement.confidence, progress)
    for_met = strict if final or stop_early else None
    found = attempt(_by_bounds, requirement, evidence, for_met, strict, len(observations)) if evidence else None
    if isinstance(found, Verdict):
        return found
    count = count_results(requirement, observations)
    finding: Finding = "not_yet_shown"
    if for_met and not requirement.slope and count.risk_of_met <= 1 - for_met:
        finding = "met"
    elif strict and count.risk_of_not_met <= 1 - strict:
        finding = "not_met"
    obstacle = found.not_estimable if isinstance(found, Refusal) else ""
    return Verdict(finding, "count", for_met, requirement.stress, requirement.cycles, None, count, None, obstacle)


def _by_bounds(
    requirement: Requirement, evidence: Evidence, for_met: float | None, for_not_met: float | None, tests: int
) -> Verdict:
    points, confidence = requirement.points, for_met or requirement.confidence
    margins = {point: evidence(*point, confidence) for point in points}
    point = min(points, key=lambda p: (margins[p].lower or 0, margins[p].estimate))
    margin = margins[point]
    if for_met and (margin.lower or 0) >= 1:
        return Verdict("met", "bound", for_met, *point, margin, None, None)
    for short in sorted((p for p in points if margins[p].estimate < 1), key=lambda p: margins[p].estimate):
        against = evidence(*short, 1 - (1 - for_not_met) / len(points)) if for_not_met else None
        if against and against.upper and against.upper < 1:
            return Verdict("not_met", "bound", for_met, *short, against, None, None)
    return Verdict("not_yet_shown", "bound", for_met, *point, margin, None, _further(margin, tests), margin.gap)


def _further(margin: Margin, tests: int) -> int | None:
    """A bound nears its estimate with the root of the number of tests."""
    bound = margin.lower if margin.estimate > 1 else margin.upper
    if not bound or margin.estimate == 1:
        return None
    further = math.ceil(tests * ((math.log(margin.estimate / bound) / math.log(margin.estimate)) ** 2 - 1))
    return further if 0 < further <= MOST_FURTHER else None
