"""The one check that every answer goes through, and what becomes of an answer that nothing may be decided by.

Such an answer has the reason under `numbers["unsure"]`, put there by `checked` or by its own evaluator. It then leads
with that reason, and has no verdict, no category and no curve for the designer; no other calculation draws on it.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from analysis import Observation, Refusal
from analysis.messages import Message, sentences
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.plausible_series import FEWEST_FOR_SCATTER, fault_of_lives, fault_of_outcomes, fault_of_strengths
from analysis.precision import LARGEST_ERROR, NOT_CONVERGED
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer

UNSURE = "unsure"
SAFE_CONFIDENCE = 0.75
"""A bound of less confidence may lie at its estimate."""

_FAULTS = {
    "static": fault_of_strengths,
    "staircase": fault_of_outcomes,
    "adaptive": fault_of_outcomes,
    "gear-standard": fault_of_outcomes,
}
"""Every other method rests on the lives."""
_LEADING = (
    *("recommended", "at_cycles", "per_bar", "ratios", "sensitivity", "sensitivity_interval", "strain_life"),
    "damage_sum",
)
"""The blocks that a headline or its key figures are read from."""
_ESTIMATES = ("life", "strength", "amplitude")

TOO_FEW = Message("plausible.too_few", "So few results show no scatter, and nothing should be decided by them.")
NO_MARGIN = Message(
    "plausible.no_margin", "The bound does not lie below its estimate, so it cannot be relied on. Test more specimens."
)


def unsure_of(numbers: Mapping[str, Any] | None) -> str:
    """Why nothing may be decided by an answer with these numbers, or ""."""
    return str((numbers or {}).get(UNSURE) or "")


def fault_of(
    method: str,
    observations: Sequence[Observation],
    runout_cycles: float | None,
    numbers: Mapping[str, Any] | None = None,
) -> str:
    """Why these results cannot be what the method takes them for, or "". `numbers` are those of its answer."""
    if (numbers or {}).get("recommended", {}).get("method") == "posterior":  # As a staircase without a curve gives.
        method = "staircase"
    series = defaultdict(list)
    for test in observations:
        series[test.stress_ratio if method == "mean-stress" else None].append(test)
    faults = (_FAULTS.get(method, fault_of_lives)(tests, runout_cycles) for tests in series.values())
    return next(filter(None, faults), "")


def checked(answer: Answer, method: str, observations: Sequence[Observation], options: Options) -> Answer:
    if fault := fault_of(method, observations, options.runout_cycles, answer.numbers):
        return refused(answer, fault)
    reason = unsure_of(answer.numbers) or _doubt(answer.numbers, len(for_life_fits(observations)), options)
    return Answer(answer.numbers | {UNSURE: reason}, answer.summary) if reason else answer


def refused(answer: Answer, fault: str) -> Answer:
    """Without its leading figures. The charts and the single methods stay, as they help to find the mistake."""
    refusal = plain(Refusal(fault))
    leading = {name: refusal for name in _LEADING if isinstance(answer.numbers.get(name), dict | float)}
    own = answer.numbers.get("recommended", {}).get("not_estimable", "")  # It says what to test next.
    summary = replace(answer.summary, headline=sentences(fault, own), detail="", facts=())
    return Answer(answer.numbers | leading | {UNSURE: fault}, summary)


def led_by_doubt(answer: Answer) -> Answer:
    reason, headline = unsure_of(answer.numbers), answer.summary.headline
    if reason in headline:
        return answer
    return Answer(answer.numbers, replace(answer.summary, headline=sentences(reason, headline)))


def _doubt(numbers: Mapping[str, Any], tests: int, options: Options) -> str:
    found = [*(numbers.get(name) for name in _LEADING), numbers.get("strengths", [])[-1:]]
    blocks = [b for it in found for b in (it if isinstance(it, list) else [it]) if isinstance(b, dict)]
    if any((block.get("numerical_error") or 0) > LARGEST_ERROR for block in blocks):
        return NOT_CONVERGED
    bounded = [
        (block["lower_bound"], block[name])
        for block in blocks
        for name in _ESTIMATES
        if isinstance(block.get("lower_bound"), float) and name in block
    ]
    if options.confidence >= SAFE_CONFIDENCE and any(bound >= estimate for bound, estimate in bounded):
        return NO_MARGIN
    guessed = any(block.get("method") == "posterior" for block in blocks)  # Other bounds allow for few results exactly.
    return TOO_FEW if guessed and tests < FEWEST_FOR_SCATTER else ""
