"""The control chart of a product, from the stored verdicts on its batches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from analysis.messages import Message, Plural, sentences
from analysis.plain import plain
from analysis.variants.drift import FALSE_ALARMS, FEWEST_BATCHES, NEWEST_WEIGHT, Drift, follow_drift
from analysis.wording import number, percent
from campaigns.evaluators.batches.check import REFERENCE, VERDICTS, share
from campaigns.presentation import Answer, Axis, Chart, Fact, Series, Summary


@dataclass(frozen=True)
class Checked:
    """`place` counts the product's batches from 1, and `found` is a plain `BatchCheck`."""

    place: int
    name: str
    found: Mapping[str, Any]


def control_chart(batches: Sequence[Checked]) -> Answer:
    """Of one batch or more, in their order."""
    charted = [batch for batch in batches if batch.found["strength_ratio"]]
    ratios, sds = ([batch.found[key] for batch in charted] for key in ("strength_ratio", "own_sd"))
    drifts = follow_drift(ratios, sds, charted[0].found["reference_sd"]) if charted else []
    latest, now = batches[-1], drifts[-1] if drifts else Drift(1, None, None)
    weaker = sum(batch.found["weaker"] for batch in batches)
    facts = [
        Fact(Message("control.latest", "Latest batch"), VERDICTS[latest.found["verdict"]], latest.name),
        Fact(
            Message("control.weaker", "Weaker batches"),
            Message("control.of", "{some} of {all}", some=weaker, all=len(batches)),
        ),
        *(_drift_facts(now) if now.limit else []),
    ]
    detail = Message(
        "control.method",
        "The smoothed strength is an exponentially weighted mean (EWMA, λ = {weight}). Its limit lies below the mean "
        "of the reference and all batches so far, and allows for the scatter between batches. A steady production "
        "falls below it at up to about {share} of its batches.",
        weight=number(NEWEST_WEIGHT),
        share=percent(FALSE_ALARMS),
    )
    caveats = []
    if unbroken := len(batches) - len(charted):
        caveats.append(
            Plural(
                "control.unbroken",
                "In {n} batch no specimen broke. It has no ratio, and is not in the chart.",
                "In {n} batches no specimen broke. They have no ratio, and are not in the chart.",
                unbroken,
            )
        )
    numbers = {
        "falling": now.falling if now.limit else None,
        "between_sd": now.between_sd,
        "false_alarms": FALSE_ALARMS,
        "points": [
            {"batch": batch.name, **plain(drift), "falling": drift.falling}
            for batch, drift in zip(charted, drifts, strict=True)
        ],
    }
    headline = sentences(_trend(charted, drifts), _latest(latest))
    charts = [_chart(charted, drifts)] if charted else []
    return Answer(numbers, Summary(headline, detail, facts, charts, [], caveats))


def _drift_facts(now: Drift) -> list[Fact]:
    limit = Message("control.limit_is", "of the reference's; its limit is {limit}", limit=percent(now.limit or 0))
    between = Message("control.between", "Scatter between batches")
    return [
        Fact(Message("control.smoothed", "Smoothed strength"), percent(now.smoothed), limit),
        Fact(between, percent(now.between_sd, 2), Message("control.between_is", "standard deviation of the strength"))
        if now.between_sd
        else Fact(between, Message("control.no_scatter", "None seen"), Message("control.own", "beyond the specimens'")),
    ]


def _trend(charted: Sequence[Checked], drifts: Sequence[Drift]) -> str:
    if len(drifts) < FEWEST_BATCHES:
        return Message("control.too_early", "A drift can be judged from {least} batches on.", least=FEWEST_BATCHES)
    if not drifts[-1].falling:
        return Message("control.steady", "The batches show no downward drift.")
    since = max(place for place, drift in enumerate(drifts) if not drift.falling) + 1
    return Message(
        "control.falling",
        "The strength is drifting down: it has been below its limit since batch {batch}.",
        batch=charted[since].name,
    )


def _latest(batch: Checked) -> str:
    if not batch.found["weaker"]:
        return ""
    return Message(
        "control.latest_weaker",
        "The latest batch is weaker than the reference, with {strength} of its strength.",
        strength=share(batch.found["strength_ratio"]),
    )


def _chart(batches: Sequence[Checked], drifts: Sequence[Drift]) -> Chart:
    places = [batch.place for batch in batches]
    ends = places[0] - 0.5, places[-1] + 0.5

    def percents(some: Sequence[Checked], key: str) -> list[float]:
        return [100 * batch.found[key] for batch in some]

    def marks(label: str, weaker: bool) -> Series:
        some = [batch for batch in batches if batch.found["weaker"] is weaker]
        return Series("points", label, [b.place for b in some], percents(some, "strength_ratio"), group=4 * weaker)

    intervals = [
        Series("line", "", [place, place], [lower, upper], group=7)
        for place, lower, upper in zip(
            places, percents(batches, "strength_lower"), percents(batches, "strength_upper"), strict=True
        )
    ]
    limits = {place: 100 * drift.limit for place, drift in zip(places, drifts, strict=True) if drift.limit}
    limit = Message("control.limit", "Limit of the smoothed strength")
    series = [
        Series("dotted", REFERENCE, ends, [100, 100], group=7),
        *intervals,
        Series(
            "line",
            Message("control.smoothed", "Smoothed strength"),
            places,
            [100 * d.smoothed for d in drifts],
            group=1,
        ),
        Series("dashed" if len(limits) > 1 else "points", limit, list(limits), list(limits.values()), group=1),
        marks(Message("control.batch", "Batch, with its interval"), weaker=False),
        marks(Message("control.weaker_batch", "Weaker batch"), weaker=True),
    ]
    return Chart(
        "control-chart",
        Message("chart.control", "Control chart"),
        Message(
            "chart.control_description",
            "Each batch's strength as a share of the reference's, in the order of the batches, with the smoothed "
            "strength and its limit.",
        ),
        Axis(Message("control.axis_batch", "Batch, by its number in the list"), "integer", ends),
        Axis(Message("control.axis_strength", "Strength, % of the reference's")),
        series,
    )
