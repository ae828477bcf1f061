"""Lives at one level: the life to design to, and the distributions behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from analysis import InputError, Observation, Outcome, Refusal
from analysis.errors import attempt
from analysis.kernel import Distribution
from analysis.life import (
    DesignLife,
    LifeDistribution,
    LognormalLife,
    ThresholdLife,
    WeibullLife,
    design_life,
    find_outliers,
    fit_lognormal,
    fit_threshold,
    fit_weibull,
    notch_balance,
)
from analysis.life.design import CLEARLY_BETTER, OUTLASTED, RULED_OUT, stopped_at
from analysis.life.distribution import without_lighter_survivors
from analysis.messages import Message, Plural, sentences
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.planning import time_ratio
from analysis.populations.level import Level, examine_level, mixture_life
from analysis.wording import exact, number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.limit.slips import outlier_caveats
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.one_level.chart import bound_series, fitted_series, paper_chart, paper_points, share_grid
from campaigns.evaluators.one_level.populations import mixture_chart, with_populations
from campaigns.evaluators.one_level.sections import tell_lognormal, tell_summary, tell_threshold, tell_weibull
from campaigns.evaluators.one_level.wording import NAMES, cycles_text
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer, Chart, Fact, Summary
from campaigns.presentation.chart import Scale

_LAWS = {
    "lognormal": Message("life.lognormal_law", "a lognormal distribution"),
    "weibull": Message("life.weibull_law", "a Weibull distribution"),
}
_WEIBULL_3 = Message("section.threshold.weibull", "Three-parameter Weibull")


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    limit = options.runout_cycles
    shown = without_lighter_survivors(observations)
    tests = [o for o in for_life_fits(shown, limit) if not o.survived_stress]
    designs = words.bar_designs(tests)
    lognormal, weibull = _both_laws(tests, limit)
    threshold = attempt(fit_threshold, tests, runout_cycles=limit)
    weibull_3 = attempt(fit_threshold, tests, distribution="weibull", runout_cycles=limit)
    fits: dict[str, LifeDistribution | Refusal] = {"lognormal": lognormal, "weibull": weibull}
    level = examine_level(tests, limit)
    answer, per_bar = _design(level, tests, options, 1), {n: _design(level, tests, options, n) for n in designs}
    charts = _charts(shown, fits, {"lognormal": threshold, "weibull": weibull_3}, answer, options)
    lead: str = "lognormal" if isinstance(answer, Refusal) else answer.distribution
    chart = charts[lead]
    if not isinstance(answer, Refusal) and answer.survivors_counted_to:
        fits = dict(zip(NAMES, _both_laws(stopped_at(tests, answer.survivors_counted_to, limit), limit), strict=True))
        chart = _charts(shown, {lead: fits[lead]}, {}, answer, options)[lead]
    if level.mixture and not isinstance(answer, Refusal):
        chart = mixture_chart(level.mixture, shown, options, answer.lower_bound)
        lead = "mixture"

    told = {
        "lognormal": tell_lognormal(lognormal, designs, options),
        "weibull": tell_weibull(weibull, designs, options),
        "threshold": tell_threshold(
            Message("section.threshold.lognormal", "Threshold life (lognormal)"), threshold, designs, options
        ),
        "weibull_threshold": tell_threshold(_WEIBULL_3, weibull_3, designs, options),
        "summary": tell_summary(tests, options),
    }
    numbers: dict[str, Any] = {"recommended": plain(answer), **{key: block for key, (block, _) in told.items()}}
    sections = [
        replace(section, charts=[charts[key]]) if key in charts and key != lead and not section.refusal else section
        for key, (_, section) in told.items()
    ]
    sections += words.ranking_section(
        {
            NAMES["lognormal"]: lognormal,
            NAMES["weibull"]: weibull,
            Message("life.threshold", "Threshold life"): threshold,
            _WEIBULL_3: weibull_3,
        }
    )
    balances = notch_balance(tests)
    if designs:
        numbers["per_bar"], facts = _bars(per_bar, lognormal)
        numbers["notch_balance"] = plain(balances)
        of_bars = words.notch_section(balances, facts)
        note = Message(
            "life.per_notch_note", "In the fits below, values are those of one notch unless they name a bar."
        )
        sections.insert(0, replace(of_bars, text=[*of_bars.text, note]))
    outliers = () if isinstance(lognormal, Refusal) else find_outliers(tests, runout_cycles=limit)
    caveats = [
        *outlier_caveats(outliers, options),
        *words.notch_caveats(balances),
        *([] if isinstance(answer, Refusal) else _caveats(answer, level, fits, tests, options)),
        *words.record_caveats(shown, options),
    ]
    if lighter := len(observations) - len(shown):
        caveats.append(
            Plural(
                "caveat.lighter_survivors",
                "Left out: {n} unbroken specimen at a lower level than any failure.",
                "Left out: {n} unbroken specimens at a lower level than any failure.",
                lighter,
            )
        )
    headline, detail, facts = _lead(answer, level, fits, tests, options)
    summary = Summary(headline, detail, facts, [chart], sections, caveats)
    numbers |= {"outliers": plain(outliers), "caveats": caveats}
    return with_populations(Answer(numbers, summary), level, tests, options)


def _both_laws(
    tests: Sequence[Observation], limit: float | None
) -> tuple[LognormalLife | Refusal, WeibullLife | Refusal]:
    return attempt(fit_lognormal, tests, runout_cycles=limit), attempt(fit_weibull, tests, runout_cycles=limit)


def _design(level: Level, tests: Sequence[Observation], options: Options, notches: int) -> DesignLife | Refusal:
    probability = options.probability or words.DEFAULT_PROBABILITY
    asked: dict[str, Any] = {"probability": probability, "confidence": options.confidence, "notches": notches}
    if level.mixture:
        return attempt(mixture_life, level.mixture, **asked)
    return attempt(design_life, tests, runout_cycles=options.runout_cycles, **asked)


def _lead(
    answer: DesignLife | Refusal,
    level: Level,
    fits: Mapping[str, LifeDistribution | Refusal],
    tests: Sequence[Observation],
    options: Options,
) -> tuple[str, str, list[Fact]]:
    if isinstance(answer, Refusal):
        return (
            sentences(Message("life.no_estimate", "There is no estimate of the life yet."), answer.not_estimable),
            "",
            _success_run(tests, options),
        )
    longest = _longest(tests, options)
    facts = [
        Fact(labels.life(answer.probability), cycles_text(answer.life)),
        Fact(labels.LOWER_BOUND, cycles_text(answer.lower_bound), words.bound_note(None, answer.confidence)),
    ]
    if answer.probability != 0.5:
        note = (
            Message("life.extrapolated", "extrapolated beyond the longest test")
            if answer.life_50 > longest
            else Message("life.median_note", "the median")
        )
        facts.append(Fact(labels.life(0.5), cycles_text(answer.life_50), note))
    return _headline(answer, tests, options), _detail(answer, level, fits, tests), facts


def _detail(
    answer: DesignLife, level: Level, fits: Mapping[str, LifeDistribution | Refusal], tests: Sequence[Observation]
) -> str:
    told = {
        "share": percent(answer.probability),
        "tally": words.tally(tests),
        "method": words.plain_name(answer.bound_method),
    }
    if level.mixture:
        return Message(
            "life.detail.mixture",
            "That is the life by which {share} break. It comes from {tally}, with a distribution for each group, and "
            "holds only for parts that are mixed as these specimens are. The bound's method: {method}.",
            **told,
        )
    return Message(
        "life.detail",
        "That is the life by which {share} break. It comes from {tally}, by maximum likelihood with {law}. "
        "{why} The bound's method: {method}.",
        law=_LAWS[answer.distribution],
        why=_why(level, [fit.aic for fit in fits.values() if not isinstance(fit, Refusal)]),
        **told,
    )


def _why(level: Level, aics: Sequence[float]) -> str:
    gap = abs(aics[0] - aics[1]) if len(aics) == 2 else RULED_OUT
    if gap >= RULED_OUT:
        return Message("life.clearly_better", "Of lognormal and Weibull, it fits clearly better.")
    if level.rules_out("lognormal") or level.rules_out("weibull"):
        return Message("life.leaning_low", "Where lognormal and Weibull differ, the figures lean to the lower.")
    if gap > CLEARLY_BETTER:
        return Message(
            "life.leaning",
            "Neither lognormal nor Weibull is ruled out, so where the worse fit is lower the figures lean to it.",
        )
    return Message(
        "life.undecided",
        "The results do not decide between lognormal and Weibull, so each figure is the lower of the two.",
    )


def _headline(answer: DesignLife, tests: Sequence[Observation], options: Options) -> str:
    what = (
        Message("life.of_notch", "{share} life of a notch", share=percent(answer.probability))
        if words.bar_designs(tests)
        else labels.life(answer.probability)
    )
    if len(levels := {o.stress for o in tests if o.stress}) == 1:
        what = Message("life.at_stress", "{what} at {stress}", what=what, stress=stress_text(min(levels), options))
    life, bound, confidence = cycles_text(answer.life), cycles_text(answer.lower_bound), percent(answer.confidence)
    if answer.life > _longest(tests, options):
        return Message(
            "life.headline.beyond",
            "The {what} is about {life}, which is beyond the longest test, and at least {bound} with "
            "{confidence} confidence.",
            what=what,
            life=life,
            bound=bound,
            confidence=confidence,
        )
    return Message(
        "life.headline",
        "The {what} is about {life}, and at least {bound} with {confidence} confidence.",
        what=what,
        life=life,
        bound=bound,
        confidence=confidence,
    )


def _longest(tests: Sequence[Observation], options: Options) -> float:
    return max(o.cycles or options.runout_cycles or 0 for o in tests)


def _success_run(tests: Sequence[Observation], options: Options) -> list[Fact]:
    """What a test without any failure does prove."""
    if any(o.failed for o in tests):
        return []
    tests = [o for o in tests if o.outcome is Outcome.RUNOUT] or tests
    counts = [o.cycles for o in tests if o.cycles]
    if not counts or len({(o.stress, o.notches) for o in tests}) > 1:
        return []
    share = 1 - (1 - options.confidence) ** (1 / len(counts))
    note = Plural(
        "life.survivors",
        "{n} survivor; {note}",
        "{n} survivors; {note}",
        len(counts),
        note=words.bound_note(Message("life.binomial", "binomial, exact"), options.confidence),
    )
    return [
        Fact(
            Message("life.share_by", "Share that breaks by {cycles} cycles", cycles=exact(min(counts))),
            Message("life.at_most", "at most {share}", share=percent(share, 2)),
            note,
        )
    ]


def _bars(
    answers: Mapping[int, DesignLife | Refusal], lognormal: LognormalLife | Refusal
) -> tuple[list[dict[str, Any]], list[Fact]]:
    blocks, facts = [], []
    for notches, answer in answers.items():
        blocks.append({"notches": notches, **plain(answer)})
        if isinstance(answer, Refusal) or isinstance(lognormal, Refusal):
            continue
        note = words.at_least_note(cycles_text(answer.lower_bound), answer.bound_method, answer.confidence)
        facts.append(Fact(labels.bar_life(answer.probability, notches), cycles_text(answer.life), note))
        try:
            ratio = blocks[-1]["time_ratio"] = time_ratio(notches, sd_lg=lognormal.sd_lg)
        except InputError:  # a scatter or a number of notches beyond what the planner's formula is meant for
            continue
        note = Message("life.time_saved_note", "against as many one-notch bars, all run until they break")
        facts.append(
            Fact(
                Plural("life.time_saved", "Rig time saved with {n} notch", "Rig time saved with {n} notches", notches),
                percent(1 - ratio, 2),
                note,
            )
        )
    return blocks, facts


def _caveats(
    answer: DesignLife,
    level: Level,
    fits: Mapping[str, LifeDistribution | Refusal],
    tests: Sequence[Observation],
    options: Options,
) -> list[str]:
    first = min(o.cycles or 0 for o in tests if o.failed)
    at_risk = sum((o.cycles or options.runout_cycles or 0) >= first for o in tests)
    caveats = words.thin_data_caveats(sum(o.failed for o in tests), at_risk, answer.probability)
    if (end := answer.survivors_counted_to) and _longest(tests, options) > OUTLASTED * end:
        caveats.append(
            Message(
                "caveat.near_limit",
                "No specimen broke after {last} cycles, though some ran far longer. This level may be near the "
                "fatigue limit, where some never break; if not, check their records. For the short lives they count "
                "only up to {end} cycles, or they would pass for scatter. The customary fits count them whole.",
                last=exact(max(o.cycles or 0 for o in tests if o.failed)),
                end=number(end, 2),
            )
        )
    rival: Distribution = "weibull" if answer.distribution == "lognormal" else "lognormal"
    chosen, other = fits[answer.distribution], None if level.rules_out(rival) else fits[rival]
    if (
        isinstance(chosen, LifeDistribution)
        and isinstance(other, LifeDistribution)
        and other.aic < chosen.aic + RULED_OUT
    ):
        bound = attempt(other.life_bound, probability=answer.probability, confidence=answer.confidence)
        if not isinstance(bound, Refusal) and bound < 0.9 * answer.lower_bound:
            caveats.append(
                Message(
                    "caveat.rival_law",
                    "The results do not rule out {law}, under which the lower bound would be {bound}. Take that one if "
                    "the kind of distribution is in doubt.",
                    law=_LAWS[rival],
                    bound=cycles_text(bound),
                )
            )
    stresses = [stress for o in tests if (stress := o.applied_stress)]
    if stresses and max(stresses) > 1.01 * min(stresses):
        caveats.append(
            Message(
                "caveat.several_stresses",
                "The levels differ, from {low} to {high}, but were taken as one level. That adds to the scatter.",
                low=number(min(stresses)),
                high=stress_text(max(stresses), options),
            )
        )
    return caveats


def _charts(
    tests: Sequence[Observation],
    fits: Mapping[str, LifeDistribution | Refusal],
    thresholds: Mapping[str, ThresholdLife | Refusal],
    answer: DesignLife | Refusal,
    options: Options,
) -> dict[str, Chart]:
    points, designs = paper_points(tests, options.runout_cycles), words.bar_designs(for_life_fits(tests))
    shares = share_grid(points, options.probability or words.DEFAULT_PROBABILITY)
    charts = {}
    for name, fit in fits.items():
        curves = [*fitted_series(NAMES[name], fit, shares), *bound_series(fit, shares, options.confidence)]
        if isinstance(threshold := thresholds.get(name), ThresholdLife) and threshold.cycles:
            curves += fitted_series(
                Message("chart.with_threshold", "With a threshold"), threshold, shares, mark="dashed", group=1
            )
        for group, notches in enumerate(designs, 2):
            label = Plural(
                "chart.share_of_bars", "Share of bars with {n} notch", "Share of bars with {n} notches", notches
            )
            curves += fitted_series(label, fit, shares, mark="dashed", group=group, notches=notches)
        reach = None if isinstance(answer, Refusal) else answer.lower_bound
        scale: Scale = "weibull" if name == "weibull" else "normal"
        charts[name] = paper_chart(points, curves, scale, per_notch=bool(designs), reach=reach)
    return charts
