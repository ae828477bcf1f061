"""What an answer holds for, whatever its method: one way of failing, or running gears beside a pulsator's teeth."""

from dataclasses import replace
from typing import Any

from analysis.wording import GROUP, exact, number, percent
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer, Fact, Section

_STRENGTHS = ("strength", "stress", "lower_bound", "strength_50")


def mode_in_words(failure_mode: str) -> str:
    aspect, _, word = failure_mode.partition(": ")
    return f"the {aspect} “{word}”"


def within_scope(answer: Answer, options: Options) -> Answer:
    if options.running_gear_factor:
        answer = _for_running_gears(answer, options.running_gear_factor, options.unit)
    if options.failure_mode:
        mode = mode_in_words(options.failure_mode)
        caveat = (
            f"Only failures with {mode}, or with none stated, count as failures. Any other counts "
            "as a test that was stopped unbroken. A part that can fail in those ways too is weaker than these figures."
        )
        summary = answer.summary
        headline = f"For {mode} only. {summary.headline}"
        numbers = answer.numbers | {"failure_mode": options.failure_mode}
        answer = Answer(numbers, replace(summary, headline=headline, caveats=[caveat, *summary.caveats]))
    return answer


def _for_running_gears(answer: Answer, factor: float, unit: str) -> Answer:
    found: dict[str, Any] = answer.numbers.get("recommended") or {}
    scaled = {name: factor * found[name] for name in _STRENGTHS if isinstance(found.get(name), float) and found[name]}
    share = f"{percent(found['probability'])} strength" if found.get("probability") else "Strength"
    labels = {"lower_bound": "Its lower bound", "strength_50": f"{percent(0.5)} strength"}
    facts = {labels.get(name, share): f"{number(value, 3)}{GROUP}{unit}" for name, value in scaled.items()}
    text = (
        f"All other figures are the pulsator's. Running gears bear {exact(factor)} times its stresses: that factor is "
        "an input of the plan, not a result of these tests, and the bound does not cover its uncertainty."
    )
    section = Section("Running gears", [text], [Fact(label, value) for label, value in facts.items()])
    bound = f"at least {facts['Its lower bound']}; " if "Its lower bound" in facts else ""
    note = f"{share}; {bound}by the stated factor of {exact(factor)}"
    summary = replace(
        answer.summary,
        headline=f"Teeth on the pulsator. {answer.summary.headline}",
        facts=[*answer.summary.facts, *([Fact("Running gears", facts[share], note)] if share in facts else [])],
        sections=[section, *answer.summary.sections],
    )
    return Answer(answer.numbers | {"running_gears": {"factor": factor, **scaled}}, summary)
