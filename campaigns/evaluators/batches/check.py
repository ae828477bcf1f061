"""The verdict on one batch, in words and on the reference's S-N chart."""

from collections.abc import Sequence
from dataclasses import replace

from analysis import NotEstimable, Observation
from analysis.messages import Message, Plural, sentences
from analysis.plain import plain
from analysis.variants.batch import BatchCheck, check_batch, reference_curve
from analysis.wording import percent
from campaigns.evaluators import labels
from campaigns.evaluators.batches.reference import Reference
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import curve_series, point_series, sn_chart, stress_grid
from campaigns.presentation import Answer, Chart, Fact, Section, Summary

REFERENCE, BATCH = Message("batch.reference", "Reference"), Message("batch.batch", "Batch")
VERDICTS = {
    "weaker": Message("batch.verdict.weaker", "Weaker"),
    "not_weaker": Message("batch.verdict.not_weaker", "Not found weaker"),
    "undecided": Message("batch.verdict.undecided", "Too few tests"),
}
LIFE = Message("batch.life", "Life ratio")
STRENGTH = Message("batch.strength", "Strength ratio")


def batch_answer(reference: Reference, batch: Sequence[Observation], options: Options) -> Answer:
    """Raises NotEstimable without a curve of the reference, or a result of the batch."""
    found = check_batch(reference.results, batch, runout_cycles=reference.runout_cycles, confidence=options.confidence)
    level, caveats = stress_text(found.level, options), _caveats(found)
    facts = [
        Fact(Message("batch.verdict", "Verdict"), VERDICTS[found.verdict], _test_level(found)),
        _ratio(LIFE, found.life_ratio, found.life_lower, found.life_upper, found.confidence),
        _ratio(STRENGTH, found.strength_ratio, found.strength_lower, found.strength_upper, found.confidence),
    ]
    detail = Message(
        "batch.method",
        "The batch is taken to follow the reference's S-N curve ({tests}), at a higher or lower load. A ratio is the "
        "batch's median over the reference's. Its interval covers the scatter of both series.",
        tests=Plural("batch.results", "{n} result", "{n} results", len(reference.results)),
    )
    headline = sentences(_verdict(found, reference.name), _ratios(found, level))
    chart = _chart(reference, batch, found, options)
    return Answer(plain(found) | {"caveats": caveats}, Summary(headline, detail, facts, [chart], [], caveats))


def led_by_batch_check(answer: Answer, batch: Sequence[Observation], options: Options) -> Answer:
    """The campaign's own `answer` stays behind the verdict, and so do its caveats, which concern it alone."""
    assert options.reference
    own = answer.summary
    alone = Section(Message("section.batch_alone", "The batch by itself"), [own.headline, *own.caveats], own.facts)
    sections = [replace(alone, charts=own.charts), *own.sections]
    try:
        check = batch_answer(Reference.load(options.reference), batch, options)
    except NotEstimable as refusal:
        check = Answer({"not_estimable": str(refusal)}, Summary(str(refusal)))
    return Answer(answer.numbers | {"batch": check.numbers}, replace(check.summary, sections=sections))


def share(ratio: float) -> str:
    return percent(round(ratio, 2), 4) if ratio >= 0.1 else percent(ratio, 2)


def ratio_with_interval(ratio: float | None, lower: float, upper: float | None) -> str:
    return labels.with_aside(share(ratio), _interval_text(lower, upper)) if ratio else _interval_text(lower, None)


def _ratio_text(ratio: float | None, lower: float) -> str:
    return share(ratio) if ratio else labels.at_least(share(lower))


def _interval_text(lower: float, upper: float | None) -> str:
    return labels.span(share(lower), share(upper)) if upper else labels.at_least(share(lower))


def _ratio(label: str, ratio: float | None, lower: float, upper: float | None, confidence: float) -> Fact:
    note = labels.one_sided((1 + confidence) / 2)
    if ratio and upper:
        note = Message(
            "batch.interval",
            "{span}, with {confidence} confidence",
            span=_interval_text(lower, upper),
            confidence=percent(confidence),
        )
    elif ratio:
        note = labels.with_aside(_interval_text(lower, None), note)
    return Fact(label, _ratio_text(ratio, lower), note)


def _test_level(found: BatchCheck) -> str:
    return Message(
        "batch.false_alarms",
        "risk of a false alarm: {share}",
        share=percent((1 - found.confidence) / 2),
    )


def _verdict(found: BatchCheck, name: str) -> str:
    return {
        "weaker": Message("batch.is_weaker", "The batch is weaker than the reference {name}.", name=name),
        "not_weaker": Message(
            "batch.not_weaker", "The batch is not found weaker than the reference {name}.", name=name
        ),
        "undecided": Message(
            "batch.undecided",
            "These tests are too few to clear the batch: it may have half the life of the reference {name}.",
            name=name,
        ),
    }[found.verdict]


def _ratios(found: BatchCheck, level: str) -> str:
    if found.strength_ratio is None:
        return Message(
            "batch.none_broke",
            "No specimen broke, so it has at least {strength} of the reference's strength.",
            strength=share(found.strength_lower),
        )
    return Message(
        "batch.ratios",
        "It has {life} of the reference's life at {level}, and {strength} of its strength.",
        life=_ratio_text(found.life_ratio, found.life_lower),
        level=level,
        strength=share(found.strength_ratio),
    )


def _caveats(found: BatchCheck) -> list[str]:
    more = Message("batch.test_more", "To settle it, test more specimens of the batch, at a level where they break.")
    if (found.reference_sd or 0) > (found.own_sd or 0):
        more = Message(
            "batch.vague_reference",
            "Most of the uncertainty is the reference's, so more specimens of the batch would settle little.",
        )
    scatter = Message(
        "batch.scatters_more",
        "The batch's lives scatter far more than the reference's. Its weakest parts may be worse than the ratios say, "
        "and the intervals too narrow: look at the fractures.",
    )
    beyond = Message(
        "batch.beyond_reference",
        "The batch was tested outside the reference's levels, where the reference's curve is extrapolated.",
    )
    applying = {more: found.verdict == "undecided", scatter: found.scatters_more, beyond: found.beyond_reference}
    return [caveat for caveat, applies in applying.items() if applies]


def _chart(reference: Reference, batch: Sequence[Observation], found: BatchCheck, options: Options) -> Chart:
    curve, limit = reference_curve(reference.results, reference.runout_cycles), reference.runout_cycles
    points = [
        *point_series(reference.results, limit, group=0, name=REFERENCE),
        *point_series(batch, limit, group=1, name=BATCH),
    ]
    stresses = stress_grid(stress for series in points for stress in series.y)
    curves = [curve_series(labels.named(REFERENCE, labels.broken(0.5)), curve.life, stresses)]
    if factor := found.strength_ratio:
        label = labels.named(BATCH, labels.broken(0.5))
        curves.append(curve_series(label, lambda level: curve.life(level / factor), stresses, mark="dashed", group=1))
    return sn_chart(points, curves, options, name="batch", title=Message("chart.batch", "The batch and its reference"))
