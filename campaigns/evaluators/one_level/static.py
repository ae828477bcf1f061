"""Static strength: each broken specimen's stress is one value of a normal sample."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from analysis import NotEstimable, Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.life import SampleSummary, notch_balance, summarise
from analysis.life.notch_moments import shortest_of
from analysis.life.outliers import stray_value
from analysis.life.paper import rank_positions
from analysis.messages import Message, Plural, sentences
from analysis.plain import plain
from analysis.wording import percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.limit.records import retest_caveats
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.one_level.chart import share_grid
from campaigns.evaluators.one_level.sections import TABLE_PROBABILITIES
from campaigns.evaluators.options import Options, axis_label, quantity_noun
from campaigns.evaluators.sn_chart import thinned
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

BOUND_METHOD = Message("static.bound_method", "non-central t, exact")


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    again, observations = retest_caveats(observations), [o for o in observations if not o.retested]
    values, probability = strengths_of(observations), options.probability or words.DEFAULT_PROBABILITY
    summary = attempt(_summary, observations, options)
    answer = summary if isinstance(summary, Refusal) else attempt(_design, summary, probability, options)
    balances = notch_balance(observations)
    caveats = [*_stray_caveats(values, options), *words.notch_caveats(balances), *static_caveats(observations), *again]
    numbers: dict[str, Any] = {"recommended": plain(answer), "summary": plain(summary)}
    names = [
        n for _, n in sorted((o.applied_stress, o.specimen) for o in observations if o.failed and o.applied_stress)
    ]
    chart = strength_chart(strength_series(values, summary, probability, names=names), options)
    if isinstance(summary, Refusal):
        told = Summary(
            sentences(
                Message("static.no_estimate", "There is no estimate of the strength yet."), summary.not_estimable
            ),
            charts=[chart],
        )
        return Answer({**numbers, "caveats": caveats}, replace(told, caveats=caveats))

    text = partial(stress_text, options=options, uncertainty=summary.mean_interval.upper - summary.mean)
    caveats += words.thin_data_caveats(summary.count, summary.count, probability)
    facts = [
        Fact(labels.MEAN, text(summary.mean), words.interval_text(summary.mean_interval, text, method=False)),
        Fact(labels.SAMPLE_DEVIATION, text(summary.sd), words.interval_text(summary.sd_interval, text, method=False)),
        Fact(labels.VARIATION, percent(summary.variation or 0)),
    ]
    if isinstance(answer, Refusal):
        headline = sentences(
            Message("static.mean_only", "The mean strength is {mean}.", mean=text(summary.mean)), answer.not_estimable
        )
    else:
        headline = Message(
            "static.headline",
            "The mean strength is {mean}; with {confidence} confidence, no more than {probability} break below "
            "{lower_bound}.",
            mean=text(summary.mean),
            confidence=percent(options.confidence),
            probability=percent(probability),
            lower_bound=text(answer["lower_bound"]),
        )
        label = Message("static.bound", "Lower bound of the {probability} strength", probability=percent(probability))
        facts.append(Fact(label, text(answer["lower_bound"]), words.bound_note(None, options.confidence)))
    sections = [_quantile_section(summary, probability, options)]
    for notches in words.bar_designs([o for o in observations if o.failed]):
        shift, spread = shortest_of(notches)
        sd = summary.sd / spread
        numbers |= {"per_notch": {"mean": summary.mean - shift * sd, "sd": sd}, "notch_balance": plain(balances)}
        value = labels.mean_and_deviation(text(summary.mean - shift * sd), text(sd))
        sections.append(
            words.notch_section(
                balances,
                [Fact(labels.ONE_NOTCH, value, Message("static.of_bars", "all other values are those of bars"))],
            )
        )
    detail = Plural(
        "static.detail",
        "From {n} broken specimen, taken as a normal sample. The mean's interval is by Student's t, the "
        "deviation's by chi-square, and the bound by the non-central t.",
        "From {n} broken specimens, taken as a normal sample. The mean's interval is by Student's t, the "
        "deviation's by chi-square, and the bound by the non-central t.",
        summary.count,
    )
    return Answer({**numbers, "caveats": caveats}, Summary(headline, detail, facts, [chart], sections, caveats))


def strengths_of(observations: Sequence[Observation]) -> list[float]:
    return sorted(stress for o in observations if o.failed and (stress := o.applied_stress))


def static_caveats(observations: Sequence[Observation]) -> list[str]:
    caveats = []
    if invalid := sum(o.outcome is Outcome.INVALID for o in observations):
        caveats.append(labels.invalid(invalid))
    if unbroken := sum(o.outcome in (Outcome.RUNOUT, Outcome.SUSPENDED) for o in observations):
        caveats.append(
            Plural(
                "caveat.unbroken",
                "Left out as unbroken: {n} specimen. If the rig could not break them, the true mean and deviation "
                "are both larger than shown.",
                "Left out as unbroken: {n} specimens. If the rig could not break them, the true mean and deviation "
                "are both larger than shown.",
                unbroken,
            )
        )
    if unknown := sum(o.failed and not o.applied_stress for o in observations):
        caveats.append(
            Plural(
                "caveat.no_stress",
                "Left out for want of a strength: {n} broken specimen.",
                "Left out for want of a strength: {n} broken specimens.",
                unknown,
            )
        )
    return caveats


def strength_series(
    values: Sequence[float],
    summary: SampleSummary | Refusal,
    probability: float,
    *,
    group: int = 0,
    name: str = "",
    names: Sequence[str] = (),
) -> list[Series]:
    """The values at Blom's positions, and their normal line."""
    if not values:
        return []
    positions = rank_positions(np.ones(len(values), dtype=bool), np.ones(len(values))).tolist()
    points = Series(
        "failures",
        name or Message("chart.broken_specimen", "Broken specimen"),
        thinned(values),
        thinned(positions),
        group=group,
        names=thinned(names),
    )
    if isinstance(summary, Refusal):
        return [points]
    shares = share_grid([points], probability)
    label = (
        Message("chart.named_normal_fit", "{name}: normal fit", name=name)
        if name
        else Message("chart.normal_fit", "Normal fit")
    )
    return [Series("line", label, [summary.quantile(share) for share in shares], shares, group=group), points]


def strength_chart(series: Sequence[Series], options: Options) -> Chart:
    drawn = labels.drawn(s.label for s in series)
    return Chart(
        name="strength-paper",
        title=Message("chart.strengths", "Strengths on normal probability paper"),
        description=Message(
            "chart.strengths_description",
            "Share broken against {quantity}; a normal strength is straight. {drawn}.",
            quantity=quantity_noun(options.quantity),
            drawn=drawn,
        ),
        x=Axis(axis_label(options)),
        y=Axis(labels.SHARE_BROKEN, "normal"),
        series=series,
    )


def _summary(observations: Sequence[Observation], options: Options) -> SampleSummary:
    if len({o.notches for o in observations if o.failed}) > 1:
        raise NotEstimable(
            Message("static.mixed_bars", "The bars have different numbers of notches. Evaluate each design by itself.")
        )
    return summarise(strengths_of(observations), confidence=options.confidence)


def _design(summary: SampleSummary, probability: float, options: Options) -> dict[str, Any]:
    bound = summary.lower_bound(probability=probability, confidence=options.confidence)
    if min(bound, summary.quantile(probability)) <= 0:
        raise NotEstimable(
            Message(
                "static.no_bound",
                "The values are too few or too scattered for a lower bound above zero. Test more specimens.",
            )
        )
    return {
        "probability": probability,
        "confidence": options.confidence,
        "strength_50": summary.mean,
        "strength": summary.quantile(probability),
        "lower_bound": bound,
        "bound_method": BOUND_METHOD,
    }


def _quantile_section(summary: SampleSummary, probability: float, options: Options) -> Section:
    rows = []
    for share in sorted({*TABLE_PROBABILITIES, probability}):
        found = attempt(_design, summary, share, options)
        if not isinstance(found, Refusal):
            values = (stress_text(found[key], options, summary.sd) for key in ("strength", "lower_bound"))
            rows.append([percent(share), *values])
    caption = Message("static.bounds", "Bounds {note}", note=words.bound_note(BOUND_METHOD, options.confidence))
    table = Table(caption, [labels.SHARE_BROKEN, labels.STRENGTH, labels.LOWER_BOUND], rows)
    return Section(labels.STRENGTH_BY_PROBABILITY, tables=[table] if rows else [])


def _stray_caveats(values: Sequence[float], options: Options) -> list[str]:
    if (stray := stray_value(values)) is None:
        return []
    return [
        Message(
            "caveat.stray_strength",
            "The value {stray} is a possible outlier (Grubbs's test at 5 %). It is kept. Check its record and "
            "its fracture; leave it out only for a found cause.",
            stray=stress_text(stray, options),
        )
    ]
