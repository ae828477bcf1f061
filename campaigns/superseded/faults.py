"""Where superseded rules are known to be wrong, told from a campaign's own results and stored numbers."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

from analysis import Observation, Outcome

_CURVES = ("sn", "combined", "gear")
_FAR_BELOW = 0.8
"""A survivor under this share of the lowest failure's level says next to nothing."""


def faults_of_rules_1(method: str, results: Sequence[Observation], numbers: Mapping[str, Any]) -> Iterator[str]:
    """`results` are the valid ones."""
    if _has_idle_survivor(method, results):
        yield "A specimen that was stopped early, or survived a very light load, can move or remove the lower bound."
    if _rises(numbers.get("strengths")):
        yield "The design curve rises with life, which no material does."
    survived = [result.stress for result in results if result.outcome is Outcome.RUNOUT and result.stress]
    headline = numbers.get("recommended", {}).get("strength_50")
    if method == "gear-standard" and survived:
        yield "The advice ignores the run-outs when it fills gaps, and can waste pairs on levels that all survive."
        if headline and headline < max(survived):
            yield "The endurance strength ignores the run-outs, and lies below a level that a pair survived."
    if method == "gear" and survived:
        yield "With run-outs at the low levels, the 1 % strength can be a quarter too low, or be refused."
    if method in ("life", "gear") and any("possible outlier" in caveat for caveat in numbers.get("caveats", ())):
        yield "Ordinary short lives can be called outliers."
    if _scatter_was_guessed_low(numbers.get("posterior", {})):
        yield "The scatter is far above the plan's guess, so the lower bound holds less often than it says."


def _has_idle_survivor(method: str, results: Sequence[Observation]) -> bool:
    broken = [result for result in results if result.failed]
    intact = [result for result in results if not result.failed]
    if method == "life":
        shortest = min((result.cycles for result in broken if result.cycles), default=0)
        return any(result.cycles and result.cycles < shortest for result in intact)
    lowest = min((result.stress for result in broken if result.stress), default=0)
    return method in _CURVES and any(
        result.outcome is Outcome.SUSPENDED or (result.stress or lowest) < _FAR_BELOW * lowest for result in intact
    )


def _rises(by_life: Any) -> bool:
    rows = by_life if isinstance(by_life, list) else []
    columns = ([row[name] for row in rows if row.get(name)] for name in ("strength", "lower_bound"))
    return any(later > earlier * (1 + 1e-6) for column in columns for earlier, later in pairwise(column))


def _scatter_was_guessed_low(posterior: Mapping[str, Any]) -> bool:
    found, guessed = posterior.get("sd"), posterior.get("expected_sd")
    return bool(found and guessed and found > 1.5 * guessed)
