"""What an answer holds for, whatever its method: one way of failing, or running gears beside a pulsator's teeth."""

from dataclasses import replace
from typing import Any

from analysis.wording import GROUP, exact, number, percent
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer, Fact, Section

_STRENGTHS = ("strength", "stress", "lower_bound", "strength_50")


def within_scope(answer: Answer, options: Options) -> Answer:
    if options.running_gear_factor:
        answer = _for_running_gears(answer, options.running_gear_factor, options.unit)
    if options.failure_mode:
        caveat = (
            f"Only failures with the {options.failure_mode}, or with none stated, count as failures. Any other counts "
            "as a test that was stopped unbroken. A part that can fail in those ways too is weaker than these figures."
        )
        summary = answer.summary
        headline = f"For the {options.failure_mode} only. {summary.headline}"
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
    summary = answer.summary
    first = [
        Fact("Running gears", value, f"{label}, times the stated {exact(factor)}") for label, value in facts.items()
    ]
    summary = replace(summary, facts=[*summary.facts, *first[:1]], sections=[section, *summary.sections])
    return Answer(answer.numbers | {"running_gears": {"factor": factor, **scaled}}, summary)
