"""Each kind of comparison between two series: its numbers, its sentence and its section."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from analysis import Observation, Refusal
from analysis.curves import compare_curves, compare_limits, fit_curve
from analysis.errors import attempt
from analysis.kernel.interval import STUDENT_T
from analysis.life import Interval, SampleComparison, Significance, compare_lives, compare_samples
from analysis.life.comparison import LIKELIHOOD_RATIO, WELCH_T
from analysis.limit import fit_probit
from analysis.limit.ladder import staircase_length
from analysis.limit.trials import Trials
from analysis.messages import Message, Plural, all_of
from analysis.plain import plain
from analysis.wording import number, percent
from campaigns.evaluators import labels
from campaigns.evaluators.limit.posterior import stress_text
from campaigns.evaluators.limit.staircase import staircase_limit
from campaigns.evaluators.one_level.static import strengths_of
from campaigns.evaluators.one_level.wording import equation, interval_text, or_none, p_text, short
from campaigns.evaluators.options import Options
from campaigns.presentation import Fact, Section

_SYMBOLS = {STUDENT_T.code: "t", WELCH_T.code: "t", LIKELIHOOD_RATIO.code: "−2 ln Λ"}
"""The F test is named by its symbol."""
_EQUAL_MEDIANS = Message("difference.equal_medians", "Equal medians, common scatter")
_EQUAL_SCATTER = Message("difference.equal_scatter", "Equal scatter")


@dataclass(frozen=True)
class Pair:
    first: Sequence[Observation]
    second: Sequence[Observation]
    names: tuple[str, str]
    options: Options
    medians: Sequence[float | None] = (None, None)
    """The median fatigue limit of each, where its own evaluation is known."""

    @property
    def both(self) -> tuple[Sequence[Observation], Sequence[Observation]]:
        return self.first, self.second

    def shows(self, test: Significance) -> bool:
        return test.p_value < 1 - self.options.confidence


@dataclass(frozen=True)
class Difference:
    """`test` is the one that decides whether the series differ; None if the comparison was refused."""

    numbers: dict[str, Any]
    section: Section
    sentence: str = ""
    test: Significance | None = None
    facts: Sequence[Fact] = ()
    caveats: Sequence[str] = ()


def of_strengths(pair: Pair) -> Difference:
    title = Message("section.strength_differences", "Tests of the strengths")
    found = attempt(compare_samples, *map(strengths_of, pair.both), confidence=pair.options.confidence)
    if isinstance(found, Refusal):
        return _refused("samples", title, found)
    text, (first, second) = partial(stress_text, options=pair.options, uncertainty=abs(found.difference)), pair.names
    test = found.means_welch
    if pair.shows(test):
        gap, p = text(abs(found.difference)), p_text(test.p_value)
        if found.difference > 0:
            sentence: str = Message(
                "difference.stronger",
                "{second} is {gap} stronger than {first} on average ({p}).",
                second=second,
                gap=gap,
                first=first,
                p=p,
            )
        else:
            sentence = Message(
                "difference.weaker",
                "{second} is {gap} weaker than {first} on average ({p}).",
                second=second,
                gap=gap,
                first=first,
                p=p,
            )
    else:
        sentence = _no_difference(Message("difference.in_strength", "mean strength"), pair, test, found.variances)
    facts = [
        Fact(
            Message("difference.of_means", "Mean of {second} less {first}", second=second, first=first),
            text(found.difference),
            interval_text(found.difference_interval, text),
        )
    ]
    section = Section(title, facts=_sample_facts(found))
    return Difference(
        {"samples": plain(found)}, section, sentence, test, facts, _scatter_caveats(pair, found.variances)
    )


def of_lives(pair: Pair) -> Difference:
    title, options = Message("section.life_differences", "Tests of lg N"), pair.options
    found = attempt(compare_lives, *pair.both, confidence=options.confidence, runout_cycles=options.runout_cycles)
    if isinstance(found, Refusal):
        return _refused("lives", title, found)
    numbers = {"lives": plain(found)}
    ratio, interval, position, scatter = found.life_ratio, found.life_ratio_interval, found.position, found.scatter
    facts = [_test_fact(_EQUAL_MEDIANS, position), _test_fact(_EQUAL_SCATTER, scatter)]
    if all(o.failed and o.notches == 1 for series in pair.both for o in series):
        # Complete samples allow the exact F test, and a t test that does not need equal scatter.
        lg_lives = ([math.log10(o.cycles or 1) for o in series] for series in pair.both)
        samples = compare_samples(*lg_lives, confidence=options.confidence)
        numbers["samples"], ends = plain(samples), samples.difference_interval
        interval = Interval(10 ** max(ends.lower, -30), 10 ** min(ends.upper, 30), ends.confidence, ends.method)
        position, scatter, facts = samples.means_welch, samples.variances, [*_sample_facts(samples), *facts]
    sentence = (
        Message(
            "difference.lasts",
            "{second} lasts {ratio} times as long as {first} ({p}).",
            second=pair.names[1],
            ratio=short(ratio),
            first=pair.names[0],
            p=p_text(position.p_value),
        )
        if pair.shows(position)
        else _no_difference(Message("difference.in_life", "median life"), pair, position, scatter)
    )
    key_facts = [_ratio_fact(pair, ratio, interval)]
    return Difference(
        numbers, Section(title, facts=facts), sentence, position, key_facts, _scatter_caveats(pair, scatter)
    )


def of_curves(pair: Pair, lines: Sequence[Any], title: str) -> Difference:
    options = pair.options
    found = attempt(compare_curves, *pair.both, confidence=options.confidence, runout_cycles=options.runout_cycles)
    if isinstance(found, Refusal):
        return _refused("curves", title, found)
    # Two chances to find a difference would double the false alarms, so the joint test has to show one first.
    facts = [_ratio_fact(pair, found.life_ratio, found.life_ratio_interval)]
    if not pair.shows(found.overall):
        sentence = _no_difference(
            Message("difference.in_finite_life", "finite life"), pair, found.overall, found.scatter
        )
    elif pair.shows(found.slope):
        slopes = (
            Message("difference.slope_of", "k = {k} for {name}", k=short(-line.slope), name=name)
            for name, line in zip(pair.names, lines, strict=True)
        )
        sentence = Message(
            "difference.slopes",
            "The lines differ in slope, {slopes} ({p}).",
            slopes=all_of(slopes),
            p=p_text(found.slope.p_value),
        )
        facts = []
    elif pair.shows(found.position):
        sentence = Message(
            "difference.lasts_at_stress",
            "{second} lasts {ratio} times as long as {first} at the same level ({p}).",
            second=pair.names[1],
            ratio=short(found.life_ratio),
            first=pair.names[0],
            p=p_text(found.position.p_value),
        )
    else:
        sentence = Message(
            "difference.lines",
            "The lines differ ({p}), though neither slope nor position alone does.",
            p=p_text(found.overall.p_value),
        )
    facts += [
        Fact(
            Message("difference.line_of", "Line of {name}", name=name),
            equation(line.intercept, line.slope),
            Message("difference.line_sd", "deviation of lg N {sd_lg}", sd_lg=short(line.sd_lg)),
        )
        for name, line in zip(pair.names, lines, strict=True)
    ]
    tests = [
        _test_fact(Message("difference.one_line", "One line for both"), found.overall),
        _test_fact(Message("difference.equal_slopes", "Equal slopes"), found.slope),
        _test_fact(Message("difference.equal_position", "Equal position, if parallel"), found.position),
        _test_fact(_EQUAL_SCATTER, found.scatter),
    ]
    section = Section(title, facts=tests)
    return Difference(
        {"curves": plain(found)}, section, sentence, found.overall, facts, _scatter_caveats(pair, found.scatter)
    )


def of_limits(pair: Pair) -> Difference:
    title, limit = Message("section.limit_differences", "Tests of broke or survived"), pair.options.runout_cycles
    found = attempt(compare_limits, *pair.both, runout_cycles=limit)
    if isinstance(found, Refusal):
        return _refused("limits", title, found)
    probits = [attempt(fit_probit, series, log_scale=True, runout_cycles=limit) for series in pair.both]
    (first, second), test = pair.names, found.position
    if pair.shows(test) and found.second_is_stronger:
        sentence: str = Message(
            "difference.higher_limit",
            "{second} has a higher fatigue limit than {first} ({p}).",
            second=second,
            first=first,
            p=p_text(test.p_value),
        )
    elif pair.shows(test):
        sentence = Message(
            "difference.lower_limit",
            "{second} has a lower fatigue limit than {first} ({p}).",
            second=second,
            first=first,
            p=p_text(test.p_value),
        )
    else:
        sentence = _no_difference(Message("difference.in_limit", "fatigue limit"), pair, test, found.scatter)
    medians = [own or _own_median(tests, pair.options) for own, tests in zip(pair.medians, pair.both, strict=True)]
    facts = [_limit_fact(*series, pair.options) for series in zip(pair.names, pair.both, medians, strict=True)]
    tests = [_test_fact(_EQUAL_MEDIANS, test)]
    tests += [_test_fact(_EQUAL_SCATTER, found.scatter)] if found.scatter else []
    numbers = {
        "limits": {
            **plain(found),
            "probits": [or_none(probit) for probit in probits],
            "medians": [or_none(median) for median in medians],
        }
    }
    caveats = _scatter_caveats(pair, found.scatter) if found.scatter else []
    return Difference(numbers, Section(title, facts=tests), sentence, test, facts, caveats)


def _own_median(series: Sequence[Observation], options: Options) -> float | Refusal:
    """As the series' own evaluation gives it: that of a staircase, or else that of an S-N curve if it holds one."""
    trials = Trials.of(series, options.runout_cycles)
    if staircase_length(trials) < len(trials) and all(o.cycles for o in series):
        on_curve = attempt(lambda: fit_curve(series, runout_cycles=options.runout_cycles).limit().value)
        if not isinstance(on_curve, Refusal):
            return on_curve
    found = staircase_limit(series, series, replace(options, probability=0.5)).result
    return found if isinstance(found, Refusal) else found.stress


def _limit_fact(name: str, series: Sequence[Observation], median: float | Refusal, options: Options) -> Fact:
    label = Message("difference.limit_of", "Median limit of {name}", name=name)
    if isinstance(median, Refusal):
        return Fact(label, Message("difference.not_estimable", "not estimable"), median.not_estimable)
    overlap = Trials.of(series, options.runout_cycles, measured=True).overlap
    note = (
        Message("difference.own_median", "from its own evaluation")
        if overlap
        else Message("difference.own_median_guessed", "from its own evaluation; no failure lies below a run-out")
    )
    return Fact(label, stress_text(median, options, median / 30), note)


def _refused(key: str, title: str, refusal: Refusal) -> Difference:
    return Difference({key: plain(refusal)}, Section(title, refusal=refusal.not_estimable))


def _no_difference(what: str, pair: Pair, test: Significance, scatter: Significance | None) -> str:
    (first, second), p = pair.names, p_text(test.p_value)
    if scatter and pair.shows(scatter):
        return Message(
            "difference.only_scatter",
            "The results show no difference in {what} between {first} and {second} ({p}), but their scatter "
            "differs ({scatter_p}).",
            what=what,
            first=first,
            second=second,
            p=p,
            scatter_p=p_text(scatter.p_value),
        )
    return Message(
        "difference.none",
        "The results show no difference in {what} between {first} and {second} ({p}).",
        what=what,
        first=first,
        second=second,
        p=p,
    )


def _ratio_fact(pair: Pair, ratio: float, interval: Interval) -> Fact:
    return Fact(
        Message("difference.life_ratio", "Life of {second} over {first}", second=pair.names[1], first=pair.names[0]),
        short(ratio),
        interval_text(interval),
    )


def _sample_facts(found: SampleComparison) -> list[Fact]:
    return [
        _test_fact(Message("difference.equal_variances", "Equal variances"), found.variances),
        _test_fact(Message("difference.equal_means_pooled", "Equal means, pooled variance"), found.means),
        _test_fact(Message("difference.equal_means", "Equal means, any variances"), found.means_welch),
    ]


def _test_fact(label: str, test: Significance) -> Fact:
    degrees = [number(round(value, 1), 7) for value in test.freedom]
    if len(degrees) == 2:
        freedom = labels.freedom(*degrees)
    else:
        freedom = Plural(
            "difference.freedom",
            "{degrees} degree of freedom",
            "{degrees} degrees of freedom",
            math.ceil(test.freedom[0]),
            degrees=degrees[0],
        )
    note = Message(
        "difference.test_note",
        "{symbol} = {statistic}, {freedom}; {method}, two-sided",
        symbol=_SYMBOLS[test.method.code] if isinstance(test.method, Message) else test.method,
        statistic=short(test.statistic),
        freedom=freedom,
        method=test.method,
    )
    return Fact(label, p_text(test.p_value), note)


def _scatter_caveats(pair: Pair, test: Significance) -> list[str]:
    if not pair.shows(test):
        return []
    return [
        Message(
            "difference.scatter",
            "The scatter differs between the series ({p}), so their design values can differ even where their "
            "{share} values do not. Evaluate each by itself too.",
            p=p_text(test.p_value),
            share=percent(0.5),
        )
    ]
