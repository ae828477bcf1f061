"""What an answer holds for, whatever its method: one way of failing, or running gears beside a pulsator's teeth."""

from dataclasses import replace
from typing import Any

from analysis.messages import Joined, Message, sentences
from analysis.wording import exact, number, with_unit
from campaigns.evaluators import labels
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer, Fact, Section

_STRENGTHS = ("strength", "stress", "lower_bound", "strength_50")


def mode_in_words(failure_mode: str) -> str:
    aspect, _, word = failure_mode.partition(": ")
    named = {
        "place": Message("scope.place", "the place “{word}”", word=word),
        "origin": Message("scope.origin", "the origin “{word}”", word=word),
        "mode": Message("scope.mode", "the mode “{word}”", word=word),
    }
    return named.get(aspect) or Message("scope.aspect", "the {aspect} “{word}”", aspect=aspect, word=word)


def within_scope(answer: Answer, options: Options) -> Answer:
    if options.running_gear_factor:
        answer = _for_running_gears(answer, options.running_gear_factor, options.unit)
    if options.failure_mode:
        mode = mode_in_words(options.failure_mode)
        caveat = Message(
            "scope.one_mode",
            "Only failures with {mode}, or with none stated, count as failures. Any other counts as a test that "
            "was stopped unbroken. A part that can fail in those ways too is weaker than these figures.",
            mode=mode,
        )
        summary = answer.summary
        headline = sentences(Message("scope.only", "For {mode} only.", mode=mode), summary.headline)
        numbers = answer.numbers | {"failure_mode": options.failure_mode}
        answer = Answer(numbers, replace(summary, headline=headline, caveats=[caveat, *summary.caveats]))
    return answer


def _for_running_gears(answer: Answer, factor: float, unit: str) -> Answer:
    found: dict[str, Any] = answer.numbers.get("recommended") or {}
    scaled = {name: factor * found[name] for name in _STRENGTHS if isinstance(found.get(name), float) and found[name]}
    probability = found.get("probability")
    share = labels.strength(probability) if probability else labels.STRENGTH
    roles = {"lower_bound": "bound", "strength_50": "design" if probability == 0.5 else "median"}
    names = {"design": share, "bound": Message("scope.bound", "Its lower bound"), "median": labels.strength(0.5)}
    values = {roles.get(name, "design"): with_unit(number(value, 3), unit) for name, value in scaled.items()}
    text = Message(
        "scope.factor_is_input",
        "All other figures are the pulsator's. Running gears bear {factor} times its stresses: that factor "
        "is an input of the plan, not a result of these tests, and the bound does not cover its uncertainty.",
        factor=exact(factor),
    )
    section = Section(
        Message("section.running_gears", "Running gears"),
        [text],
        [Fact(names[role], value) for role, value in values.items()],
    )
    bound = labels.at_least(values["bound"]) if "bound" in values else ""
    note = Joined(
        "; ", [share, bound, Message("scope.by_factor", "by the stated factor of {factor}", factor=exact(factor))]
    )
    facts = (
        [Fact(Message("scope.running_gears", "Running gears"), values["design"], note)] if "design" in values else []
    )
    summary = replace(
        answer.summary,
        headline=sentences(Message("scope.pulsator", "Teeth on the pulsator."), answer.summary.headline),
        facts=[*answer.summary.facts, *facts],
        sections=[section, *answer.summary.sections],
    )
    return Answer(answer.numbers | {"running_gears": {"factor": factor, **scaled}}, summary)
