"""Lives at one level: the life to design to, and the distributions behind it."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from analysis import InputError, Observation, Outcome, Refusal
from analysis.errors import attempt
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
from analysis.observations import for_life_fits
from analysis.plain import plain
from analysis.planning import time_ratio
from analysis.wording import count, exact, number, percent
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.limit.slips import outlier_caveats
from campaigns.evaluators.one_level import wording as words
from campaigns.evaluators.one_level.chart import bound_series, fitted_series, paper_chart, paper_points, share_grid
from campaigns.evaluators.one_level.sections import tell_lognormal, tell_summary, tell_threshold, tell_weibull
from campaigns.evaluators.one_level.wording import cycles_text
from campaigns.evaluators.options import Options
from campaigns.presentation import Answer, Chart, Fact, Summary
from campaigns.presentation.chart import Scale

NAMES = {"lognormal": "Lognormal", "weibull": "Weibull"}


def evaluate(observations: Sequence[Observation], options: Options) -> Answer:
    limit = options.runout_cycles
    shown = without_lighter_survivors(observations)
    tests = [o for o in for_life_fits(shown, limit) if not o.survived_stress]
    designs = words.bar_designs(tests)
    lognormal, weibull = _both_laws(tests, limit)
    threshold = attempt(fit_threshold, tests, runout_cycles=limit)
    weibull_3 = attempt(fit_threshold, tests, distribution="weibull", runout_cycles=limit)
    fits: dict[str, LifeDistribution | Refusal] = {"lognormal": lognormal, "weibull": weibull}
    answer, per_bar = _design(tests, options, 1), {n: _design(tests, options, n) for n in designs}
    charts = _charts(shown, fits, {"lognormal": threshold, "weibull": weibull_3}, answer, options)
    lead = "lognormal" if isinstance(answer, Refusal) else answer.distribution
    chart = charts[lead]
    if not isinstance(answer, Refusal) and answer.survivors_counted_to:
        fits = dict(zip(NAMES, _both_laws(stopped_at(tests, answer.survivors_counted_to, limit), limit), strict=True))
        chart = _charts(shown, {lead: fits[lead]}, {}, answer, options)[lead]

    told = {
        "lognormal": tell_lognormal(lognormal, designs, options),
        "weibull": tell_weibull(weibull, designs, options),
        "threshold": tell_threshold("Threshold life (lognormal)", threshold, designs, options),
        "weibull_threshold": tell_threshold("Three-parameter Weibull", weibull_3, designs, options),
        "summary": tell_summary(tests, options),
    }
    numbers: dict[str, Any] = {"recommended": plain(answer), **{key: block for key, (block, _) in told.items()}}
    sections = [
        replace(section, charts=[charts[key]]) if key in charts and key != lead and not section.refusal else section
        for key, (_, section) in told.items()
    ]
    sections += words.ranking_section(
        {"Lognormal": lognormal, "Weibull": weibull, "Threshold life": threshold, "Three-parameter Weibull": weibull_3}
    )
    balances = notch_balance(tests)
    if designs:
        numbers["per_bar"], facts = _bars(per_bar, lognormal)
        numbers["notch_balance"] = plain(balances)
        of_bars = words.notch_section(balances, facts)
        note = "In the fits below, values are those of one notch unless they name a bar."
        sections.insert(0, replace(of_bars, text=[*of_bars.text, note]))
    outliers = () if isinstance(lognormal, Refusal) else find_outliers(tests, runout_cycles=limit)
    caveats = [
        *outlier_caveats(outliers, options),
        *words.notch_caveats(balances),
        *([] if isinstance(answer, Refusal) else _caveats(answer, fits, tests, options)),
        *words.record_caveats(shown, options),
    ]
    if lighter := len(observations) - len(shown):
        caveats.append(f"Left out: {count(lighter, 'unbroken specimen')} at a lower stress than any failure.")
    headline, detail, facts = _lead(answer, fits, tests, options)
    summary = Summary(headline, detail, facts, [chart], sections, caveats)
    return Answer({**numbers, "outliers": plain(outliers), "caveats": caveats}, summary)


def _both_laws(
    tests: Sequence[Observation], limit: float | None
) -> tuple[LognormalLife | Refusal, WeibullLife | Refusal]:
    return attempt(fit_lognormal, tests, runout_cycles=limit), attempt(fit_weibull, tests, runout_cycles=limit)


def _design(tests: Sequence[Observation], options: Options, notches: int) -> DesignLife | Refusal:
    return attempt(
        design_life,
        tests,
        probability=options.probability or words.DEFAULT_PROBABILITY,
        confidence=options.confidence,
        notches=notches,
        runout_cycles=options.runout_cycles,
    )


def _lead(
    answer: DesignLife | Refusal,
    fits: Mapping[str, LifeDistribution | Refusal],
    tests: Sequence[Observation],
    options: Options,
) -> tuple[str, str, list[Fact]]:
    if isinstance(answer, Refusal):
        return f"There is no estimate of the life yet. {answer.not_estimable}", "", _success_run(tests, options)
    levels = {o.stress for o in tests if o.stress}
    where = f" at {stress_text(min(levels), options)}" if len(levels) == 1 else ""
    whose = " of a notch" if words.bar_designs(tests) else ""
    longest = _longest(tests, options)
    beyond = ", which is beyond the longest test" if answer.life > longest else ""
    headline = (
        f"The {percent(answer.probability)} life{whose}{where} is about {cycles_text(answer.life)}{beyond}, "
        f"and at least {cycles_text(answer.lower_bound)} with {percent(answer.confidence)} confidence."
    )
    law = "a lognormal distribution" if answer.distribution == "lognormal" else "a Weibull distribution"
    ranked = [fit.aic for fit in fits.values() if not isinstance(fit, Refusal)]
    why = "Of lognormal and Weibull, it fits clearly better."
    if len(ranked) == 2 and (gap := abs(ranked[0] - ranked[1])) < RULED_OUT:
        why = "The results do not decide between lognormal and Weibull, so each figure is the lower of the two."
        if gap > CLEARLY_BETTER:
            why = "Neither lognormal nor Weibull is ruled out, so where the worse fit is lower the figures lean to it."
    detail = (
        f"That is the life by which {percent(answer.probability)} break. It comes from {words.tally(tests)}, "
        f"by maximum likelihood with {law}. {why} The bound's method: {words.plain_name(answer.bound_method)}."
    )
    facts = [
        Fact(f"{percent(answer.probability)} life", cycles_text(answer.life)),
        Fact("Lower bound", cycles_text(answer.lower_bound), words.bound_note(None, answer.confidence)),
    ]
    if answer.probability != 0.5:
        note = "extrapolated beyond the longest test" if answer.life_50 > longest else "the median"
        facts.append(Fact(f"{percent(0.5)} life", cycles_text(answer.life_50), note))
    return headline, detail, facts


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
    note = f"{count(len(counts), 'survivor')}; {words.bound_note('binomial, exact', options.confidence)}"
    return [Fact(f"Share that breaks by {exact(min(counts))} cycles", f"at most {percent(share, 2)}", note)]


def _bars(
    answers: Mapping[int, DesignLife | Refusal], lognormal: LognormalLife | Refusal
) -> tuple[list[dict[str, Any]], list[Fact]]:
    blocks, facts = [], []
    for notches, answer in answers.items():
        blocks.append({"notches": notches, **plain(answer)})
        if isinstance(answer, Refusal) or isinstance(lognormal, Refusal):
            continue
        note = f"at least {cycles_text(answer.lower_bound)}; {words.bound_note(answer.bound_method, answer.confidence)}"
        facts.append(
            Fact(f"{percent(answer.probability)} life of a bar with {notches} notches", cycles_text(answer.life), note)
        )
        try:
            ratio = blocks[-1]["time_ratio"] = time_ratio(notches, sd_lg=lognormal.sd_lg)
        except InputError:  # a scatter or a number of notches beyond what the planner's formula is meant for
            continue
        note = "against as many one-notch bars, all run until they break"
        facts.append(Fact(f"Rig time saved with {notches} notches", percent(1 - ratio, 2), note))
    return blocks, facts


def _caveats(
    answer: DesignLife, fits: Mapping[str, LifeDistribution | Refusal], tests: Sequence[Observation], options: Options
) -> list[str]:
    first = min(o.cycles or 0 for o in tests if o.failed)
    at_risk = sum((o.cycles or options.runout_cycles or 0) >= first for o in tests)
    caveats = words.thin_data_caveats(sum(o.failed for o in tests), at_risk, answer.probability)
    if (end := answer.survivors_counted_to) and _longest(tests, options) > OUTLASTED * end:
        caveats.append(
            f"No specimen broke after {exact(max(o.cycles or 0 for o in tests if o.failed))} cycles, though some ran "
            "far longer. This level may be near the fatigue limit, where some never break; if not, check their "
            f"records. For the short lives they count only up to {number(end, 2)} cycles, or they would pass for "
            "scatter. The customary fits count them whole."
        )
    rival = "weibull" if answer.distribution == "lognormal" else "lognormal"
    chosen, other = fits[answer.distribution], fits[rival]
    if not isinstance(chosen, Refusal) and not isinstance(other, Refusal) and other.aic < chosen.aic + RULED_OUT:
        bound = attempt(other.life_bound, probability=answer.probability, confidence=answer.confidence)
        if not isinstance(bound, Refusal) and bound < 0.9 * answer.lower_bound:
            caveats.append(
                f"The results do not rule out a {'Weibull' if rival == 'weibull' else rival} distribution, under which "
                f"the lower bound would be {cycles_text(bound)}. Take that one if the kind of distribution is in doubt."
            )
    stresses = [stress for o in tests if (stress := o.applied_stress)]
    if stresses and max(stresses) > 1.01 * min(stresses):
        caveats.append(
            f"The stresses differ, from {number(min(stresses))} to {stress_text(max(stresses), options)}, but were "
            "taken as one level. That adds to the scatter."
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
            curves += fitted_series("With a threshold", threshold, shares, mark="dashed", group=1)
        for group, notches in enumerate(designs, 2):
            label = f"Share of bars with {notches} notches"
            curves += fitted_series(label, fit, shares, mark="dashed", group=group, notches=notches)
        reach = None if isinstance(answer, Refusal) else answer.lower_bound
        scale: Scale = "weibull" if name == "weibull" else "normal"
        charts[name] = paper_chart(points, curves, scale, per_notch=bool(designs), reach=reach)
    return charts
