"""The answer on the first page: the verdict beside its requirement, and the one value to design with."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from analysis.messages import Joined, Message, has_code, sentences
from analysis.wording import exact, number, percent, with_unit
from campaigns.evaluators import labels
from campaigns.evaluators.gist import leading_block
from campaigns.evaluators.options import CONTACT_STRESS, Options, quantity_noun
from campaigns.evaluators.orders.levels import renamed
from campaigns.evaluators.orders.names import RULES
from campaigns.evidence.reports.advice import for_customer, messages_in
from campaigns.models import Evaluation
from campaigns.presentation import Chart, Fact, Section, Summary

DESIGN_VALUE = Message("report.design_value", "Value to design with")
JUDGED_BY = Message("report.judged_by", "Judged by")
BOLDER = ("rule.less_safe", "rule.unconfirmed")
"""The caveats of an ordered rule whose value Runout's own bound does not reach."""

_FINDINGS = ("verdict.met", "verdict.not_met", "verdict.not_yet_shown", "verdict.withheld")
_BOUNDS = (labels.LOWER_BOUND.code, "static.bound")
_OWN_BOUNDS = ("rule.own_bound", "weld.own")
_OWN_TABLES = ("strength_by_probability", "strength_by_life")
_OWN_LINES = ("chart.design_curve", "chart.its_bound", "chart.stated_bound", "chart.bound_of_strength")
_OF_A_BAR = ("figure.bar_life", "curve.bar_strength", "line.bar_strength", "life.table.bar", "limit.bar")
_DOUBTS = {
    Message("report.design.guessed", "It rests on a guessed scatter."): (
        "limit.headline.guessed",
        "limit.if_chance.guessed",
    ),
    Message("report.design.extrapolated", "It is extrapolated."): (
        "curve.headline.extrapolated",
        "life.headline.beyond",
    ),
}
"""The value keeps the reservations of these headlines, since a project's first page has it without them."""


@dataclass(frozen=True)
class FirstPage:
    """`summary` has neither the verdict's section nor the key figure that became the `design` value."""

    summary: Summary
    verdict: Section | None = None
    design: Fact | None = None


def first_page(summary: Summary, evaluation: Evaluation) -> FirstPage:
    summary, beside = _by_the_rule_alone(for_customer(_by_the_notch_alone(summary)))
    design = _design_value(summary, evaluation)
    verdict = next((section for section in summary.sections if section.id == "verdict"), None)
    # Of the two laws of life, the one that does not lead would give second bounds.
    other_law = {"lognormal", "weibull"} - {(evaluation.numbers or {}).get("recommended", {}).get("distribution")}
    sections = [
        replace(one, tables=()) if one.id in other_law and len(other_law) == 1 else one for one in summary.sections
    ]
    summary = replace(
        summary,
        facts=[fact for fact in summary.facts if not (_is_bound(fact) and fact.value == design.value)],
        sections=[section for section in sections if section.id != "verdict"],
    )
    design = replace(design, note=sentences(design.note, beside))
    return FirstPage(summary, verdict and _verdict(verdict, summary.headline), design)


def _verdict(section: Section, headline: str) -> Section:
    """Its title is the headline up to the finding, and its text the headline without the finding."""
    facts = [replace(f, label=JUDGED_BY) if has_code(f.label, "verdict.shown") else f for f in section.facts]
    parts = list(_sentences_of(headline))
    place = next((place for place, part in enumerate(parts) if has_code(part, *_FINDINGS)), None)
    if place is None:
        return Section(section.title, [headline], facts)
    rest = sentences(*parts[:place], *parts[place + 1 :])
    return Section(sentences(*parts[: place + 1]), [] if rest in [fact.value for fact in facts] else [rest], facts)


def _sentences_of(text: str) -> Iterator[str]:
    if isinstance(text, Joined) and text.separator == " ":
        for part in text.parts:
            yield from _sentences_of(part)
    else:
        yield text


def _without(text: str, *codes: str) -> str:
    return sentences(*(part for part in _sentences_of(text) if not has_code(part, *codes)))


def _find(text: str, *codes: str) -> Message | None:
    return next((message for message in messages_in(text) if message.code in codes), None)


def _by_the_rule_alone(summary: Summary) -> tuple[Summary, str]:
    """Where an ordered rule leads, Runout's own bound leaves one sentence, and only if it is the lower."""
    if not any(has_code(fact.label, *_OWN_BOUNDS) for fact in summary.facts):
        return summary, ""
    beside = ""
    if doubt := _find(sentences(*summary.caveats), *BOLDER):
        beside = (
            Message(
                "report.lower_by_likelihood",
                "Evaluated by likelihood, the same results give a lower bound of {bound} with {confidence} confidence.",
                bound=doubt.params["bound"],
                confidence=doubt.params["confidence"],
            )
            if "bound" in doubt.params
            else Message("report.none_by_likelihood", "Evaluated by likelihood, the same results give no lower bound.")
        )
    summary = replace(
        summary,
        headline=_without(summary.headline, "rule.dissent"),
        detail=_without(summary.detail, "rule.own_answer"),
        facts=[fact for fact in summary.facts if not has_code(fact.label, *_OWN_BOUNDS)],
        caveats=[caveat for caveat in summary.caveats if not has_code(caveat, *BOLDER)],
    )
    if all(section.id != "verdict" for section in summary.sections):  # A verdict is by those bounds.
        sections = [section for section in summary.sections if section.id not in _OWN_TABLES]
        summary = replace(summary, sections=sections, charts=[_without_bounds(chart) for chart in summary.charts])
    return summary, beside


def _by_the_notch_alone(summary: Summary) -> Summary:
    """A whole bar's bound would be a second one. It stays where the notches prove unequal, as it then holds alone."""
    if any(has_code(caveat, "caveat.unequal_notches") for caveat in summary.caveats):
        return summary
    sections = [
        replace(
            section,
            facts=[fact for fact in section.facts if not has_code(fact.label, *_OF_A_BAR)],
            tables=[table for table in section.tables if not has_code(table.caption, *_OF_A_BAR)],
        )
        for section in summary.sections
    ]
    return replace(summary, sections=sections)


def _without_bounds(chart: Chart) -> Chart:
    kept = [one for one in chart.series if one.mark != "band" and not has_code(one.label, *_OWN_LINES)]
    return replace(chart, series=kept)


def _is_bound(fact: Fact) -> bool:
    """The labels that an earlier release stored have no codes."""
    if isinstance(fact.label, Message):
        return fact.label.code in (*_BOUNDS, "weld.characteristic")
    return fact.label.startswith((labels.LOWER_BOUND, "Characteristic strength"))


def _none(why: str) -> Fact:
    return Fact(DESIGN_VALUE, Message("field.none", "None"), why)


def _design_value(summary: Summary, evaluation: Evaluation) -> Fact:
    """In the digits of the headline."""
    numbers, options = evaluation.numbers or {}, evaluation.options
    if options.get("reference"):
        return _none(Message("report.design.batch", "A check only compares. The reference's report gives the value."))
    block, text = _leading(summary, numbers, options.get("unit", ""))
    if isinstance(numbers.get("ratios"), list) and not numbers.get("unsure"):
        return _none(Message("report.design.haigh", "It depends on the mean load: see the diagram's lower bound."))
    if not text:
        return _none(Message("report.design.none", "These results give no single value to design with."))
    if block["probability"] >= 0.5:
        return _none(Message("report.design.median", "The result is a median: half of all parts break below it."))
    meaning = _meaning(block, options, static=evaluation.method == "static")
    if factor := options.get("running_gear_factor") if "life" not in block else None:
        text = with_unit(number(factor * block["lower_bound"], 3), options.get("unit", ""))
        scaled = Message(
            "report.design.running", "It is for running gears, by the factor {factor}.", factor=exact(factor)
        )
        meaning = sentences(meaning, scaled)
    if "per_bar" in numbers and "rule" not in block:
        meaning = sentences(meaning, Message("report.design.notch", "It is that of one notch."))
    doubts = [doubt for doubt, codes in _DOUBTS.items() if _find(summary.headline, *codes)]
    return Fact(DESIGN_VALUE, text, sentences(meaning, *doubts))


def _leading(summary: Summary, numbers: Mapping[str, Any], unit: str) -> tuple[dict[str, Any], str]:
    """The numbers that the headline tells the reader to design by, and their `lower_bound` in words or else nothing."""
    if (causes := _find(summary.headline, "causes.headline")) and (bound := _find(causes, "figure.at_least")):
        return numbers["causes"]["together"], bound.params["bound"]
    if numbers.get("unsure"):
        return {}, ""
    block = leading_block(numbers)
    if "design_value" in block:
        told = _find(summary.headline, "rule.headline", "rule.headline_with_bound")
        value = block["design_value"]
        return block, told.params.get("bound", told.params["value"]) if told else with_unit(number(value), unit)
    shown = block and isinstance(block.get("lower_bound"), float) and block["lower_bound"] > 0
    return block, next((fact.value for fact in summary.facts if _is_bound(fact)), "") if shown else ""


def _meaning(block: Mapping[str, Any], options: Mapping[str, Any], *, static: bool) -> str:
    share, confidence = percent(block["probability"]), percent(block.get("confidence") or options["confidence"])
    if "life" in block or static:
        told = {"confidence": confidence, "share": share}
        if static:
            return Message(
                "report.design.static", "With {confidence} confidence, at most {share} fail below it.", **told
            )
        return Message(
            "report.design.life",
            "With {confidence} confidence, at most {share} fail sooner at the tested level.",
            **told,
        )
    cycles = block.get("cycles") or options.get("runout_cycles")
    life = labels.cycles(exact(cycles)) if cycles else Message("variants.limit", "the run-out limit")
    quantity = quantity_noun(options["quantity"], keep_symbols=True)
    if options.get("under_spectrum"):
        return Message(
            "report.design.spectrum",
            "With {confidence} confidence, at most {share} break within {life} under the spectrum with this peak. "
            "It does not hold at constant amplitude.",
            confidence=confidence,
            share=share,
            life=life,
        )
    if options["quantity"] == CONTACT_STRESS:
        return Message(
            "report.design.pitting",
            "With {confidence} confidence, at most {share} pit within {life} at this contact stress. It says nothing "
            "of the tooth roots.",
            confidence=confidence,
            share=share,
            life=life,
        )
    if "rule" in block:
        if "weld" in RULES[block["rule"]].methods:
            quantity = quantity_noun(renamed(Options(unit=options["unit"]), "range").quantity)
        return Message(
            "report.design.by_rule",
            "By the rule “{rule}”, this is the {quantity} at which {share} fail within {life}.",
            rule=RULES[block["rule"]].title,
            quantity=quantity,
            share=share,
            life=life,
        )
    return Message(
        "report.design.strength",
        "With {confidence} confidence, at most {share} fail within {life} at this {quantity}.",
        confidence=confidence,
        share=share,
        life=life,
        quantity=quantity,
    )
