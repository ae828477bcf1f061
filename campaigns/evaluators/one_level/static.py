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
from analysis.plain import plain
from analysis.wording import count, percent
from campaigns.evaluators.limit.posterior import axis_label, stress_text
from campaigns.evaluators.limit.records import retest_caveats
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.one_level.chart import share_grid
from campaigns.evaluators.one_level.sections import TABLE_PROBABILITIES
from campaigns.evaluators.options import Options
from campaigns.evaluators.sn_chart import thinned
from campaigns.presentation import Answer, Axis, Chart, Fact, Section, Series, Summary, Table

BOUND_METHOD = "non-central t, exact"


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
        told = Summary(f"There is no estimate of the strength yet. {summary.not_estimable}", charts=[chart])
        return Answer({**numbers, "caveats": caveats}, replace(told, caveats=caveats))

    text = partial(stress_text, options=options, uncertainty=summary.mean_interval.upper - summary.mean)
    caveats += words.thin_data_caveats(summary.count, summary.count, probability)
    headline = f"The mean strength is {text(summary.mean)}"
    facts = [
        Fact("Mean", text(summary.mean), words.interval_text(summary.mean_interval, text, method=False)),
        Fact("Deviation (n − 1)", text(summary.sd), words.interval_text(summary.sd_interval, text, method=False)),
        Fact("Coefficient of variation", percent(summary.variation or 0)),
    ]
    if isinstance(answer, Refusal):
        headline += f". {answer.not_estimable}"
    else:
        headline += (
            f"; with {percent(options.confidence)} confidence, no more than {percent(probability)} break below "
            f"{text(answer['lower_bound'])}."
        )
        label = f"Lower bound of the {percent(probability)} strength"
        facts.append(Fact(label, text(answer["lower_bound"]), words.bound_note(None, options.confidence)))
    sections = [_quantile_section(summary, probability, options)]
    for notches in words.bar_designs([o for o in observations if o.failed]):
        shift, spread = shortest_of(notches)
        sd = summary.sd / spread
        numbers |= {"per_notch": {"mean": summary.mean - shift * sd, "sd": sd}, "notch_balance": plain(balances)}
        value = f"mean {text(summary.mean - shift * sd)}, deviation {text(sd)}"
        sections.append(words.notch_section(balances, [Fact("One notch", value, "all other values are those of bars")]))
    detail = (
        f"From {count(summary.count, 'broken specimen')}, taken as a normal sample. The mean's interval is by "
        "Student's t, the deviation's by chi-square, and the bound by the non-central t."
    )
    return Answer({**numbers, "caveats": caveats}, Summary(headline, detail, facts, [chart], sections, caveats))


def strengths_of(observations: Sequence[Observation]) -> list[float]:
    return sorted(stress for o in observations if o.failed and (stress := o.applied_stress))


def static_caveats(observations: Sequence[Observation]) -> list[str]:
    caveats = []
    if invalid := sum(o.outcome is Outcome.INVALID for o in observations):
        caveats.append(f"Left out as invalid: {count(invalid, 'result')}.")
    if unbroken := sum(o.outcome in (Outcome.RUNOUT, Outcome.SUSPENDED) for o in observations):
        caveats.append(
            f"Left out as unbroken: {count(unbroken, 'specimen')}. If the rig could not break them, the true mean and "
            "deviation are both larger than shown."
        )
    if unknown := sum(o.failed and not o.applied_stress for o in observations):
        caveats.append(f"Left out for want of a stress: {count(unknown, 'broken specimen')}.")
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
        "failures", name or "Broken specimen", thinned(values), thinned(positions), group=group, names=thinned(names)
    )
    if isinstance(summary, Refusal):
        return [points]
    shares = share_grid([points], probability)
    label = f"{name}: normal fit" if name else "Normal fit"
    return [Series("line", label, [summary.quantile(share) for share in shares], shares, group=group), points]


def strength_chart(series: Sequence[Series], options: Options) -> Chart:
    drawn = "; ".join(s.label for s in series) or "No results yet"
    return Chart(
        name="strength-paper",
        title="Strengths on normal probability paper",
        description=f"Share broken against {options.quantity.lower()}; a normal strength is straight. {drawn}.",
        x=Axis(axis_label(options)),
        y=Axis("Share broken", "normal"),
        series=series,
    )


def _summary(observations: Sequence[Observation], options: Options) -> SampleSummary:
    if len({o.notches for o in observations if o.failed}) > 1:
        raise NotEstimable("The bars have different numbers of notches. Evaluate each design by itself.")
    return summarise(strengths_of(observations), confidence=options.confidence)


def _design(summary: SampleSummary, probability: float, options: Options) -> dict[str, Any]:
    bound = summary.lower_bound(probability=probability, confidence=options.confidence)
    if min(bound, summary.quantile(probability)) <= 0:
        raise NotEstimable("The values are too few or too scattered for a lower bound above zero. Test more specimens.")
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
    caption = f"Bounds {words.bound_note(BOUND_METHOD, options.confidence)}"
    table = Table(caption, ["Share broken", "Strength", "Lower bound"], rows)
    return Section("Strength by failure probability", tables=[table] if rows else [])


def _stray_caveats(values: Sequence[float], options: Options) -> list[str]:
    if (stray := stray_value(values)) is None:
        return []
    return [
        f"The value {stress_text(stray, options)} is a possible outlier (Grubbs's test at 5 %). It is kept. Check its "
        "record and its fracture; leave it out only for a found cause."
    ]
