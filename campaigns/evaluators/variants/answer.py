"""From the variants' results to the answer. The first variant is the reference."""

from collections.abc import Sequence
from dataclasses import replace

from analysis import InputError, Refusal
from analysis.curves.whole.checks import curve_outliers
from analysis.curves.whole.posterior import DRAWS
from analysis.errors import attempt, require_positive
from analysis.messages import Message, sentences
from analysis.plain import plain
from analysis.precision import LARGEST_ERROR, NOT_CONVERGED
from analysis.variants.fitted import require_count
from analysis.variants.series import is_staircase, require_enough, timed_failures, with_counts
from campaigns.evaluators import labels
from campaigns.evaluators.limit.slips import outlier_caveats
from campaigns.evaluators.one_level.wording import bar_designs, record_caveats
from campaigns.evaluators.options import Options
from campaigns.evaluators.unsure import UNSURE, fault_of
from campaigns.evaluators.variants import sections
from campaigns.evaluators.variants import wording as words
from campaigns.evaluators.variants.charts import overlay
from campaigns.evaluators.variants.found import Found
from campaigns.evaluators.variants.given import Given, Source, on_scale_of, require_one_ratio
from campaigns.presentation import Answer, Summary

MORE_DRAWS = 5 * DRAWS
"""For a second try. Many variants need it, since each adds a dimension."""


def compare(
    variants: Sequence[Given], options: Options, *, at_stress: float | None = None, notes: Sequence[str] = ()
) -> Answer:
    """Too little data is a normal answer: a variant that has too little is left out, unless it is the reference."""
    require_positive(at_stress=at_stress)
    require_count(len(variants))
    require_one_ratio(variants)
    caveats = [*notes, *(labels.named(v.name, c) for v in variants for c in record_caveats(v.observations, options))]
    if fault := _fault(variants, options):
        return _refused(variants, options, fault, caveats, {UNSURE: fault})
    short = _too_short(variants, options)
    ready = [variant for variant in variants if variant.name not in short]
    waiting = sorted((v for v in variants if v.name in short), key=lambda v: (not v.testing, len(v.observations)))
    if variants[0].name in short or len(ready) < 2:
        next_up = words.needs_next(waiting[0].name) if waiting[0].testing else ""
        reason = sentences(short[waiting[0].name], next_up)
        return _refused(variants, options, reason, caveats, {"next_variant": waiting[0].name})
    found = attempt(Found.of, ready, options, at_stress, DRAWS)
    if not isinstance(found, Refusal) and found.leading.numerical_error > LARGEST_ERROR:
        found = Found.of(ready, options, at_stress, MORE_DRAWS)
    if isinstance(found, Refusal):
        return _refused(variants, options, found.not_estimable, caveats, {})
    left_out = [sentences(why, Message("variants.left_out", "It is left out.")) for why in short.values()]
    return _answer(found, [*left_out, *caveats, *_doubts(found)], waiting)


def compare_sources(variants: Sequence[tuple[Given, Sequence[Source]]]) -> Answer:
    """A variant's series are pooled. The first of all sets the scale, and the lowest run-out limit holds."""
    sources = [source for _, own in variants for source in own]
    limits = {source.options.runout_cycles for source in sources} - {None}
    options = replace(sources[0].options, runout_cycles=min(filter(None, limits), default=None))
    pooled, notes = [], list[str]()
    try:
        for variant, own in variants:
            converted = [on_scale_of(sources[0], source) for source in own]
            pooled.append(replace(variant, observations=[test for tests, _ in converted for test in tests]))
            notes += [note for _, remarks in converted for note in remarks]
        return compare(pooled, options, notes=notes)
    except InputError as error:
        numbers = {"variants": plain(Refusal(str(error))), UNSURE: str(error), "settled": False, "next_variant": None}
        return Answer(numbers, Summary(str(error)))


def _answer(found: Found, caveats: Sequence[str], waiting: Sequence[Given]) -> Answer:
    unsure = words.extrapolated(found) or (NOT_CONVERGED if found.leading.numerical_error > LARGEST_ERROR else "")
    settled = found.ranking.settled and not (unsure or waiting)
    testing = any(variant.testing for variant in (*found.variants, *waiting))
    neediest = None if settled else next((v.name for v in waiting if v.testing or not testing), found.neediest)
    summary = Summary(
        sentences(unsure, words.headline(found)),
        words.standing(neediest) if testing else "",
        charts=overlay(found.variants, found.options, found),
        sections=[
            sections.ranking(found),
            *sections.gain(found),
            *sections.effects(found),
            *sections.lives(found),
            sections.statistics(found),
        ],
        caveats=caveats,
    )
    numbers = found.numbers() | {"settled": settled, "next_variant": neediest, "left_out": [v.name for v in waiting]}
    return Answer(numbers | {"caveats": caveats} | ({UNSURE: unsure} if unsure else {}), summary)


def _refused(
    variants: Sequence[Given], options: Options, reason: str, caveats: Sequence[str], more: dict[str, str]
) -> Answer:
    headline = sentences(Message("variants.not_yet", "The variants cannot be compared yet."), reason)
    numbers = {
        "reference": variants[0].name,
        "variants": plain(Refusal(reason)),
        "settled": False,
        "next_variant": None,
    }
    summary = Summary(headline, charts=overlay(variants, options), caveats=caveats)
    return Answer(numbers | more | {"caveats": caveats}, summary)


def _fault(variants: Sequence[Given], options: Options) -> str:
    for variant in variants:
        tests = variant.observations
        method = "staircase" if is_staircase(tests) or not timed_failures(tests) else "sn"
        if fault := fault_of(method, tests, options.runout_cycles):
            return labels.named(variant.name, fault)
    return ""


def _too_short(variants: Sequence[Given], options: Options) -> dict[str, str]:
    tried = {
        v.name: attempt(require_enough, v.name, with_counts(v.observations, options.runout_cycles)) for v in variants
    }
    return {name: refusal.not_estimable for name, refusal in tried.items() if refusal}


def _doubts(found: Found) -> list[str]:
    doubts = [
        labels.named(name, caveat)
        for name, tests in found.fitted.tests.items()
        if timed_failures(tests)
        for caveat in outlier_caveats(curve_outliers(found.fitted.by_itself(name), tests), found.options)
    ]
    if bar_designs([o for tests in found.fitted.tests.values() for o in tests]):
        doubts.append(Message("difference.per_notch", "The series are compared per notch."))
    if not found.by_strength:
        doubts.append(
            Message("variants.one_level", "One level gives no strength, and the order may differ at other levels.")
        )
    return doubts
